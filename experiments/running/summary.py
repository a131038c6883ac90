"""The end of a run: write tables and figures, print what was found, and choose the exit code."""

import json
import os
from collections import Counter
from pathlib import Path

import pandas as pd
from rich import box
from rich.table import Table as RichTable
from rich.text import Text

from experiments.figures import present
from experiments.figures.drawing import files_of, write_files
from experiments.figures.exhibit import exhibits_of
from experiments.figures.method_groups import FEW_METHODS
from experiments.figures.naming import by_dataset, by_method, method_label
from experiments.figures.tables import Table
from experiments.planning.help import descriptions
from experiments.records.results import read_experiment, results_csv, write_results_csv
from experiments.records.runs import Run, runs_of
from experiments.records.store import Store, write_bytes
from experiments.running.job import JobSummary
from experiments.support.messages import counted, err, out
from experiments.support.paths import folder_name

_MOST_ERRORS_SHOWN = 10


def print_table(table: Table) -> None:
    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, heading in enumerate(table.header):
        shown.add_column(Text(heading), justify="right" if position else "left", overflow="fold")
    for row in table.rows:
        shown.add_row(*map(Text, row))
    # A log file has no width to fit.
    out.width = out.width if out.is_terminal else 200
    out.print(f"\n{table.caption}")
    out.print(shown, soft_wrap=False)


def _present(folder: Path, runs: list[Run]) -> list[Path]:
    """The main run's files lie in the folder. If there are several runs, each has its own in a folder below it."""
    files = [folder / "results.csv"]
    for position, run in enumerate(runs):
        made = files_of(exhibits_of(run))
        if position == 0:
            files += write_files(made, folder)
        if run.settings:
            files += write_files(made, _folder_of(run, folder))
    return files


def _folder_of(run: Run, folder: Path) -> Path:
    return folder / f"settings-{folder_name(run.settings.replace(', ', '-'))}" if run.settings else folder


def _print_methods(frame: pd.DataFrame) -> None:
    """What each of ours is, unless that would fill the screen."""
    meanings = descriptions()["methods"]
    known = by_method(frame[frame["method"].isin(list(meanings))])
    if 1 < len(known) <= FEW_METHODS:
        out.print("\nThe methods:")
        for rows in known:
            out.print(f"  {method_label(rows)}. {meanings[rows['method'].iloc[0]]}")


def _print_findings(run: Run) -> list[str]:
    """Returns the sentences that conclude it."""
    _print_methods(run.frame)
    sentences = []
    for kind, frame in (("", run.frame), ("timed_", run.timed)):
        for rows in by_dataset(frame):
            for table in present(run.experiment, f"{kind}summary", rows):
                print_table(table)
            sentences += present(run.experiment, f"{kind}conclusion", rows)
    return sentences


def _left_out_note(frame: pd.DataFrame, runs: list[Run]) -> list[str]:
    """A mean is of fewer seeds than it seems if only some of a method's stale seeds were run again."""
    if not (n_left_out := frame["stale"].sum() - sum(run.frame["stale"].sum() for run in runs)):
        return []
    return [
        f"Left out: {counted(n_left_out, 'stale record')}, of methods that have newer seeds at the same size. "
        "Run those seeds again to bring them back. results.csv lists them."
    ]


def _print_files(files: list[Path]) -> None:
    for folder in dict.fromkeys(file.parent for file in files):
        out.print(f"In {folder}: {', '.join(file.name for file in files if file.parent == folder)}")


def conclude(summaries: list[JobSummary], merge: bool) -> int:
    folders = sorted({Path(summary.folder) for summary in summaries if summary.folder})
    if listing := os.environ.get("CABIN_FOLDERS_FILE"):
        # For cabin_experiments.run, which returns their tables.
        Path(listing).write_text(json.dumps(list(map(str, folders))))
    problems = list(dict.fromkeys(summary.problem for summary in summaries if summary.problem))
    merged = {folder.parent for folder in folders} if merge else set()
    files: list[Path] = []
    sentences: list[str] = []
    try:
        for folder in folders:
            store, asked = Store(folder), {summary.settings for summary in summaries if summary.folder == str(folder)}
            if (frame := write_results_csv(store)).empty:
                continue
            runs = runs_of(frame)
            with store.writing():
                files += _present(folder, runs)
            sentences += _left_out_note(frame, runs)
            for run in runs:
                if run.key in asked:
                    figures = [
                        file for file in files if file.parent == _folder_of(run, folder) and file.suffix == ".png"
                    ]
                    sentences += [*_print_findings(run), *(f"Figure: {figure}" for figure in figures[:1])]
        for parent in sorted(merged):
            if len(frame := read_experiment(parent.parent, parent.name)):
                write_bytes(parent / "results.csv", results_csv(frame))
                files += _present(parent, runs_of(frame))
    except OSError as error:
        problems.append(f"The tables and figures could not be written: {error}")

    statuses = sum((Counter(summary.statuses) for summary in summaries), Counter[str]())
    if statuses:
        counts = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
        reused = sum(summary.reused for summary in summaries)
        stored = f"{reused} {'was' if reused == 1 else 'were'} already stored"
        out.print(f"{counted(statuses.total(), 'cell')}: {counts}. {stored}.")
    _print_files(files)
    if sentences:
        out.print("\n" + "\n".join(sentences))
    errors = [error for summary in summaries for error in summary.errors]
    for line in [*errors[:_MOST_ERRORS_SHOWN], *problems]:
        err.print(line)
    if errors:
        err.print("Each error's traceback is in its record, under records/. Running again retries them.")
        return 1
    return 2 if problems else 0

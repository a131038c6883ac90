"""Write a run's tables and figures, and print what they show."""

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
from experiments.support.messages import counted, out
from experiments.support.paths import folder_name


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


def present_folder(folder: Path, asked: set[str | None]) -> tuple[list[Path], list[str]]:
    """The files written, and the sentences that conclude the runs whose settings were ``asked`` for."""
    store = Store(folder)
    if (frame := write_results_csv(store)).empty:
        return [], []
    runs = runs_of(frame)
    with store.writing():
        files = _present(folder, runs)
    sentences = _left_out_note(frame, runs)
    for run in runs:
        if run.key in asked:
            figures = [file for file in files if file.parent == _folder_of(run, folder) and file.suffix == ".png"]
            sentences += [*_print_findings(run), *(f"Figure: {figure}" for figure in figures[:1])]
    return files, sentences


def present_merged(folder: Path) -> list[Path]:
    """The files written for all the datasets in an experiment's folder together."""
    if (frame := read_experiment(folder.parent, folder.name)).empty:
        return []
    write_bytes(folder / "results.csv", results_csv(frame))
    return _present(folder, runs_of(frame))

"""Write a run's tables and figures, and print what they show."""

from pathlib import Path

import pandas as pd
from rich import box
from rich.table import Table as RichTable
from rich.text import Text

from cabin.support.messages import printable
from experiments.figures import present
from experiments.figures.cell_tables import by_dimension
from experiments.figures.drawing import files_of
from experiments.figures.exhibit import Exhibit, FigureExhibit, exhibits_of
from experiments.figures.method_groups import FEW_METHODS
from experiments.figures.naming import by_dataset, by_method, dataset_label, method_label
from experiments.figures.styles import plain_name
from experiments.figures.tables import Table
from experiments.planning.help import descriptions
from experiments.records.results import read_experiment, results_csv, write_results_csv
from experiments.records.runs import Run, runs_of
from experiments.records.store import Store
from experiments.running.job import JobSummary
from experiments.support.files import write_bytes, write_files
from experiments.support.messages import counted, out
from experiments.support.paths import folder_name

_STYLES = {None: "", "best": "bold", "tied": "underline", "highlighted": "reverse"}


def print_table(table: Table) -> None:
    shown = RichTable(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, heading in enumerate(table.header):
        shown.add_column(Text(printable(heading)), justify="right" if position else "left", overflow="fold")
    for position, row in enumerate(table.rows):
        styles = (_STYLES[table.marks.get((position, column))] for column in range(len(row)))
        shown.add_row(*map(Text, map(printable, row), styles))
    # A log file has no width to fit.
    out.width = out.width if out.is_terminal else 200
    out.print(f"\n{table.caption}")
    out.print(shown, soft_wrap=False)


def _present(folder: Path, runs: list[Run]) -> tuple[list[Path], dict[str, list[Exhibit]]]:
    """Give the files written, and each run's exhibits.

    The main run's files lie in the folder. If there are several runs, each has its own in a folder below it.
    """
    files = [folder / "results.csv"]
    exhibits = {run.key: exhibits_of(run) for run in runs}
    for position, run in enumerate(runs):
        made = files_of(exhibits[run.key])
        if position == 0:
            files += write_files(made, folder)
        if run.settings:
            files += write_files(made, _folder_of(run, folder))
    return files, exhibits


def _figures_with(exhibits: list[Exhibit], methods: set[str]) -> list[str]:
    """Name as few figures as show all these methods, and the earliest of those."""
    figures = [exhibit for exhibit in exhibits if isinstance(exhibit, FigureExhibit)]
    shown = {
        figure.name: set(map(plain_name, methods if figure.methods is None else figure.methods)) for figure in figures
    }
    names = []
    while gains := {name: len(own & methods) for name, own in shown.items() if own & methods}:
        names.append(max(gains, key=gains.__getitem__))
        methods = methods - shown[names[-1]]
    return [name for name in shown if name in names] or list(shown)[:1]


def _print_metrics(frame: pd.DataFrame, metrics: list[str]) -> None:
    for metric in metrics:
        if metric in frame:
            print_table(
                by_dimension(frame[frame["dim"] > 0], metric, f"{metric} on {dataset_label(frame)}, mean over seeds.")
            )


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


def _print_findings(run: Run, metrics: list[str]) -> list[str]:
    """Returns the sentences that conclude it."""
    _print_methods(run.frame)
    sentences = []
    for kind, frame in (("", run.frame), ("timed_", run.timed)):
        for rows in by_dataset(frame):
            for table in present(run.experiment, f"{kind}summary", rows):
                print_table(table)
            _print_metrics(rows, [] if kind else metrics)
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


def present_folder(folder: Path, jobs: list[JobSummary]) -> tuple[list[Path], list[str]]:
    """The files written, and the sentences that conclude the runs that these jobs asked for."""
    store = Store(folder)
    if (frame := write_results_csv(store)).empty:
        return [], []
    runs = runs_of(frame)
    with store.writing():
        files, exhibits = _present(folder, runs)
    sentences = _left_out_note(frame, runs)
    for run in runs:
        if asking := [job for job in jobs if job.settings == run.key]:
            sentences += _print_findings(run, list(dict.fromkeys(metric for job in asking for metric in job.metrics)))
            figures = _figures_with(exhibits[run.key], {method for job in asking for method in job.methods})
            sentences += [f"Figure: {_folder_of(run, folder) / name}.png" for name in figures]
    return files, sentences


def present_merged(folder: Path) -> list[Path]:
    """The files written for all the datasets in an experiment's folder together."""
    if (frame := read_experiment(folder.parent, folder.name)).empty:
        return []
    write_bytes(folder / "results.csv", results_csv(frame))
    return _present(folder, runs_of(frame))[0]

"""What the records lack, and the commands that would fill it in."""

import re
from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from experiments.figures.naming import by_dataset, dataset_label
from experiments.figures.tables import Table
from experiments.planning.experiment import experiment_named, in_order
from experiments.planning.settings import PACKAGE
from experiments.reporting.claims.claim import PAPER
from experiments.reporting.commands import RUN, dataset_arguments, usual_request
from experiments.support.messages import counted
from experiments.support.spelling import override


def _methods_of(rows: pd.DataFrame) -> str:
    """Cells on the full data come with any method's."""
    methods = (record.cell.method for record in rows["record"])
    names = dict.fromkeys(method.name.removesuffix(PACKAGE) for method in methods if method.target)
    return f" {override('methods', list(names))}" if names else ""


def _gaps_within(experiment: str, rows: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """(what, the arguments that fill it in)."""
    usual = (method.name for method in usual_request(experiment).methods)
    if absent := [method for method in usual if method not in set(rows["method"])]:
        yield f"not run: {', '.join(absent)}", f" {override('methods', absent)}"
    if len(outdated := rows[(rows["status"] == "error") | rows["stale"]]):
        yield counted(len(outdated), "stale or failed cell"), _methods_of(outdated)
    if len(stopped := rows[rows["status"].isin(["oom", "dns"])]):
        yield f"OOM or DNS: {'; '.join(stopped['label'].unique())}", f"{_methods_of(stopped)} profile=paper"


def _shared_gaps(experiment: str, datasets: list[pd.DataFrame]) -> Iterator[tuple[str, str, str]]:
    """(datasets, what, command). Those that lack the same get one sweep, if their names are all that it needs."""
    alike = defaultdict(list)
    for rows in datasets:
        chosen = dataset_arguments(rows)
        for what, arguments in _gaps_within(experiment, rows):
            alike[what, arguments, "" if re.fullmatch(r"dataset=\w+", chosen) else chosen].append(rows)
    for (what, arguments, chosen), group in alike.items():
        names = dict.fromkeys(dataset_arguments(rows).removeprefix("dataset=") for rows in group)
        start = f"{RUN} -m" if len(names) > 1 else RUN
        command = f"{start} +exp={experiment} {chosen or 'dataset=' + ','.join(names)}{arguments}"
        yield ", ".join(map(dataset_label, group)), what, command


def gaps(frames: dict[str, pd.DataFrame], results_dir: str) -> Table:
    lines = []
    where = override("results_dir", results_dir)
    for experiment, frame in frames.items():
        if experiment not in in_order():
            continue
        datasets = by_dataset(frame) if len(frame) else []
        present = {rows["dataset_name"].iloc[0] for rows in datasets}
        usual = experiment_named(experiment).datasets or PAPER["table1"]
        if absent := [name for name in usual if name not in present]:
            sweep = f"{RUN} -m +exp={experiment} dataset={','.join(absent)} {where}"
            lines.append([experiment, ", ".join(absent), "not run", sweep])
        for labels, what, command in _shared_gaps(experiment, datasets):
            lines.append([experiment, labels, what, f"{command} {where}"])
    caption = (
        "profile=paper raises the limits to 20 hours and 32 GB a cell. Your own methods need your --config-dir."
        if lines
        else "Nothing is missing."
    )
    return Table(caption, ["Experiment", "Dataset", "Missing", "Command"], lines)

"""Rerun a sample of stored cells, and say whether today's code still gives the same values.

python -m experiments.verify [results_dir=published] [cells=30] [seed=0] [longest=5]
                             [experiments=A,B] [datasets=A,B] [methods=A,B] [data_dir=FOLDER]

Cells that took more than `longest` seconds are not drawn, and times are not compared. It exits with 1 if any value
differs, and with 2 if no cell could be rerun.
"""

import sys
from collections import Counter
from contextlib import closing
from pathlib import Path

from experiments.support.messages import UserError, counted, err, out
from experiments.support.paths import cache_folder, results_folder
from experiments.support.settings import data_folder, items_of, run_command, whole_setting

_KEYS = {"results_dir": "FOLDER", "cells": "N", "seed": "N", "longest": "SECONDS", "data_dir": "FOLDER"}
_KEYS |= dict.fromkeys(("experiments", "datasets", "methods"), "A,B")


def verify(
    results_dir: str = "published",
    cells: str = "30",
    seed: str = "0",
    longest: str = "5",
    experiments: str = "",
    datasets: str = "",
    methods: str = "",
    data_dir: str = "",
) -> int:
    size = whole_setting("cells", cells, 1)
    chosen_seed = whole_setting("seed", seed, 0)
    most_seconds = whole_setting("longest", longest, 1)
    # Imported late, so that a slip is reported without waiting for the scientific libraries.
    from experiments.planning.experiment import experiment_named
    from experiments.records.provenance import machine_of, provenance
    from experiments.records.results import experiments_in, read_merged
    from experiments.running.replay import TOLERANCE, Replay, spread_sample
    from experiments.running.supervisor import Supervisor

    folder = results_folder(results_dir)
    only_datasets = items_of(datasets)
    only_methods = items_of(methods)
    frames = [read_merged([folder], experiment) for experiment in items_of(experiments) or experiments_in([folder])]
    stored = [record for frame in frames for record in frame.get("record", [])]
    if not stored:
        raise UserError(f"{results_dir} has no records of that kind. Name the folder above `frozen`, or that of a run.")
    names = {name for record in stored for name in (record.dataset.name, record.cell.method.name)}
    if unknown := {*only_datasets, *only_methods} - names:
        raise UserError(f"{results_dir} has no cell of {min(unknown)}.\nChoose from: {', '.join(sorted(names))}")
    records = [
        record
        for record in stored
        if record.status == "ok"
        and experiment_named(record.cell.experiment).is_repeatable
        and (record.cell_seconds or 0) <= most_seconds
        and (not only_datasets or record.dataset.name in only_datasets)
        and (not only_methods or record.cell.method.name in only_methods)
    ]
    if not records:
        raise UserError(f"{results_dir} has no finished cell of that kind. Name another folder, or ask for others.")
    sample = spread_sample(records, size, chosen_seed)
    counts = Counter[str]()
    problems = set()
    data = data_folder(data_dir).absolute()
    with closing(Supervisor()) as supervisor:
        replay = Replay(data, cache_folder(None, Path("results")), supervisor)
        for record in sorted(sample, key=lambda record: (record.dataset.name, record.cell.experiment)):
            try:
                differences = replay.differences(record)
            except UserError as error:
                outcome = "not run"
                differences = []
                problems.add(str(error))
            else:
                outcome = "differs" if differences else "same"
            counts[outcome] += 1
            details = f": {'; '.join(differences)}" if differences else ""
            out.print(f"{outcome:<8}{record.cell.experiment} on {record.dataset.name}, {record.cell}{details}")
    for problem in sorted(problems):
        err.print(problem)
    n_rerun = counts["same"] + counts["differs"]
    unrun = f" Could not be run: {counts['not run']}." if counts["not run"] else ""
    out.print(f"{counts['same']} of {counted(n_rerun, 'cell')} gave the stored values, to {TOLERANCE:.2%}.{unrun}")
    here = (machine_of(provenance()), provenance()["versions"])
    if counts["differs"] and any((machine_of(r.provenance), r.provenance["versions"]) != here for r in sample):
        out.print("They were made on another machine or with other libraries, which can move a method that learns.")
    if counts["differs"]:
        return 1
    return 0 if n_rerun else 2


def main() -> int:
    return run_command(verify, _KEYS, __doc__)


if __name__ == "__main__":
    sys.exit(main())

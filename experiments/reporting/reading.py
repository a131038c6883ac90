"""The runs that a report is made from."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from experiments.records.results import experiments_in, read_merged
from experiments.records.runs import Run, runs_of

_OF_CELLS = ["experiment", "status", "stale", "contended", "limit_seconds", "limit_memory_gb", "threads", "machine"]
_OF_CELLS += ["source", "frozen", "dataset", "dataset_name", "dataset_options", "stand_in", "record", "method"]


def read_all(*results_dirs: Path) -> dict[str, list[Run]]:
    frames = {name: read_merged(results_dirs, name) for name in experiments_in(results_dirs)}
    return {name: runs_of(frame) if len(frame) else [] for name, frame in frames.items()}


def of_real_data(run: Run) -> Run:
    """Or all of it, if it has none."""
    real = run.of_data(generated=False)
    return real if len(real.frame) else run


def cells_of(runs: Iterable[Run]) -> pd.DataFrame:
    """How each cell ran, without what it measured."""
    return pd.concat([run.frame[_OF_CELLS] for run in runs], ignore_index=True).assign(settings="")


class Selection(NamedTuple):
    """Which runs serve for what."""

    experiments: list[str]
    # Each experiment's main run, with any stand-ins.
    whole: list[Run]
    # The same on real data. These are drawn first, and judged.
    main: dict[str, Run]
    main_cells: pd.DataFrame
    other_settings: list[Run]

    @classmethod
    def of(cls, runs: dict[str, list[Run]]) -> "Selection":
        whole = [found[0] for found in runs.values() if found]
        main = {run.experiment: of_real_data(run) for run in whole}
        others = [run for found in runs.values() for run in found[1:]]
        return cls(list(runs), whole, main, cells_of(main.values()), others)

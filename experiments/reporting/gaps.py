"""What the records lack, and the commands that would fill it in."""

import re
import shlex
from collections.abc import Iterator
from typing import Any

import pandas as pd
from omegaconf import OmegaConf

from experiments.datasets.settings import OwnFile
from experiments.figures.style import by_dataset, dataset_label
from experiments.figures.tables import Table
from experiments.reporting.verdicts import PAPER
from experiments.support.paths import CONF
from experiments.support.words import counted


def _override(key: str, value: str) -> str:
    """Quoted for Hydra, and then for the shell."""
    plain = re.fullmatch(r"[\w./-]+", value, re.ASCII)
    return f"{key}={value}" if plain else shlex.quote(f'{key}="' + value.replace('"', '\\"') + '"')


def _dataset_arguments(rows: pd.DataFrame) -> str:
    config = rows["record"].iloc[0].dataset.config
    if isinstance(config, OwnFile):
        return f"dataset=file {_override('dataset.path', str(config.path))}"
    return _override("dataset", config.name)


def _default_methods(experiment: str) -> list[str]:
    config: Any = OmegaConf.load(CONF / "exp" / f"{experiment}.yaml")
    return list(config.methods)


def _gaps_within(experiment: str, rows: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """(what, the arguments that fill it in)."""
    if absent := [method for method in _default_methods(experiment) if method not in set(rows["method"])]:
        yield f"not run: {', '.join(absent)}", f" 'methods=[{','.join(absent)}]'"
    if count := ((rows["status"] == "error") | rows["stale"]).sum():
        yield counted(count, "stale or failed cell"), ""
    if len(stopped := rows[rows["status"].isin(["oom", "dns"])]):
        yield f"OOM or DNS: {', '.join(stopped['label'].unique())}", " profile=paper"


def gaps(frames: dict[str, pd.DataFrame], results_dir: str) -> Table:
    lines = []
    for experiment, frame in frames.items():
        command, where = f"python -m experiments.run +exp={experiment}", _override("results_dir", results_dir)
        datasets = by_dataset(frame) if len(frame) else []
        present = {rows["dataset_name"].iloc[0] for rows in datasets}
        if absent := [name for name in PAPER["table1"] if name not in present]:
            sweep = f"{command.replace(' +', ' -m +')} dataset={','.join(absent)} {where}"
            lines.append([experiment, ", ".join(absent), "not run", sweep])
        for rows in datasets:
            for what, arguments in _gaps_within(experiment, rows):
                full = f"{command} {_dataset_arguments(rows)}{arguments} {where}"
                lines.append([experiment, dataset_label(rows), what, full])
    caption = "profile=paper raises the limits to 20 hours and 32 GB a cell." if lines else "Nothing is missing."
    return Table(caption, ["Experiment", "Dataset", "Missing", "Command"], lines)

"""The commands that would make some results again."""

import functools
import json
import re
import shlex
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from experiments.datasets.settings import OwnFile
from experiments.figures.classes import PACKAGE, protocol_rows
from experiments.planning.request import Request, request_for
from experiments.records.variants import as_typed
from experiments.reporting.verdicts import Claim, Evidence
from experiments.support.paths import read_config

RUN = "python -m experiments.run"


@functools.cache
def usual_request(experiment: str) -> Request:
    return request_for(f"+exp={experiment}")


def override(key: str, value: str) -> str:
    """Quoted for Hydra, and then for the shell."""
    plain = re.fullmatch(r"[\w./-]+", value, re.ASCII)
    return f"{key}={value}" if plain else shlex.quote(f'{key}="' + value.replace('"', '\\"') + '"')


def list_override(key: str, values: Iterable[object]) -> str:
    return shlex.quote(f"{key}=[{','.join(map(str, values))}]")


def dataset_arguments(rows: pd.DataFrame) -> str:
    config = rows["record"].iloc[0].dataset.config
    if not isinstance(config, OwnFile):
        return override("dataset", config.name)
    usual = read_config("dataset", "file")
    changed = {key: value for key, value in config.given.items() if key != "path" and value != usual.get(key)}
    options = (shlex.quote(f"++dataset.{key}={json.dumps(value)}") for key, value in changed.items())
    return " ".join(["dataset=file", override("dataset.path", str(config.path)), *options])


def _start(evidence: Evidence, rows: pd.DataFrame) -> str:
    usual = usual_request(evidence.experiment).settings.given
    changed = {
        key: value for key, value in rows["record"].iloc[0].cell.settings.given.items() if value != usual.get(key)
    }
    settings = (shlex.quote(f"exp.{key}={as_typed(value)}") for key, value in changed.items())
    return " ".join([RUN, f"+exp={evidence.experiment}", dataset_arguments(rows), *settings])


def _methods(evidence: Evidence, methods: list[str]) -> str:
    words = list_override("methods", (method.removesuffix(PACKAGE) for method in methods))
    if evidence.experiment != "clustering":
        return words
    return f"{words} time_kmodes_package={as_typed(methods[0].endswith(PACKAGE))}"


def _repeats(cells: pd.DataFrame) -> str:
    """How one method was run at one size."""
    usual, words = (
        usual_request(cells["experiment"].iloc[0]).limits,
        [list_override("seeds", sorted(set(cells["seed"])))],
    )
    if "k" in cells:
        words.append(list_override("ks", sorted(set(map(int, cells["k"])))))
    # A larger limit matters only where the usual one would be near.
    if (cells["cell_seconds"] > usual.seconds / 4).any():
        words.append(f"limits.seconds={cells['limit_seconds'].max():g}")
    if (cells["peak_memory_mb"] > 1024 * usual.memory_gb / 2).any():
        words.append(f"limits.memory_gb={cells['limit_memory_gb'].max():g}")
    return " ".join(words)


def _as_run(evidence: Evidence, rows: pd.DataFrame) -> list[str]:
    """A command for each set of methods that were run alike."""
    dims, methods = defaultdict(list), defaultdict(list)
    for (method, dim), cells in rows.groupby(["method", "dim"]):
        dims[str(method), _repeats(cells)].append(dim)
    for (method, repeats), own_dims in dims.items():
        methods[f"{list_override('dims', own_dims)} {repeats}"].append(method)
    return [f"{_start(evidence, rows)} {_methods(evidence, alike)} {how}" for how, alike in methods.items()]


def rerun_commands(claim: Claim, frame: pd.DataFrame) -> list[str]:
    """They make the cells that decided the claim, or would decide it, and then judge it again."""
    evidence, found = claim.evidence, claim.deciding
    rows = frame[frame["dataset"] == found.key] if found.counts and len(frame) else frame[:0]
    if len(rows):
        rows = protocol_rows(rows) if "k" in rows else rows
        rows = rows[rows["method"].isin(evidence.methods) & rows["dim"].between(*evidence.dims)]
    if len(rows) and set(evidence.methods[:2]) <= set(rows["method"]):
        commands = _as_run(evidence, rows)
    else:
        least, most = evidence.dims
        size = f" dim={least}" if least == most else ""
        methods = _methods(evidence, list(evidence.methods))
        commands = [f"{RUN} +exp={evidence.experiment} dataset={evidence.dataset} {methods}{size}"]
    return [*commands, "python -m experiments.report"]

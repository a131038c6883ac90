"""The commands that would make some results again, or more of them."""

import functools
import re
import shlex
from collections import defaultdict

import pandas as pd

from experiments.datasets.settings import OwnFile
from experiments.figures.cell_tables import headline_dim
from experiments.figures.naming import by_dataset
from experiments.planning.request import Request, request_for
from experiments.planning.settings import PACKAGE
from experiments.reporting.claims.claim import PAPER, SPARSE_TWINS, Claim, Evidence, Finding
from experiments.reporting.claims.verdicts import Check
from experiments.support.paths import unusual_keys
from experiments.support.spelling import as_typed, override

RUN = "python -m experiments.run"
REPORT = "python -m experiments.report"


@functools.cache
def usual_request(experiment: str) -> Request:
    return request_for(f"+exp={experiment}")


def dataset_arguments(rows: pd.DataFrame) -> str:
    config = rows["record"].iloc[0].dataset.config
    name = "file" if isinstance(config, OwnFile) else config.name
    changed = {key: value for key, value in unusual_keys("dataset", name, config.given).items() if key != "path"}
    path = [override("dataset.path", str(config.path))] if isinstance(config, OwnFile) else []
    return " ".join(
        [override("dataset", name), *path, *(override(f"++dataset.{key}", changed[key]) for key in changed)]
    )


def unusual_settings(rows: pd.DataFrame) -> list[str]:
    """The experiment's settings that are not the defaults, as they would be typed."""
    cell = rows["record"].iloc[0].cell
    usual = usual_request(cell.experiment).settings.given
    return [f"exp.{key}={as_typed(value)}" for key, value in cell.settings.given.items() if value != usual.get(key)]


def _start(evidence: Evidence, rows: pd.DataFrame) -> str:
    settings = map(shlex.quote, unusual_settings(rows))
    return " ".join([RUN, f"+exp={evidence.experiment}", dataset_arguments(rows), *settings])


def _methods(evidence: Evidence, methods: list[str]) -> str:
    words = override("methods", (method.removesuffix(PACKAGE) for method in methods))
    if evidence.experiment != "clustering":
        return words
    return f"{words} time_kmodes_package={as_typed(methods[0].endswith(PACKAGE))}"


def _seeds(method: str, first: int, count: int) -> str:
    words = [f"seeds={count}"]
    if first:
        words.append(f"first_seed={first}")
    if method.endswith(PACKAGE):
        words.append(f"kmodes_package_seeds={count}")
    return " ".join(words)


def _by_consecutive_seeds(cells: pd.DataFrame) -> list[pd.DataFrame]:
    # Consecutive seeds all lie equally far from their ranks.
    return [part for _, part in cells.groupby(cells["seed"] - cells["seed"].rank(method="dense"))]


def _repeats(cells: pd.DataFrame) -> str:
    """How one method was run at one size, on consecutive seeds."""
    usual = usual_request(cells["experiment"].iloc[0]).limits
    words = [_seeds(cells["method"].iloc[0], int(cells["seed"].min()), cells["seed"].nunique())]
    if "k" in cells and "n_classes" in cells and (cells["k"] == cells["n_classes"]).all():
        words.append("k=classes")
    elif "k" in cells:
        words.append(override("ks", sorted(set(map(int, cells["k"])))))
    # A larger limit matters only where the usual one would be near.
    if (cells["cell_seconds"] > usual.seconds / 4).any():
        words.append(f"limits.seconds={cells['limit_seconds'].max():g}")
    if (cells["peak_memory_mb"] > 1024 * usual.memory_gb / 2).any():
        words.append(f"limits.memory_gb={cells['limit_memory_gb'].max():g}")
    return " ".join(words)


def _as_run(evidence: Evidence, rows: pd.DataFrame) -> list[str]:
    """A command for each set of methods that were run alike."""
    dims = defaultdict(list)
    methods = defaultdict(list)
    for (method, dim), cells in rows.groupby(["method", "dim"]):
        for part in _by_consecutive_seeds(cells):
            dims[str(method), _repeats(part)].append(dim)
    for (method, repeats), own_dims in dims.items():
        methods[f"{override('dims', own_dims)} {repeats}"].append(method)
    return [f"{_start(evidence, rows)} {_methods(evidence, alike)} {how}" for how, alike in methods.items()]


def cells_behind(evidence: Evidence, finding: Finding) -> pd.DataFrame:
    """Those at the claim's sizes or, if it has none there, at any."""
    # Table 1 is about the data, and rests on no cell's result.
    if "dim" not in finding.rows:
        return finding.rows[:0]
    # With exp.engine=kmodes, the package's cells have the plain names.
    is_by_package = finding.rows["record"].iloc[0].cell.settings.engine == "kmodes"
    methods = [method.removesuffix(PACKAGE) if is_by_package else method for method in evidence.methods]
    rows = finding.rows[finding.rows["method"].isin(methods)]
    at_its_sizes = rows[rows["dim"].between(*evidence.dims)]
    return at_its_sizes if len(at_its_sizes) else rows


def sweeps_behind(frame: pd.DataFrame) -> list[str]:
    """Give the commands that make these cells. Datasets that were run alike share one."""
    names = defaultdict(list)
    for rows in by_dataset(frame[frame["dim"] > 0]):
        for command in _as_run(Evidence("", rows["experiment"].iloc[0], ()), rows):
            start, name, rest = re.split(r"(?<= dataset=)(\S+)", command, maxsplit=1)
            names[start, rest].append(name)
    return [
        (start.replace(RUN, f"{RUN} -m") if len(alike) > 1 else start) + ",".join(alike) + rest
        for (start, rest), alike in names.items()
    ]


def rerun_commands(claim: Claim) -> list[str]:
    """They make the cells behind the claim's first verdict, on its own data if that was run, and judge it again."""
    judged = sorted((found for found in claim.findings if found.judgement.deciding), key=lambda found: not found.counts)
    if not judged or (cells := cells_behind(claim.evidence, judged[0])).empty:
        return []
    return [*_as_run(claim.evidence, cells), REPORT]


def first_commands(claim: Claim) -> list[str]:
    """They test a claim that has no verdict on its own data."""
    evidence = claim.evidence
    least, most = evidence.dims
    size = f" dim={least}" if least == most else ""
    dataset = claim.about[0] if claim.about else "kos"
    methods = _methods(evidence, list(evidence.methods))
    return [f"{RUN} +exp={evidence.experiment} dataset={dataset} {methods}{size}", REPORT]


def _needed_methods(evidence: Evidence, checks: list[Check]) -> tuple[str, ...]:
    """Cabin, and the rivals of these checks, in the versions that decide."""
    rivals = {method for check in checks for method in check.methods}
    by_name = {}
    # The authors' versions come after those of the text, and so replace them.
    for method in evidence.methods:
        by_name[SPARSE_TWINS.get(method, method).replace("_authors", "")] = method
    first, *others = by_name
    return by_name[first], *(by_name[name] for name in others if name in rivals)


def _more_seeds(evidence: Evidence, cells: pd.DataFrame, methods: tuple[str, ...], dims: list[int], count: int) -> str:
    first = int(cells["seed"].min())
    own = cells[cells["method"].isin(methods) & cells["dim"].isin(dims)]
    words = [_start(evidence, cells), _methods(evidence, list(methods)), override("dims", dims)]
    words.append(_seeds(methods[0], first, count))
    if "k" in cells:
        words.append(override("ks", sorted(set(map(int, cells["k"])))))
    is_slow = own["status"].isin(["dns", "oom"]) | (
        own["cell_seconds"] > usual_request(evidence.experiment).limits.seconds / 4
    )
    # A method that was left out may be a slow one too.
    if is_slow.any() or own["method"].nunique() < len(methods):
        words += [f"limits.{name}={limit}" for name, limit in PAPER["limits"].items()]
    return " ".join(words)


def settling_commands(claim: Claim, finding: Finding, n_seeds: int, results_dir: str) -> list[str]:
    """They keep the seeds that were run, and add to them where a comparison is open."""
    cells = cells_behind(claim.evidence, finding)
    checks = defaultdict(list)
    dims = defaultdict(list)
    for check in finding.judgement.open_checks:
        checks[check.dim or headline_dim(cells)].append(check)
    for dim in sorted(checks):
        dims[_needed_methods(claim.evidence, checks[dim])].append(dim)
    where = override("results_dir", results_dir)
    return [f"{_more_seeds(claim.evidence, cells, *group, n_seeds)} {where}" for group in dims.items()]

"""A claim, the data that it is about, and what each dataset says of it."""

import functools
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from omegaconf import OmegaConf

from experiments.figures.method_groups import is_authors
from experiments.figures.naming import PAPERS_DATASETS, by_dataset, dataset_label, stale_mark
from experiments.figures.styles import is_known
from experiments.planning.methods import build_method, method_traits
from experiments.planning.request import method_config
from experiments.planning.settings import PACKAGE
from experiments.reporting.claims.verdicts import Judgement
from experiments.suite.heatmap import EXACT
from experiments.suite.variance import BINEM
from experiments.support.messages import listed

PAPER: Any = OmegaConf.to_container(OmegaConf.load(Path(__file__).with_name("paper.yaml")))
AT_TABLE_DIM = (PAPER["table_dim"], PAPER["table_dim"])
# A sparse twin does the same mathematics, so where no time is compared it counts as its original.
SPARSE_TWINS = {"kt_fast": "kt", "mca_sparse": "mca"}
# The methods whose estimates the paper always compares with Cabin's.
HASHING = [method for method in PAPER["heatmap"]["mae"] if method != "cabin"]

_settings_of = functools.cache(method_config)

# Gets the rows of one dataset, and returns None if the rule cannot be applied to such data.
Judge = Callable[[pd.DataFrame], Judgement | None]


@dataclass(frozen=True)
class Finding:
    # The dataset's results, and its name as a reader meets it.
    rows: pd.DataFrame
    label: str
    # Whether it is data that the claim is about. Any other is related, and decides nothing.
    counts: bool
    judgement: Judgement
    # By another reading of the paper.
    beside: Judgement | None = None

    @property
    def dataset(self) -> str:
        return str(self.rows["dataset"].iloc[0])


class Evidence(NamedTuple):
    """The figure that shows a claim, and the cells that it rests on."""

    figure: str
    experiment: str
    methods: Sequence[str]
    # The least and the largest.
    dims: tuple[float, float] = (1, math.inf)


@dataclass(frozen=True)
class Claim:
    # In verdicts.csv.
    name: str
    statement: str
    rule: str
    # The paper's datasets that it is about. None if it is about any rows.
    about: Sequence[str] | None
    findings: list[Finding]
    evidence: Evidence
    beside_title: str = "By the paper's text"
    # Whether each dataset's checks are listed beneath the verdicts.
    lists_checks: bool = False


def both_readings(*methods: str) -> list[str]:
    authors = [method for method in methods if method.removesuffix(PACKAGE) in PAPER["notebooks"]]
    return [*methods, *(re.sub(f"(?={PACKAGE})|$", "_authors", method, count=1) for method in authors)]


def label_of(method: str) -> str:
    return method_traits(_settings_of(method)).label


def sizes_text(dims: Sequence[int]) -> str:
    return f"d = {listed([f'{dim:,}' for dim in dims])}"


def counterpart(rows: pd.DataFrame) -> str | None:
    """The paper's dataset that these rows are, or are named after."""
    name = rows["dataset_name"].iloc[0].split("_")[0]
    if name == "synthetic":
        return "kos"
    return name if name in PAPERS_DATASETS else None


def can_reach(rows: pd.DataFrame, method: str, dim: int) -> bool:
    """A method that cannot reduce this data to the size is no rival there, whether it was tried or not."""
    data = rows["record"].iloc[0].dataset
    own = rows[(rows["method"] == method) & (rows["dim"] == dim)]
    if len(own) and all(record.status == "skipped" and not record.provisional for record in own["record"]):
        return False
    largest = build_method(_settings_of(method), dim, 0).max_dim(data.n_rows, data.n_columns)
    return largest is None or dim <= largest


def with_twins(rows: pd.DataFrame) -> pd.DataFrame:
    """A twin takes its original's name, and its place if both were run."""
    replaced = [original for twin, original in SPARSE_TWINS.items() if (rows["method"] == twin).any()]
    kept = rows[~rows["method"].isin(replaced)]
    return kept.assign(method=kept["method"].replace(SPARSE_TWINS))


def _as_the_authors_ran(rows: pd.DataFrame) -> pd.DataFrame:
    """The authors' versions, under the names of the methods that they replace."""
    kept = rows[~rows["method"].str.fullmatch(f"({'|'.join(PAPER['notebooks'])})({PACKAGE})?")]
    kept = kept.assign(method=kept["method"].str.replace("_authors", ""))
    return kept.assign(cabin_seconds=kept["cabin_authors_seconds"]) if "cabin_authors_seconds" in kept else kept


def of_authors_and_text(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The paper's numbers come from its authors' versions, so those decide."""
    return _as_the_authors_ran(rows), rows[~is_authors(rows)]


def as_it_is(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    return rows, rows[:0]


def _without_users_methods(rows: pd.DataFrame) -> pd.DataFrame:
    """No verdict rests on those."""
    ours = [name for name in rows["method"].unique() if is_known(name.removesuffix(PACKAGE))]
    return rows[rows["method"].isin([*ours, BINEM.name, EXACT.name])]


def findings(
    frame: pd.DataFrame,
    judge: Judge,
    about: Sequence[str] | None,
    readings: Callable[[pd.DataFrame], tuple[pd.DataFrame, pd.DataFrame]] = of_authors_and_text,
) -> list[Finding]:
    """``readings`` gives the rows that decide, and those that are judged beside them."""
    found = []
    for rows in by_dataset(frame) if len(frame) else []:
        judgement, beside = (judge(part) if len(part) else None for part in readings(rows))
        counts = not rows["stand_in"].iloc[0] if about is None else rows["dataset"].iloc[0] in about
        if judgement or beside:
            label = dataset_label(rows) + stale_mark(_without_users_methods(rows))
            found.append(Finding(rows, label, counts, judgement or Judgement(), beside))
    return found

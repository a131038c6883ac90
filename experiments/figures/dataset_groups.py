"""Which datasets share a figure. Those that do have something in common, which the figure is named after."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from experiments.figures.naming import PAPERS_DATASETS, by_dataset, family_of, purpose_of, titles_listed
from experiments.support.paths import folder_name

# In the order in which they are drawn.
_KINDS = {
    "papers_data": "the paper's data and data like it",
    "test_sets": "the test sets",
    "tuning_sets": "the tuning sets",
    "other_sets": "other data",
    "generated": "generated data",
}
MOST_PANELS = 9
# Up to so many datasets are named in a subject.
_FEW = 2


class DatasetGroup(NamedTuple):
    # Added to the figure's name, and to its subject.
    suffix: str
    subject: str
    datasets: list[pd.DataFrame]


def is_like_the_papers(dataset: str) -> bool:
    return family_of(dataset) in (*PAPERS_DATASETS, "worm_genes")


def _kind_of(rows: pd.DataFrame) -> str:
    if rows["stand_in"].iloc[0]:
        return "generated"
    if is_like_the_papers(rows["dataset"].iloc[0]):
        return "papers_data"
    return f"{purpose_of(rows['dataset_name'].iloc[0])}_sets"


def _names(datasets: list[pd.DataFrame]) -> list[str]:
    return [rows["dataset"].iloc[0] for rows in datasets]


def _groups_of_kind(kind: str, datasets: list[pd.DataFrame], most: int) -> Iterator[DatasetGroup]:
    """If they need several figures they are shared out evenly, and each later one is named after its first."""
    size = math.ceil(len(datasets) / math.ceil(len(datasets) / most))
    for start in range(0, len(datasets), size):
        part = datasets[start : start + size]
        suffix = folder_name(f"_{kind}_from_{_names(part)[0]}") if start else f"_{kind}"
        is_whole_kind = len(part) == len(datasets) > _FEW
        yield DatasetGroup(suffix, f", on {_KINDS[kind] if is_whole_kind else titles_listed(_names(part))}", part)


def groups_by_kind(frame: pd.DataFrame, most: int = MOST_PANELS) -> list[DatasetGroup]:
    by_kind = defaultdict(list)
    for rows in by_dataset(frame):
        by_kind[_kind_of(rows)].append(rows)
    return [group for kind in _KINDS if kind in by_kind for group in _groups_of_kind(kind, by_kind[kind], most)]


def dataset_groups(frame: pd.DataFrame, most: int = MOST_PANELS) -> list[DatasetGroup]:
    """The first has the figure's plain name. If all the datasets fit in it, it is the only one."""
    if len(datasets := by_dataset(frame)) <= most:
        return [DatasetGroup("", "", datasets)]
    first, *others = groups_by_kind(frame, most)
    return [first._replace(suffix=""), *others]

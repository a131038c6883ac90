"""The order of methods and datasets, and their names in figures and tables."""

from collections.abc import Iterable

import pandas as pd

from experiments.figures.styles import in_method_order, plain_name
from experiments.records.record import Record
from experiments.support.messages import listed

# In the order of its Table 1.
PAPERS_DATASETS = ["kos", "nips", "enron", "nytimes", "pubmed", "braincell"]
# The data that is most like Brain Cell comes next.
_DATASET_ORDER = [*PAPERS_DATASETS, "worm_genes"]
_DATASET_ORDER += ["classic3", "k1b", "wap", "worm", "splice", "ancestry"]
# No constant, default or method was chosen by the first. The second were in view when ours were.
TEST_SETS = ["fbis", "tr45", "pbmc", "kidney", "dermatology", "breast_w"]
_TUNING_SETS = ["kos", "nips", "nips_pruned", "nytimes_1k", "worm_genes", "enron_spam"]
_TUNING_SETS += ["molecules", "poems", "census", "classic3", "k1b", "wap", "worm", "splice", "ancestry"]
SEARCH_SETS = ["molecules", "poems", "census"]
_DATASET_ORDER += [*TEST_SETS, *SEARCH_SETS]
# Any other is shown by the name that it is run under. No part of a dataset has the title of the whole.
_TITLES = {
    "kos": "KOS", "nips": "NIPS", "enron": "Enron", "nytimes": "NYTimes", "pubmed": "PubMed", "braincell": "Brain Cell",
    "enron_2k": "2,000 Enron mails", "enron_spam": "Enron-Spam", "nytimes_1k": "1,000 NYTimes articles",
    "braincell_part": "Mouse brain genes", "worm_genes": "Worm genes", "worm": "Worm cells", "classic3": "Classic3",
    "k1b": "K1b", "wap": "WAP", "splice": "Splice junctions", "ancestry": "Ancestry", "fbis": "FBIS", "tr45": "TR45",
    "pbmc": "Blood cells", "kidney": "Kidney cells", "dermatology": "Dermatology", "breast_w": "Breast cancer",
    "molecules": "Molecules", "poems": "Poems", "census": "Census",
}  # fmt: skip
STALE_NOTE = "† Stale: the code or the data has changed since this was measured."


def by_method(frame: pd.DataFrame) -> list[pd.DataFrame]:
    parts = {str(method): rows for method, rows in frame.groupby("method")}
    return [parts[method] for method in in_method_order(parts)]


def family_of(dataset: str) -> str:
    """`nips_pruned` and `nips_like` are of the family `nips`."""
    name = plain_name(dataset)
    return name if name in _DATASET_ORDER else name.split("_")[0]


def by_dataset(frame: pd.DataFrame) -> list[pd.DataFrame]:
    """Real data first."""

    def sort_key(part: pd.DataFrame) -> tuple[bool, int, str]:
        name = part["dataset"].iloc[0]
        return bool(part["stand_in"].iloc[0]), [*_DATASET_ORDER, family_of(name)].index(family_of(name)), name

    return sorted((part for _, part in frame.groupby("dataset")), key=sort_key)


def purpose_of(dataset_name: str) -> str:
    return "test" if dataset_name in TEST_SETS else "tuning" if dataset_name in _TUNING_SETS else "other"


def by_purpose(frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The test sets, the tuning sets and the other sets, as far as there are any. No score mixes them."""
    if frame.empty:
        return {}
    purposes = frame["dataset_name"].map(purpose_of)
    return {purpose: rows for purpose in ("test", "tuning", "other") if len(rows := frame[purposes == purpose])}


def method_label(rows: pd.DataFrame) -> str:
    supervised = " (supervised)" if rows["supervised"].any() else ""
    return f"{rows['label'].iloc[0]}{supervised}{'†' if rows['stale'].any() else ''}"


def dataset_title(name: str) -> str:
    """Name a dataset as a reader would. The options of a variant stay after it."""
    plain = plain_name(name)
    return _TITLES.get(plain, plain) + name.removeprefix(plain)


def titles_listed(names: Iterable[str]) -> str:
    return listed(list(map(dataset_title, names)))


def dataset_label(rows: pd.DataFrame) -> str:
    first = {column: rows[column].iloc[0] for column in ("stand_in", "dataset_options", "settings", "dataset_name")}
    kind = "generated" if first["stand_in"] else "test set" if first["dataset_name"] in TEST_SETS else ""
    notes = ", ".join(filter(None, [kind, first["dataset_options"], first["settings"]]))
    title = dataset_title(str(first["dataset_name"]))
    return f"{title} ({notes})" if notes else title


def stale_note(frame: pd.DataFrame) -> str:
    return f" {STALE_NOTE}" if frame["stale"].any() else ""


def current_record(frame: pd.DataFrame) -> Record:
    """One that is not stale, if there is one."""
    return frame["record"].iloc[frame["stale"].argmin()]


def stale_mark(rows: pd.DataFrame) -> str:
    return "†" if rows["stale"].any() else ""


def contended_mark(*parts: pd.DataFrame) -> str:
    return "‡" if any(rows["contended"].any() for rows in parts) else ""

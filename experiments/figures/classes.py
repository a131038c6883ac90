"""Clusters scored against the datasets' true classes."""

import numpy as np
import pandas as pd

from experiments.figures.cell_tables import fraction, headline_dim, mean_text
from experiments.figures.style import by_dataset, by_method, dataset_label, method_label, stale_note
from experiments.figures.tables import Table

_USUAL_KS = (5, 10, 20)


def _has_k_of_classes(frame: pd.DataFrame) -> "pd.Series[bool]":
    if "n_classes" not in frame:
        return pd.Series(False, frame.index)
    return frame["k"] == frame.groupby("dataset")["n_classes"].transform("max")


def protocol_rows(frame: pd.DataFrame) -> pd.DataFrame:
    """Without a k that was run only because a dataset has so many classes."""
    extra = _has_k_of_classes(frame) & ~frame["k"].isin(_USUAL_KS)
    return frame[~extra | extra.groupby(frame["dataset"]).transform("all")]


def class_rows(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[_has_k_of_classes(frame) & frame["dim"].isin([0, headline_dim(frame)])]


def class_table(frame: pd.DataFrame) -> Table | None:
    shown = class_rows(frame)
    if shown.empty:
        return None
    datasets, rows = by_dataset(shown), []
    for method in by_method(shown):
        parts = [dataset[dataset["method"] == method["method"].iloc[0]] for dataset in datasets]
        mean = np.mean([part["label_nmi"].mean() for part in parts])
        rows.append([method_label(method), *(mean_text(part, "label_nmi", fraction) for part in parts), fraction(mean)])
    caption = (
        f"NMI with the true classes, with k as their number, at d = {headline_dim(frame):,}. The full data is "
        f"clustered by one run of k-modes, as in the paper.{stale_note(shown)}"
    )
    return Table(caption, ["Method", *map(dataset_label, datasets), "Mean"], rows)

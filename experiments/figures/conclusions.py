"""Sentences on what a run found, computed from its results."""

from collections.abc import Callable

import pandas as pd

from experiments.figures.cell_tables import fraction, headline_dim
from experiments.figures.naming import dataset_label, method_label
from experiments.figures.tables import number


def at_headline(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[(frame["dim"] == headline_dim(frame)) & (frame["dim"] > 0) & (frame["status"] == "ok")]


def ranking(
    frame: pd.DataFrame,
    measure: str,
    what: str,
    lowest: bool = True,
    show: Callable[[float], str] = number,
    where: str = "",
) -> list[str]:
    """Which method is best at the headline dimension, which is next, and where Cabin stands."""
    rows = at_headline(frame)
    if measure not in rows or rows[measure].isna().all():
        return []
    means = rows.groupby("method")[measure].mean().dropna().sort_values(ascending=lowest, kind="stable")
    names = {method: method_label(rows[rows["method"] == method]) for method in means.index}
    scores = [f"{names[method]} ({show(value)})" for method, value in means.items()]
    where = where or f"On {dataset_label(frame)} at d = {headline_dim(frame):,}"
    if len(means) == 1:
        return [f"{where}, the {what} of {names[means.index[0]]} is {show(means.iloc[0])}."]
    relation = "level with" if show(means.iloc[0]) == show(means.iloc[1]) else "before"
    best = "lowest" if lowest else "highest"
    sentence = f"{where}, the {best} {what} is that of {scores[0]}, {relation} {scores[1]}"
    if "cabin" in means.index[2:]:
        sentence += f"; Cabin's ({show(means['cabin'])}) is number {means.index.get_loc('cabin') + 1} of {len(means)}"
    return [f"{sentence}."]


def mean_of(frame: pd.DataFrame, method: str, measure: str) -> float | None:
    rows = at_headline(frame)
    values = rows[rows["method"] == method].get(measure)
    return None if values is None or values.isna().all() else float(values.mean())


def about_estimates(frame: pd.DataFrame, measure: str, what: str) -> list[str]:
    """For the experiments that score estimated distances."""
    lossy = frame[frame["method"] != "lossless"]
    sentences = ranking(lossy, measure, what)
    sentences += ranking(lossy, "recall_at_10", "recall@10", lowest=False, show=fraction, where="At that size")
    if (bits := mean_of(frame, "lossless", "bits_per_row")) is not None:
        sentences.append(f"Coded without any loss, a row takes {bits:,.0f} bits on average.")
    return sentences

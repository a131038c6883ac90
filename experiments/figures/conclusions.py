"""Sentences on what a run found, computed from its results."""

from collections.abc import Callable

import pandas as pd

from experiments.comparing.intervals import LEAST_DRAWS
from experiments.comparing.paired import Scores
from experiments.figures.cell_tables import fraction, headline_dim, rank_text
from experiments.figures.naming import dataset_label, method_label
from experiments.figures.tables import number
from experiments.planning.experiment import RELATIVE_RECALL
from experiments.support.messages import listed

_MOST_NAMED = 3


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
    """Which method is best at the headline dimension, as far as the seeds can tell, and where Cabin stands."""
    rows = at_headline(frame)
    if not (scores := Scores.of(rows, measure)).methods:
        return []
    means = rows.groupby("method")[measure].mean().dropna().sort_values(ascending=lowest, kind="stable")
    names = {method: method_label(rows[rows["method"] == method]) for method in means.index}
    where = where or f"On {dataset_label(frame)} at d = {headline_dim(frame):,}"
    if len(means) == 1:
        return [f"{where}, the {what} of {names[means.index[0]]} is {show(means.iloc[0])}."]
    ranks = scores.ranks(lowest)
    start = f"{where}, the {'lowest' if lowest else 'highest'} {what} is"
    shown = {method: f"{names[method]} ({show(mean)})" for method, mean in means.items()}
    leaders = list(means.index[means.index.isin(scores.possibly_best(lowest))])
    if len(leaders) == 1:
        sentence = f"{start} that of {shown[leaders[0]]}, before {shown[means.index.drop(leaders)[0]]}"
    else:
        others = [f"{len(leaders) - _MOST_NAMED} more"] if len(leaders) > _MOST_NAMED else []
        sentence = f"{start} inconclusive among {listed([*map(shown.__getitem__, leaders[:_MOST_NAMED]), *others])}"
        if rows["seed"].nunique() < LEAST_DRAWS:
            sentence += f", since a comparison needs {LEAST_DRAWS} seeds"
    if "cabin" in means.index[2:] and "cabin" not in leaders:
        sentence += f"; Cabin's ({show(means['cabin'])}) ranks {rank_text(ranks['cabin'])} of {len(means)}"
    return [f"{sentence}."]


def mean_of(frame: pd.DataFrame, method: str, measure: str) -> float | None:
    rows = at_headline(frame)
    values = rows[rows["method"] == method].get(measure)
    return None if values is None or values.isna().all() else float(values.mean())


def about_estimates(frame: pd.DataFrame, measure: str, what: str) -> list[str]:
    """For the experiments that score estimated distances."""
    lossy = frame[frame["method"] != "lossless"]
    sentences = ranking(lossy, measure, what)
    recall = RELATIVE_RECALL
    sentences += ranking(lossy, recall.column, recall.title.lower(), lowest=False, show=fraction, where="At that size")
    if (bits := mean_of(frame, "lossless", "bits_per_row")) is not None:
        sentences.append(f"Coded without any loss, a row takes {bits:,.0f} bits on average.")
    return sentences

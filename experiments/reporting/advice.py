"""Which method to use when, computed from the results on real data."""

from typing import NamedTuple

import pandas as pd

from experiments.figures.cell_tables import headline_dim, times
from experiments.figures.classes import class_rows, quality_rows
from experiments.figures.lines import measured
from experiments.figures.measure import RECALL, RMSE, Measure
from experiments.figures.naming import method_label
from experiments.figures.neighbours import NEAR_RMSE, RELATIVE_RECALL
from experiments.records.runs import Run
from experiments.support.words import counted


class Advice(NamedTuple):
    goal: str
    method: str
    why: str
    figure: str


def _best(goal: str, rows: pd.DataFrame, measure: Measure, figure: str) -> list[Advice]:
    """By the mean rank over datasets, among the methods that were run on all of them."""
    rows = measured(rows, measure.column)
    if rows.empty:
        return []
    groups = rows.groupby(["dataset", "method"])[measure.column]
    sign = 1 if measure.lower_is_better else -1
    losses, spreads = (sign * groups.mean().unstack()).dropna(axis=1), groups.std().fillna(0).unstack()
    if losses.shape[1] < 2:
        return []
    best, second = losses.rank(axis=1).mean().sort_values(kind="stable").index[:2]
    n_won = (losses[best] - losses.min(axis=1) <= spreads[best]).sum()
    best_label, second_label = (method_label(rows[rows["method"] == method]) for method in (best, second))
    why = f"best or tied on {n_won} of {counted(len(losses), 'dataset')}; next is {second_label}"
    return [Advice(goal, best_label, why, figure)]


def _exact(timed: pd.DataFrame) -> list[Advice]:
    rows = measured(timed[timed["method"] == "cabin"], "seconds", "distance_seconds", "exact_seconds")
    rows = rows[rows["dim"] == headline_dim(rows)]
    if rows.empty:
        return []
    ratios = (rows["exact_seconds"] / (rows["seconds"] + rows["distance_seconds"])).groupby(rows["dataset"]).median()
    span = " to ".join(dict.fromkeys(map(times, (ratios.min(), ratios.max()))))
    return [Advice("Rows that fit in memory", "No sketch", f"no error, in {span} the time of Cabin", "frontier")]


def advice(runs: dict[str, Run]) -> list[Advice]:
    found = []
    if "neighbours" in runs and len((real := runs["neighbours"].of_data(generated=False)).frame):
        dim = headline_dim(real.frame)
        rows = measured(real.frame, "bits_per_row")
        # A method that stores more than the budget, or whose size is a mean, is no candidate.
        rows = rows[(rows["dim"] == dim) & (rows["bits_per_row"] <= dim) & (rows["method"] != "lossless")]
        found += _exact(real.timed)
        found += _best(f"Distances from {dim:,} bits a row", rows, RMSE, "neighbours")
        found += _best("Nearest neighbours from them", rows, RECALL, "frontier")
        found += _best("Neighbours by relative distance", rows, RELATIVE_RECALL, "neighbours")
        found += _best("Near-duplicates", rows, NEAR_RMSE, "neighbours")
        both = rows.assign(both=rows.get(RMSE.column, 0) + rows.get(NEAR_RMSE.column, 0))
        found += _best("Far and near pairs alike", both, Measure("both", "", lower_is_better=True), "neighbours")
    if "clustering" in runs and len(frame := runs["clustering"].of_data(generated=False).frame):
        rows = class_rows(quality_rows(frame))
        found += _best("Clusters that match true classes", rows, Measure("label_nmi", "NMI"), "true_classes")
    return found

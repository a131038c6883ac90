"""A column of the results, as a reader meets it."""

from typing import NamedTuple


class Measure(NamedTuple):
    column: str
    title: str
    lower_is_better: bool = False
    log: bool = False
    # It depends on the machine.
    timed: bool = False


RMSE = Measure("rmse", "RMSE", lower_is_better=True, log=True)
MAE = Measure("mae", "Mean absolute error", lower_is_better=True, log=True)
RECALL = Measure("recall_at_10", "Recall@10")

"""Neighbours and near-duplicates, on rows that no method has learned from."""

from experiments.planning.experiment import PLAIN_RECALL, RELATIVE_RECALL, RMSE, Experiment, Measure

NEAR_RMSE = Measure("near_duplicate_rmse", "RMSE of near-duplicates", lower_is_better=True, log=True)

EXPERIMENT = Experiment(
    "Held-out rows",
    measures=(
        RELATIVE_RECALL,
        RMSE,
        NEAR_RMSE,
        PLAIN_RECALL,
        Measure("relative_class_share", "Relative neighbours of own class"),
        Measure("seconds", "Seconds to fit and sketch", lower_is_better=True, log=True, timed=True),
        Measure("distance_seconds", "Seconds for all pairs", lower_is_better=True, log=True, timed=True),
    ),
    about="Not in the paper. The neighbours found and the errors made for a budget of bits, on rows that no "
    "method has learned from.",
    meanings={
        "exp.n_rows": "The number of rows that are held out and scored. It is at most half of the data.",
        "exp.n_copies": "How many of those rows get a near-duplicate.",
        "exp.changed_share": "The share of a near-duplicate's values that are changed, removed or moved.",
    },
    place=14,
    takes_metrics=True,
    times_stand_ins=False,
)

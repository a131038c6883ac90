"""The error of estimated distances."""

from experiments.planning.experiment import MAE, PLAIN_RECALL, RELATIVE_RECALL, RMSE, Experiment

EXPERIMENT = Experiment(
    "All pairs (Figure 3)",
    measures=(RMSE, MAE, RELATIVE_RECALL, PLAIN_RECALL),
    about="Figure 3. The error of estimated distances, and the share of true neighbours found, over all pairs of "
    "a sample.",
    place=3,
    in_paper=True,
    takes_metrics=True,
)

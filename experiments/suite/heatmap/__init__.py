"""The whole matrix of distances."""

from experiments.planning.experiment import MAE, Experiment, Measure
from experiments.planning.settings import MethodSettings

EXACT = MethodSettings.of({"name": "exact", "label": "Exact", "measure": "exact"})

EXPERIMENT = Experiment(
    "Heatmap (Table 4)",
    measures=(
        MAE,
        Measure("seconds_per_entry", "Seconds an entry", lower_is_better=True, log=True, timed=True),
    ),
    about="Figures 11 and 12, and Table 4. The error of the whole matrix of distances, and the time for each entry.",
    meanings={
        "exp.n_shown": "The rows of the matrix that are stored for drawing.",
        "exp.n_timed_pairs": "The pairs on which the paper's dense loop is timed.",
    },
    place=11,
    in_paper=True,
    takes_metrics=True,
    on_full_data=lambda methods, seed: [(EXACT, 0)],
)

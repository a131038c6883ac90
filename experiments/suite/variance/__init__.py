"""The spread of each of Cabin's two steps."""

from experiments.planning.experiment import RMSE, Experiment, Measure
from experiments.planning.settings import MethodSettings

BINEM = MethodSettings.of({"name": "binem", "label": "BinEm", "measure": "binem"})

EXPERIMENT = Experiment(
    "One pair (Figure 5)",
    measures=(Measure("std_error", "Standard deviation", lower_is_better=True, log=True), RMSE),
    about="Figures 4 and 5. The error of each of Cabin's two steps, over many random draws.",
    meanings={
        "exp.trials": "The random draws for each pair of rows.",
        "exp.n_rows": "The rows over whose pairs BinEm's mean error is taken.",
        "exp.n_pairs": "The random pairs, new for each seed, on which the second step is judged.",
        "exp.sample_seed": "The seed that draws those rows and pairs.",
        "exp.n_training_rows": "The rows on which a sketch that learns is fitted, anew in every trial.",
    },
    place=4,
    in_paper=True,
    on_full_data=lambda methods, seed: [(BINEM, seed)] if {"cabin", "cabin_authors"} & {*methods} else [],
)

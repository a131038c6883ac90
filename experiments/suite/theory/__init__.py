"""The paper's lemmas and its theorem, on real rows."""

from experiments.planning.experiment import Experiment

EXPERIMENT = Experiment(
    "Theory",
    about="Lemmas 1, 2 and 4 and Theorem 2. How often the data's own rows break their bounds.",
    meanings={
        "exp.trials": "The number of trials. Each takes a random pair of rows, and new hashes.",
        "dims": "The size for Lemma 4. The theorem prescribes its own.",
    },
    place=13,
    in_paper=True,
)

"""The time that each method takes to reduce the data."""

from experiments.planning.experiment import TABLE_DIM, Experiment, Measure

SECONDS = Measure("seconds", "Seconds", lower_is_better=True, log=True, timed=True)
MEMORY = Measure("peak_memory_mb", "Peak memory (MB)", lower_is_better=True, log=True, timed=True)

EXPERIMENT = Experiment(
    "Reducing (Figure 2)",
    measures=(SECONDS, MEMORY),
    about="Figure 2 and Table 3. The time to reduce the whole dataset.",
    meanings={
        "exp.repeats": "The fewest turns that a fast method takes with Cabin, within two seconds.",
        "exp.n_label_clusters": "The number of k-modes clusters that supervised methods get as their labels.",
    },
    place=2,
    in_paper=True,
    is_seeded=True,
    gives_labels=True,
    # Table 3 should hold what was measured.
    always_tried_dim=TABLE_DIM,
)

"""The speed of a search, against its recall."""

from experiments.planning.experiment import Experiment

EXPERIMENT = Experiment(
    "Search",
    about="Not in the paper. Queries a second against recall, for our searches and for other libraries'.",
    meanings={
        "exp.n_rows": "The number of rows that are held out as queries. It is at most a fifth of the data.",
        "exp.repeats": "How often each point is timed.",
        "dims": "Bits for each row, for the engines that search sketches.",
    },
    place=15,
    datasets=("molecules", "poems", "census"),
    # A search picks its settings, and its number of queries, by the clock.
    is_repeatable=False,
)

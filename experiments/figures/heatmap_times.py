"""The time that an entry of the distance matrix takes."""

import numpy as np
import pandas as pd

from experiments.figures.cell_tables import headline_dim, times, timing_note
from experiments.figures.naming import by_dataset, contended_mark, dataset_label, stale_note
from experiments.figures.tables import Table, number


def measured(frame: pd.DataFrame, method: str) -> pd.DataFrame:
    """At the headline dimension, for a method that has one."""
    return frame[(frame["method"] == method) & frame["dim"].isin([0, headline_dim(frame)]) & (frame["status"] == "ok")]


def entry_seconds(dataset: pd.DataFrame) -> dict[str, float] | None:
    """Per entry of the matrix: the dense loop, our exact code, Cham, and Cham with its share of the sketching."""
    exact, cabin = measured(dataset, "exact"), measured(dataset, "cabin")
    if exact.empty or cabin.empty:
        return None
    return {
        "dense": exact["dense_loop_seconds_per_entry"].mean() if "dense_loop_seconds_per_entry" in exact else np.nan,
        "sparse": exact["seconds_per_entry"].mean(),
        "cham": cabin["seconds_per_entry"].mean(),
        "with_sketching": (cabin["seconds_per_entry"] + cabin["seconds"] / cabin["n_rows"] ** 2).mean(),
    }


def time_table(frame: pd.DataFrame) -> Table:
    rows = []
    for dataset in by_dataset(frame):
        if seconds := entry_seconds(dataset):
            ratios = (times(seconds[rival] / seconds["with_sketching"]) for rival in ("dense", "sparse"))
            name = dataset_label(dataset) + contended_mark(dataset)
            rows.append([name, *(number(value * 1e9) for value in seconds.values()), *ratios])
    caption = (
        "Nanoseconds per entry of the distance matrix, and the speed-up of Cham, sketching included. The dense loop "
        f"is the paper's numpy.sum(u != v), timed on a sample of pairs on one thread."
        f"{timing_note(frame)}{stale_note(frame)}"
    )
    header = ["Dataset", "Dense loop (sampled)", "Exact sparse", "Cham", "With sketching", "Over dense", "Over sparse"]
    return Table(caption, header, rows)

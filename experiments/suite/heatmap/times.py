"""The time that an entry of the distance matrix takes."""

import pandas as pd

from experiments.comparing.intervals import Interval
from experiments.comparing.paired import seconds_by_seed, time_ratio
from experiments.figures.cell_tables import ABOUT_RATIOS, headline_dim, ratio_text, timing_note
from experiments.figures.naming import by_dataset, contended_mark, dataset_label, stale_note
from experiments.figures.tables import Table, number

_ALONE = {"dense": "dense_loop_seconds_per_entry", "exact": "seconds_per_entry"}


def measured(frame: pd.DataFrame, method: str) -> pd.DataFrame:
    """At the headline dimension, for a method that has one."""
    return frame[(frame["method"] == method) & frame["dim"].isin([0, headline_dim(frame)]) & (frame["status"] == "ok")]


def _entry_seconds(dataset: pd.DataFrame) -> tuple[dict[str, "pd.Series[float]"], bool]:
    """(by seed: the dense loop, our exact code, and Cham with its share of the sketching; whether they took turns)."""
    cabin = measured(dataset, "cabin")
    if len(own := seconds_by_seed(cabin, "seconds_in_turns")):
        return {rival: seconds_by_seed(cabin, f"{rival}_seconds_in_turns") for rival in _ALONE} | {"cham": own}, True
    # Records of earlier releases have each time by itself.
    alone = {rival: seconds_by_seed(measured(dataset, "exact"), column) for rival, column in _ALONE.items()}
    comparing, sketching, n_rows = (seconds_by_seed(cabin, name) for name in ("seconds_per_entry", "seconds", "n_rows"))
    return alone | {"cham": comparing + sketching / n_rows**2}, False


def speed_up(dataset: pd.DataFrame, rival: str) -> Interval:
    """Of Cham, sketching included, over the "dense" loop or our "exact" code."""
    seconds, in_turns = _entry_seconds(dataset)
    return time_ratio(seconds[rival], seconds["cham"], in_turns)


def time_table(frame: pd.DataFrame) -> Table:
    rows = []
    for dataset in by_dataset(frame):
        if len(measured(dataset, "cabin")):
            nanoseconds = (number(1e9 * seconds.mean()) for seconds in _entry_seconds(dataset)[0].values())
            ratios = (ratio_text(speed_up(dataset, rival)) for rival in _ALONE)
            rows.append([dataset_label(dataset) + contended_mark(dataset), *nanoseconds, *ratios])
    caption = (
        "Nanoseconds per entry of the distance matrix, and the speed-up of Cham, sketching included. The dense loop "
        f"is the paper's numpy.sum(u != v), timed on a few rows on one thread.{ABOUT_RATIOS}"
        f"{timing_note(frame)}{stale_note(frame)}"
    )
    header = ["Dataset", "Dense loop (sampled)", "Exact sparse", "Cham, with sketching", "Over dense", "Over sparse"]
    return Table(caption, header, rows)

"""Figure 2 and Table 3, and the memory that the same cells took."""

from dataclasses import replace

import pandas as pd

from experiments.figures.casts import papers_cabin
from experiments.figures.cell_tables import (
    by_dimension,
    failure_mark,
    headline_dim,
    limits_note,
    mean_seconds,
    times,
    timing_note,
)
from experiments.figures.conclusions import ranking
from experiments.figures.exhibit import Exhibit
from experiments.figures.measure import Measure
from experiments.figures.naming import (
    by_dataset,
    by_method,
    contended_mark,
    dataset_label,
    method_label,
    stale_mark,
    stale_note,
)
from experiments.figures.panels import line_figures
from experiments.figures.tables import Table, number
from experiments.records.runs import Run
from experiments.support.words import listed

_SECONDS = Measure("seconds", "Seconds", lower_is_better=True, log=True, timed=True)
_MEMORY = Measure("peak_memory_mb", "Peak memory (MB)", lower_is_better=True, log=True, timed=True)
MEASURES = [_SECONDS, _MEMORY]


def _entry(rows: pd.DataFrame, cabin: str, cabin_seconds: float | None) -> str:
    seconds = mean_seconds(rows)
    if seconds is None:
        return failure_mark(rows) + stale_mark(rows)
    relative = cabin_seconds and rows["method"].iloc[0] != cabin
    shown = times(seconds / (cabin_seconds or 1)) if relative else f"{number(seconds * 1000)} ms"
    return shown + stale_mark(rows) + contended_mark(rows)


def table_3(frame: pd.DataFrame) -> Table:
    """Turned on its side, since there are more methods than datasets."""
    dim = headline_dim(frame)
    shown = frame[frame["dim"] == dim]
    datasets, cabin = by_dataset(shown), papers_cabin(shown)
    own_seconds = [mean_seconds(dataset[dataset["method"] == cabin]) for dataset in datasets]
    rows = []
    for method in by_method(shown):
        cells = [method[method["dataset"] == dataset["dataset"].iloc[0]] for dataset in datasets]
        entries = (_entry(cell, cabin, seconds) for cell, seconds in zip(cells, own_seconds, strict=True))
        rows.append([method_label(method).removesuffix("†"), *entries])
    which = "Cabin" if cabin == "cabin" else "Cabin, as its authors ran it,"
    caption = (
        f"Speed-up of {which} over each method in reducing to {dim:,} dimensions (above 1×, Cabin is faster), "
        f"and Cabin's own time. {limits_note(shown)}{timing_note(shown)}{stale_note(shown)}"
    )
    return Table(caption, ["Method", *map(dataset_label, datasets)], rows)


def timed_exhibits(run: Run) -> list[Exhibit]:
    reduced = run.timed[run.timed["dim"] > 0]
    if reduced.empty:
        return []
    of_time = "Time to reduce the whole dataset. A line also ends where its method can reach no further."
    of_time += timing_note(reduced)
    of_memory = (
        "Peak resident memory of the process that reduced the dataset, with Python, its libraries and the data. "
        "It may hold up to 300 MB from earlier cells, so smaller differences mean little."
    )
    memory = line_figures("memory", of_memory, reduced, _MEMORY)
    return [
        *line_figures("figure2", of_time, reduced, _SECONDS),
        Exhibit.of_table("table3", table_3(reduced)),
        # The stand-ins are the largest data, so the report shows it for them.
        *(replace(exhibit, is_extra=exhibit.is_extra or not reduced["stand_in"].all()) for exhibit in memory),
    ]


def timed_summary(timed: pd.DataFrame) -> list[Table]:
    reduced = timed[timed["dim"] > 0]
    if reduced.empty:
        return []
    return [by_dimension(reduced, "seconds", f"Seconds to reduce {dataset_label(timed)}."), table_3(reduced)]


def timed_conclusion(timed: pd.DataFrame) -> list[str]:
    sentences = ranking(timed, "seconds", "time", show=lambda seconds: f"{number(1000 * seconds)} ms")
    stopped = by_method(timed[timed["status"].isin(["oom", "dns"])])
    if stopped:
        return [*sentences, f"{listed([method_label(rows) for rows in stopped])} passed a limit at some size."]
    return [*sentences, "No method passed a limit of time or memory."]

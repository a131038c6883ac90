"""Figure 2 and Table 3, and the memory that the same cells took."""

from dataclasses import replace

import pandas as pd

from experiments.comparing.intervals import Interval
from experiments.comparing.paired import seconds_by_seed, time_ratio
from experiments.figures.cell_tables import (
    ABOUT_RATIOS,
    by_dimension,
    failure_mark,
    headline_dim,
    limits_note,
    mean_seconds,
    ratio_text,
    timing_note,
)
from experiments.figures.conclusions import ranking
from experiments.figures.exhibit import Exhibit
from experiments.figures.method_groups import papers_cabin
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
from experiments.suite.speed import MEMORY, SECONDS
from experiments.support.messages import listed

ABOUT_IMPLEMENTATIONS = (
    "These times compare implementations, not algorithms. Ours of the hashing methods are compiled, and the others are "
    "mostly general libraries at their defaults, so a lead is a fact about two programs."
)


def speed_up(rows: pd.DataFrame, of_cabin: pd.DataFrame, cabin: str, comparisons: int = 1) -> Interval:
    """Of Cabin over the method of these rows. ``of_cabin`` serves for records whose cells took no turns with it."""
    own = seconds_by_seed(rows, "seconds")
    if len(in_turns := seconds_by_seed(rows, f"{cabin}_seconds")):
        return time_ratio(own, in_turns, True, comparisons)
    return time_ratio(own, seconds_by_seed(of_cabin, "seconds"), False, comparisons)


def _entry(dataset: pd.DataFrame, method: str, cabin: str) -> str:
    rows = dataset[dataset["method"] == method]
    if (seconds := mean_seconds(rows)) is None:
        return failure_mark(rows) + stale_mark(rows)
    ratio = speed_up(rows, dataset[dataset["method"] == cabin], cabin)
    shown = ratio_text(ratio) if ratio.n and method != cabin else f"{number(seconds * 1000)} ms"
    return shown + stale_mark(rows) + contended_mark(rows)


def table_3(frame: pd.DataFrame) -> Table:
    """Turned on its side, since there are more methods than datasets."""
    dim = headline_dim(frame)
    shown = frame[frame["dim"] == dim]
    datasets = by_dataset(shown)
    cabin = papers_cabin(shown)
    rows = []
    for method in by_method(shown):
        entries = (_entry(dataset, method["method"].iloc[0], cabin) for dataset in datasets)
        rows.append([method_label(method).removesuffix("†"), *entries])
    which = "Cabin" if cabin == "cabin" else "Cabin, as its authors ran it,"
    caption = (
        f"Speed-up of {which} over each method in reducing to {dim:,} dimensions (above 1×, Cabin is faster), "
        f"and Cabin's own time. {ABOUT_IMPLEMENTATIONS}{ABOUT_RATIOS} {limits_note(shown)}{timing_note(shown)}"
        f"{stale_note(shown)}"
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
    # A dataset that was timed at one size has no lines to show, and Table 3 has its times.
    has_lines = reduced.groupby("dataset")["dim"].transform("nunique") > 1
    drawn = reduced[has_lines] if has_lines.any() else reduced
    memory = line_figures("memory", "peak memory", of_memory, drawn, MEMORY)
    times = line_figures("figure2", "the time to reduce the data", of_time, drawn, SECONDS)
    is_needless = reduced["stand_in"].all() and not has_lines.any()
    return [
        *(replace(exhibit, is_extra=exhibit.is_extra or is_needless) for exhibit in times),
        Exhibit.of_table("table3", table_3(reduced), "Cabin's speed-up over each method"),
        # The stand-ins are the largest data, so the report shows it for them.
        *(replace(exhibit, is_extra=exhibit.is_extra or not reduced["stand_in"].all()) for exhibit in memory),
    ]


def timed_summary(timed: pd.DataFrame) -> list[Table]:
    reduced = timed[timed["dim"] > 0]
    if reduced.empty:
        return []
    return [by_dimension(reduced, "seconds", f"Seconds to reduce {dataset_label(timed)}."), table_3(reduced)]


def timed_conclusion(timed: pd.DataFrame) -> list[str]:
    if "cabin_seconds" in timed:
        # Each time is scaled by how fast Cabin was in its turns, so that the machine's drift ranks no method.
        pace = timed["cabin_seconds"] / timed.groupby("dim")["cabin_seconds"].transform("median")
        timed = timed.assign(seconds=timed["seconds"] / pace.fillna(1))
    sentences = ranking(timed, "seconds", "time", show=lambda seconds: f"{number(1000 * seconds)} ms")
    stopped = by_method(timed[timed["status"].isin(["oom", "dns"])])
    if stopped:
        return [*sentences, f"{listed([method_label(rows) for rows in stopped])} passed a limit at some size."]
    return [*sentences, "No method passed a limit of time or memory."]

"""Our own figure, after ann-benchmarks: queries a second against recall, with the time to build and the memory."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.comparing.intervals import Interval
from experiments.figures.cell_tables import failure_mark, interval_text, mean_text, timing_note, whole
from experiments.figures.exhibit import Exhibit, FigureExhibit, TableExhibit
from experiments.figures.lines import add_legend, legend_entries, line_style, set_title
from experiments.figures.naming import (
    by_dataset,
    by_method,
    contended_mark,
    dataset_label,
    dataset_title,
    method_label,
    stale_note,
)
from experiments.figures.tables import Table, number
from experiments.figures.theme import new_figure, plain_log_axis
from experiments.records.record import decode_array
from experiments.records.runs import Run
from experiments.suite.search.measure import GOOD_RECALL
from experiments.support.paths import folder_name

_COLUMNS = ["value", "recall", "recall_low", "recall_high", "speed", "speed_low", "speed_high", "n_queries"]
_ABOUT = (
    "The 10 nearest rows by relative distance, for held-out queries in one batch. Recall is the share of those found "
    "that are truly that near. pynndescent searches sparse rows on one thread, so its speed is multiplied by the "
    "number of threads."
)


def _points(rows: pd.DataFrame) -> pd.DataFrame:
    """Of one engine, averaged over any seeds, in order of recall."""
    curves = [decode_array(record.arrays["points"]) for record in rows["record"][rows["status"] == "ok"]]
    points = pd.DataFrame(np.concatenate([np.empty((0, len(_COLUMNS))), *curves]), columns=_COLUMNS)
    return points.groupby("value", dropna=False, as_index=False).mean().sort_values(["recall", "value"])


def _draw_curves(axes: Axes, dataset: pd.DataFrame) -> None:
    for rows in by_method(dataset):
        points = _points(rows)
        style = line_style(rows)
        axes.plot(points["recall"], points["speed"], **style)
        axes.vlines(points["recall"], points["speed_low"], points["speed_high"], style["color"], linewidth=0.6)
        axes.hlines(points["speed"], points["recall_low"], points["recall_high"], style["color"], linewidth=0.6)
    axes.set(yscale="log", ylabel="Queries a second", xlabel="Recall")
    axes.set_xlim(max(min(axes.get_xlim()[0], 0.9), -0.02), 1.02)
    plain_log_axis(axes.yaxis)


def _draw_costs(axes: Axes, dataset: pd.DataFrame) -> None:
    for rows in by_method(dataset):
        # A logarithmic axis has no room for nothing.
        axes.plot(
            max(rows["memory_mb"].mean(), 1), rows["build_seconds"].mean(), **line_style(rows) | {"linestyle": ""}
        )
    axes.set(xscale="log", yscale="log", ylabel="Seconds to build", xlabel="Memory beside the rows (MB)")
    axes.margins(0.12)
    for axis in (axes.xaxis, axes.yaxis):
        plain_log_axis(axis)


def _draw(done: pd.DataFrame) -> Figure:
    datasets = by_dataset(done)
    figure = new_figure(2.3 * len(datasets) + 0.7)
    for (curves, costs), rows in zip(
        figure.subplots(len(datasets), 2, squeeze=False, width_ratios=[2, 1]), datasets, strict=True
    ):
        _draw_curves(curves, rows)
        _draw_costs(costs, rows)
        set_title(curves, f"{dataset_label(rows)}, {rows['n_rows'].max():,.0f} rows{contended_mark(rows)}", width=60)
    figure.align_ylabels()
    add_legend(figure, legend_entries(done))
    return figure


def _every_point(dataset: pd.DataFrame) -> Table:
    lines = []
    for rows in by_method(dataset):
        for point in _points(rows).itertuples():
            setting = "" if pd.isna(point.value) else f"{rows['setting'].dropna().iloc[0]} {point.value:g}"
            recall = f"{point.recall:.3f} ({point.recall_low:.3f} to {min(point.recall_high, 1):.3f})"
            speed = f"{number(point.speed)} ({number(point.speed_low)} to {number(point.speed_high)})"
            lines.append([method_label(rows), setting, recall, speed, whole(point.n_queries)])
    caption = f"Every point on {dataset_label(dataset)}, with 95% intervals.{timing_note(dataset)}{stale_note(dataset)}"
    return Table(caption, ["Engine", "Setting", "Recall", "Queries a second", "Queries"], lines)


def _best_line(rows: pd.DataFrame) -> list[str]:
    if (points := _points(rows)).empty:
        return [failure_mark(rows), "", "", ""]
    best = max(points.itertuples(), key=lambda point: (min(point.recall, GOOD_RECALL), point.speed))
    speed = interval_text(Interval(best.speed, best.speed_low, best.speed_high, 1))
    return [f"{best.recall:.3f}", speed, mean_text(rows, "build_seconds"), mean_text(rows, "memory_mb", whole)]


def _given(rows: pd.DataFrame) -> str:
    """Name the bits that a library was given."""
    choices = list(rows["tuned"].dropna()) if "tuned" in rows else []
    return f" ({choices[0]})" if len(choices) else ""


def _best_points(dataset: pd.DataFrame) -> Table:
    lines = [[method_label(rows) + _given(rows), *_best_line(rows)] for rows in by_method(dataset)]
    caption = (
        f"On {dataset_label(dataset)}: each engine's fastest setting with a recall of 0.95 or more or, if it has none, "
        "its best. After a speed is its 95% interval over repeats. Memory is what building adds to the rows themselves."
        f"{timing_note(dataset)}{stale_note(dataset)}"
    )
    return Table(caption, ["Engine", "Recall", "Queries a second", "Seconds to build", "Memory (MB)"], lines)


def timed_exhibits(run: Run) -> list[Exhibit]:
    found: list[Exhibit] = []
    if len(done := run.timed[run.timed["status"] == "ok"]):
        caption = f"{_ABOUT} A line joins an engine's settings, and bars are 95% intervals.{timing_note(done)}"
        subject = "queries a second against recall"
        found.append(FigureExhibit("search", caption + stale_note(done), partial(_draw, done), subject=subject))
    for rows in by_dataset(run.timed):
        dataset = rows["dataset"].iloc[0]
        name = folder_name(f"search_{dataset}")
        subject = f"each search engine on {dataset_title(dataset)}"
        found.append(TableExhibit(name, partial(_best_points, rows), subject=subject))
        found.append(TableExhibit(f"{name}_points", partial(_every_point, rows), is_extra=True))
    return found


def timed_summary(timed: pd.DataFrame) -> list[Table]:
    return [_best_points(timed)]


def _fastest(timed: pd.DataFrame) -> str:
    """Which engine is quickest at a good recall, and whether its interval clears that of the next."""
    best = []
    for rows in by_method(timed):
        good = _points(rows).query(f"recall >= {GOOD_RECALL}")
        if len(good):
            best.append((good.loc[good["speed"].idxmax()], method_label(rows)))
    if not best:
        return f"No engine reached a recall of {GOOD_RECALL}."
    (point, label), *others = sorted(best, key=lambda pair: -pair[0]["speed"])
    said = (
        f"At a recall of {GOOD_RECALL} or more, the fastest is {label}, with {number(point['speed'])} queries a second."
    )
    if not others:
        return said
    next_point, next_label = others[0]
    if next_point["speed_high"] >= point["speed_low"]:
        return f"{said} Its lead over {next_label} is inconclusive."
    return f"{said} Next is {next_label}, with {number(next_point['speed'])}."


def timed_conclusion(timed: pd.DataFrame) -> list[str]:
    absent = timed[timed["reason"].fillna("").str.contains("not installed")]["label"].unique()
    skipped = f"Not installed, and so skipped: {'; '.join(absent)}. Run pip install '.[peers]'."
    return [_fastest(timed), skipped] if len(absent) else [_fastest(timed)]

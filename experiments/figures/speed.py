"""Figure 2 and Table 3."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from experiments.figures.cell_tables import by_dimension, failure_mark, headline_dim, limits_note, times, timing_note
from experiments.figures.conclusions import ranking
from experiments.figures.exhibit import Exhibit
from experiments.figures.panels import METHOD_FAMILIES, family_panels, line_style
from experiments.figures.style import (
    by_dataset,
    by_method,
    contended_mark,
    dataset_label,
    method_label,
    stale_mark,
    stale_note,
)
from experiments.figures.tables import Table, number
from experiments.support.words import listed


def mean_seconds(rows: pd.DataFrame, measure: str = "seconds") -> float | None:
    measured = rows[rows["status"] == "ok"]
    return float(measured[measure].mean()) if len(measured) else None


def _entry(rows: pd.DataFrame, cabin_seconds: float | None) -> str:
    seconds = mean_seconds(rows)
    if seconds is None:
        return failure_mark(rows) + stale_mark(rows)
    relative = cabin_seconds and rows["method"].iloc[0] != "cabin"
    shown = times(seconds / (cabin_seconds or 1)) if relative else f"{number(seconds * 1000)} ms"
    return shown + stale_mark(rows) + contended_mark(rows)


def table_3(frame: pd.DataFrame) -> Table:
    """Turned on its side, since there are more methods than datasets."""
    dim = headline_dim(frame)
    shown = frame[frame["dim"] == dim]
    datasets = by_dataset(shown)
    cabin = [mean_seconds(dataset[dataset["method"] == "cabin"]) for dataset in datasets]
    rows = []
    for method in by_method(shown):
        cells = [dataset[dataset["method"] == method["method"].iloc[0]] for dataset in datasets]
        rows.append([method_label(method).removesuffix("†"), *map(_entry, cells, cabin)])
    caption = (
        f"Speed-up of Cabin over each method in reducing to {dim:,} dimensions (above 1×, Cabin is faster), "
        f"and Cabin's own time. {limits_note(shown)}{timing_note(shown)}{stale_note(shown)}"
    )
    return Table(caption, ["Method", *map(dataset_label, datasets)], rows)


def _mark_failures(axes: Axes, rows: pd.DataFrame, dataset: pd.DataFrame) -> None:
    """Each method's first OOM or DNS, on a line of its own above the panel."""
    failed = by_method(rows[rows["status"].isin(["oom", "dns", "error"])])
    for line, method in enumerate(failed):
        first, style = method[method["dim"] == method["dim"].min()], line_style(method)
        place = (first["dim"].iloc[0], 1.04 + 0.075 * line)
        drawn: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(*place, marker=style["marker"], ms=style["markersize"], color=style["color"], **drawn)
        side = -1 if place[0] ** 2 > axes.get_xlim()[0] * axes.get_xlim()[1] else 1
        axes.annotate(
            f"{method_label(method)}: {failure_mark(first)}", place, xycoords=drawn["transform"], fontsize=7.5,
            xytext=(7 * side, 0), textcoords="offset points", va="center", ha="left" if side > 0 else "right",
            annotation_clip=False,
        )  # fmt: skip
    axes.set_title(axes.get_title("left"), loc="left", y=1.01 + 0.075 * len(failed))


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    reduced = frame[frame["dim"] > 0]
    if reduced.empty:
        return []
    contended = " Some timings were taken while other work shared the machine." if contended_mark(reduced) else ""
    note = (
        f"A mark above a panel is a method's first failure. {limits_note(reduced, brackets=False)} A line also ends "
        f"where a method can reach no further. Solid: the paper's methods; dashed: ours.{contended}{stale_note(frame)}"
    )
    figure = family_panels(reduced, "seconds", "Seconds", METHOD_FAMILIES, note, log=True, decorate=_mark_failures)
    caption = f"Time to reduce the whole dataset. {limits_note(reduced, brackets=False)}"
    return [Exhibit.of_figure("figure2", caption, figure), Exhibit.of_table("table3", table_3(reduced))]


def summary(frame: pd.DataFrame) -> list[Table]:
    reduced = frame[frame["dim"] > 0]
    if reduced.empty:
        return []
    return [by_dimension(reduced, "seconds", f"Seconds to reduce {dataset_label(frame)}."), table_3(reduced)]


def conclusion(frame: pd.DataFrame) -> list[str]:
    sentences = ranking(frame, "seconds", "time", show=lambda seconds: f"{number(1000 * seconds)} ms")
    stopped = by_method(frame[frame["status"].isin(["oom", "dns"])])
    if stopped:
        return [*sentences, f"{listed([method_label(rows) for rows in stopped])} passed a limit at some size."]
    return [*sentences, "No method passed a limit of time or memory."]

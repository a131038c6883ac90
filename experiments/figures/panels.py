"""The common figure: a measure against dimension, a row of panels a dataset, a column a family of methods."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

from experiments.figures.style import STYLE, by_dataset, by_method, dataset_label, look, method_label

styled = matplotlib.rc_context(STYLE)


@dataclass(frozen=True)
class Family:
    title: str
    includes: Callable[[pd.DataFrame], "pd.Series[bool]"]


def is_authors(frame: pd.DataFrame) -> "pd.Series[bool]":
    return frame["method"].str.contains("_authors")


METHOD_FAMILIES = [
    Family("the authors' hashing", is_authors),
    Family("hashing", lambda frame: (frame["output"] != "reals") & ~frame["deterministic"] & ~is_authors(frame)),
    Family("selection", lambda frame: (frame["output"] != "reals") & frame["deterministic"]),
    Family("real-valued", lambda frame: frame["output"] == "reals"),
]


def new_figure(width: float, height: float, note: str) -> Figure:
    """A figure with room kept at its foot for a note."""
    lines = textwrap.wrap(note, int(width * 17))
    foot = 0.14 * len(lines) + 0.06
    figure = Figure(figsize=(width, height + foot), layout="constrained")
    share = foot / (height + foot)
    engine: Any = figure.get_layout_engine()
    engine.set(rect=(0, share, 1, 1 - share))
    figure.text(0.01, 0.04 / (height + foot), "\n".join(lines), fontsize=7.5, color="#444444", va="bottom")
    return figure


def line_style(rows: pd.DataFrame) -> dict[str, Any]:
    """Solid for the paper's methods, dashed for our additions."""
    method = rows["method"].iloc[0]
    colour, marker = look(method)
    if variant := rows["variant"].iloc[0]:
        others = [other for other in "os^Dv<>p" if other != marker]
        marker = others[(variant - 1) % len(others)]
    return {
        "color": colour,
        "marker": marker,
        "markersize": 4.5 if marker in Line2D.filled_markers and marker != "*" else 7,
        "linestyle": "-" if rows["in_paper"].iloc[0] else (0, (4, 2)),
        "linewidth": 1.8 if method == "cabin" else 1.2,
    }


def plain_log_axis(axis: Any) -> None:
    """Label a logarithmic axis with ordinary numbers."""
    low, high = axis.get_view_interval()
    if high > 300 * low:
        steps = [1]
    elif high > 4 * low:
        steps = [1, 2, 5]
    else:
        steps = list(range(1, 10))
    axis.set_major_locator(LogLocator(subs=steps, numticks=12))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10f}".rstrip("0").rstrip(".")))
    axis.set_minor_formatter(NullFormatter())


def dimension_axis(axes: Axes, dims: list[int]) -> None:
    axes.set_xscale("log")
    axes.set_xlim(min(dims) / 1.25, max(dims) * 1.25)
    span, ticks = np.log(max(dims) / min(dims)), [dims[0]]
    for dim in dims[1:]:
        if np.log(dim / ticks[-1]) > span / 9:
            ticks.append(dim)
    axes.set_xticks(ticks, [str(dim) for dim in ticks], fontsize=8)
    axes.xaxis.set_minor_locator(NullLocator())


def draw_method(axes: Axes, rows: pd.DataFrame, measure: str, bands: bool) -> None:
    """The mean over seeds, in a band from the lowest to the highest."""
    measured = rows[rows["status"] == "ok"]
    if measure in measured and measured[measure].notna().any():
        spread = measured.groupby("dim")[measure].agg(["mean", "min", "max"])
        style = line_style(rows)
        axes.plot(spread.index, spread["mean"], zorder=4 if rows["method"].iloc[0] == "cabin" else 3, **style)
        if bands and len(spread) > 1:
            axes.fill_between(spread.index, spread["min"], spread["max"], color=style["color"], alpha=0.13, lw=0)
        elif bands:
            axes.vlines(spread.index, spread["min"], spread["max"], color=style["color"], alpha=0.5)


def draw_legend(axes: Axes, frame: pd.DataFrame, columns: int = 2) -> None:
    """Fill a panel of its own, so that it can cover no data."""
    handles = [Line2D([], [], **line_style(rows)) for rows in by_method(frame)]
    labels = [method_label(rows) for rows in by_method(frame)]
    axes.axis("off")
    axes.legend(handles, labels, loc="upper center", ncols=columns, borderaxespad=0, columnspacing=1.0)


@styled
def family_panels(
    frame: pd.DataFrame,
    measure: str,
    y_label: str,
    families: list[Family],
    note: str,
    everywhere: tuple[str, ...] = ("cabin",),
    log: bool = False,
    bands: bool = True,
    decorate: Callable[[Axes, pd.DataFrame, pd.DataFrame], None] | None = None,
) -> Figure:
    """``everywhere`` are drawn in every panel. ``decorate`` gets a panel, its rows and its dataset's rows."""
    reduced = frame[frame["dim"] > 0]
    shared = reduced["method"].isin(everywhere)
    columns = [
        (family.title, reduced[family.includes(reduced) | shared])
        for family in families
        if (family.includes(reduced) & ~shared).any()
    ] or [("", reduced)]
    datasets = by_dataset(frame)
    legend_height = 0.1 + 0.2 * max(-(-rows["method"].nunique() // 2) for _, rows in columns)
    heights = [2.5] * len(datasets) + [legend_height]
    figure = new_figure(max(5.0, 3.9 * len(columns)), sum(heights) + 0.4, note)
    grid = figure.subplots(len(heights), len(columns), squeeze=False, height_ratios=heights)
    for panels, dataset in zip(grid, datasets, strict=False):
        for axes, (title, members) in zip(panels, columns, strict=True):
            rows = members[members["dataset"] == dataset["dataset"].iloc[0]]
            if axes is panels[0]:
                axes.set_ylabel(y_label)
            else:
                axes.sharey(panels[0])
            axes.set_title("\n".join(filter(None, [dataset_label(dataset), title])), loc="left")
            dimension_axis(axes, sorted(reduced["dim"].unique()))
            for method in by_method(rows):
                draw_method(axes, method, measure, bands)
        if log and measure in dataset and (dataset[measure] > 0).any():
            panels[0].set_yscale("log")
            plain_log_axis(panels[0].yaxis)
        for axes, (_, members) in zip(panels, columns, strict=True):
            if decorate:
                decorate(axes, members[members["dataset"] == dataset["dataset"].iloc[0]], dataset)
    for axes, legend, (_, members) in zip(grid[-2], grid[-1], columns, strict=True):
        axes.set_xlabel("Reduced dimension")
        draw_legend(legend, members)
    return figure

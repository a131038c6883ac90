"""Any measure against the size, an option or another measure, from a table with the columns of results.csv.

It also stands in for the ``figures.py`` of an experiment that has none.
"""

import io
from collections.abc import Sequence
from functools import partial
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.comparing.paired import means_of
from experiments.comparing.selection import (
    at_size,
    chosen,
    comparable,
    in_natural_order,
    measure_named,
    measures_of,
    on_equal_terms,
)
from experiments.figures.cell_tables import by_dimension
from experiments.figures.exhibit import DOTS_AN_INCH, Exhibit, FigureExhibit
from experiments.figures.lines import SEEDS_NOTE, add_legend, line_style, measured, set_title
from experiments.figures.naming import by_dataset, dataset_label, dataset_title, method_label, stale_note
from experiments.figures.panels import error_axis
from experiments.figures.styles import in_method_order
from experiments.figures.tables import Table
from experiments.figures.theme import PAGE_WIDTH, THEME, dimension_axis, grid_shape, plain_log_axis, theme
from experiments.planning.experiment import Measure
from experiments.support.messages import UserError

_AXES = {"dim": "Reduced dimension", "k": "Number of clusters"}


class ShownFigure(Figure):
    """A notebook shows it even if pyplot has not been imported."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=DOTS_AN_INCH * 0.7)
        return png.getvalue()


def title_of(rows: pd.DataFrame) -> str:
    return dataset_title(rows["dataset"].iloc[0]) + (" (generated)" if rows["stand_in"].iloc[0] else "")


def in_variant_order(rows: pd.DataFrame) -> list[pd.DataFrame]:
    names = in_method_order(rows["name"])
    variants = [own for _, own in rows.groupby("method")]
    return sorted(variants, key=lambda own: (names.index(own["name"].iloc[0]), own["variant"].iloc[0]))


def _style(rows: pd.DataFrame, has_highlight: bool) -> dict[str, Any]:
    style = line_style(rows)
    if rows["highlighted"].iloc[0]:
        return style | {"linewidth": 2.0, "markersize": style["markersize"] + 1.5, "zorder": 5}
    return style | {"linewidth": 0.9} if has_highlight else style


def _column(table: pd.DataFrame, x: str) -> str:
    """An option may be named without its prefix."""
    choices = [
        name for name in table if name in _AXES or name.startswith("method.") or name in ("bits_per_row", "seconds")
    ]
    column = x if x in table else f"method.{x}"
    if column not in table or not (column in choices or pd.api.types.is_numeric_dtype(table[column])):
        raise UserError(f"x={x} is not valid.\nChoose from: {', '.join(choices)}")
    return column


def _draw_method(axes: Axes, rows: pd.DataFrame, measure: Measure, style: dict[str, Any]) -> None:
    """One that lacks the option on the horizontal axis is a level line."""
    points = means_of(rows, ["point"], measure.column, measure.log)
    if rows["x"].isna().all():
        axes.axhline(points["mean"].mean(), **style | {"marker": ""})
        if points["low"].notna().all():
            axes.axhspan(points["low"].min(), points["high"].max(), color=style["color"], alpha=0.15, linewidth=0)
        return
    points = points.assign(x=rows.groupby("point")["x"].mean()).dropna(subset="x").sort_values("x")
    axes.plot(points["x"], points["mean"], **style)
    axes.vlines(points["x"], points["low"], points["high"], style["color"], linewidth=0.8, alpha=0.7)


def _horizontal_axis(axes: Axes, values: "pd.Series[float]", x: str, words: list[str]) -> None:
    ticks = np.unique(values.dropna())
    is_wide = len(ticks) > 1 and ticks[0] > 0 and ticks[-1] >= 8 * ticks[0]
    if words:
        axes.set_xticks(range(len(words)), words)
    elif x == "dim":
        dimension_axis(axes, list(map(int, ticks)))
    elif is_wide:
        axes.set_xscale("log")
        plain_log_axis(axes.xaxis)
    if not words and (x == "k" or x.startswith("method.")) and len(ticks) <= 8:
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])


def draw_against(rows: pd.DataFrame, measure: Measure, x: str) -> Figure:
    """Each dataset gets a panel, and each method a line."""
    if (rows := measured(rows, measure.column)).empty:
        raise UserError(f"None of these results has a value of {measure.column}.")
    is_setting = x in _AXES or x.startswith("method.")
    positions = pd.to_numeric(rows[x], errors="coerce").astype(float)
    words = in_natural_order(rows[x].dropna().astype(str)) if positions.count() < rows[x].count() else []
    if words:
        positions = rows[x].astype(str).map({word: at for at, word in enumerate(words)})
    rows = rows.assign(x=positions, point=positions.fillna(0) if is_setting else rows["dim"])
    datasets = by_dataset(rows)
    methods = in_variant_order(rows)
    styles = {own["method"].iloc[0]: _style(own, rows["highlighted"].any()) for own in methods}
    down, across = grid_shape(len(datasets))
    growth = max(1, matplotlib.rcParams["font.size"] / THEME["font.size"])
    longest = max(len(method_label(own)) for own in methods)
    is_beside = len(datasets) == 1 and growth * longest <= 30 and growth * len(methods) <= 14
    legend_height = 0 if is_beside else 0.15 + growth**2 * len(methods) * min(longest + 8, 48) / 550
    height = (2.9 if len(datasets) == 1 else (1.6 + 0.5 * growth) * down) + legend_height
    figure = ShownFigure(figsize=(5.5 if is_beside else PAGE_WIDTH, height), layout="constrained")
    for position, dataset in enumerate(datasets):
        axes = figure.add_subplot(down, across, position + 1)
        for method, own in dataset.groupby("method"):
            _draw_method(axes, own, measure, styles[method])
        _horizontal_axis(axes, rows["x"], x, words)
        if measure.log and (dataset[measure.column] >= 0).all():
            error_axis(axes, dataset[measure.column])
        set_title(axes, title_of(dataset))
        if position % across == 0:
            axes.set_ylabel(measure.title)
        if position + across >= len(datasets):
            title = _AXES.get(x) or (x.removeprefix("method.") if is_setting else measure_named(rows, x)[0].title)
            axes.set_xlabel(title + (f", at {rows['dim'].iloc[0]:,} dimensions" if is_setting and x != "dim" else ""))
    entries = []
    for own in methods:
        style = styles[own["method"].iloc[0]] | ({"marker": ""} if own["x"].isna().all() else {})
        entries.append(Line2D([], [], label=method_label(own), **style))
    add_legend(figure, entries, beside=is_beside)
    return figure


def plot(
    table: pd.DataFrame,
    x: str = "dim",
    y: str | None = None,
    highlight: Sequence[str] = (),
    methods: Sequence[str] = (),
    datasets: Sequence[str] = (),
    dim: int | None = None,
    k: int | None = None,
) -> Figure:
    x = _column(table, x) if isinstance(table, pd.DataFrame) else x
    is_option = x.startswith("method.")
    rows = chosen(comparable(table, x if is_option else None), methods, datasets, highlight)
    measure, _ = measure_named(rows, y)
    if dim or is_option or x == "k":
        rows = at_size(rows, dim)
    with matplotlib.rc_context(theme()):
        return draw_against(on_equal_terms(rows, measure, k), measure, x)


def _measures(frame: pd.DataFrame) -> list[Measure]:
    declared = measures_of(frame["experiment"].iloc[0], frame)
    return [measure for measure in declared if len(measured(frame, measure.column))]


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    # Figures may be drawn in other processes, and these need no records.
    table = frame.drop(columns="record")
    found: list[Exhibit] = []
    for measure in _measures(frame):
        draw = partial(plot, table, y=measure.column)
        caption = f"{measure.title}; {measure.direction}. {SEEDS_NOTE}"
        name = f"{frame['experiment'].iloc[0]}_{measure.column}"
        found.append(FigureExhibit(name, caption + stale_note(frame), draw, subject=measure.title))
    return found


def summary(frame: pd.DataFrame) -> list[Table]:
    about = f" on {dataset_label(frame)}, mean over seeds.{stale_note(frame)}"
    return [by_dimension(frame, measure.column, measure.title + about) for measure in _measures(frame)]

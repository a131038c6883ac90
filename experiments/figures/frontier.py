"""Our main figure: how many true neighbours each method finds, for its bits and for its time."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.figures.cell_tables import timing_note
from experiments.figures.exhibit import Exhibit, FigureExhibit
from experiments.figures.lines import (
    SEEDS_NOTE,
    add_legend,
    draw_level,
    draw_lines,
    legend_entries,
    line_style,
    measured,
    set_title,
)
from experiments.figures.method_groups import pages
from experiments.figures.naming import RECALL, by_dataset, dataset_label, stale_note
from experiments.figures.theme import INK, SMALL_TYPE, new_figure, plain_log_axis
from experiments.records.runs import Run

# Drawn as rules, since they have one size.
RULES = ("lossless", "density_only")
ABOUT_BITS = (
    "Bits count a row's side values, but not a fitted model, which is stored once. From the upright line on, the "
    "average row can be stored without loss."
)


def draw_against_bits(axes: Axes, rows: pd.DataFrame, measure: str, names_size: bool = True) -> None:
    draw_lines(axes, rows[~rows["method"].isin(RULES)], measure, x="bits_per_row")
    draw_level(axes, rows[rows["method"] == "density_only"], measure)
    if len(lossless := measured(rows[rows["method"] == "lossless"], "bits_per_row")):
        bits = lossless["bits_per_row"].mean()
        axes.axvline(bits, **line_style(lossless) | {"marker": "", "linewidth": 1.2, "zorder": 2})
        if names_size:
            axes.annotate(
                f"lossless: {bits:,.0f} bits", (bits, 1), (3, 0), xycoords=axes.get_xaxis_transform(), va="top",
                textcoords="offset points", size=SMALL_TYPE, color=INK,
            )  # fmt: skip
    axes.set_xscale("log")
    axes.autoscale(axis="x")
    plain_log_axis(axes.xaxis)


def _draw_against_time(axes: Axes, rows: pd.DataFrame) -> None:
    rows = measured(rows, "seconds", "distance_seconds", "exact_seconds")
    if rows.empty:
        axes.text(0.5, 0.5, "not timed", ha="center", transform=axes.transAxes)
        axes.set_xticks([])
        return
    rows = rows.assign(total_seconds=rows["seconds"] + rows["distance_seconds"])
    has_one_size = rows["method"].isin(RULES)
    draw_lines(axes, rows.assign(dim=rows["dim"].mask(has_one_size, 0)), RECALL.column, x="total_seconds")
    exact = rows["exact_seconds"].median()
    axes.plot(exact, 1, marker="*", markersize=9, color=INK, markeredgewidth=0, zorder=6)
    points = {"exact": exact, "lossless": rows["total_seconds"][rows["method"] == "lossless"].mean()}
    for name, seconds in points.items():
        axes.annotate(name, (seconds, 1), (0, 5), textcoords="offset points", ha="center", size=SMALL_TYPE, color=INK)
    axes.set_xscale("log")
    axes.autoscale(axis="x")
    plain_log_axis(axes.xaxis)


def _draw(frame: pd.DataFrame, timed_datasets: list[pd.DataFrame]) -> Figure:
    figure = new_figure(3.6 if len(timed_datasets) == 1 else 2.2 * len(timed_datasets) + 0.8)
    grid = figure.subplots(len(timed_datasets), 2, squeeze=False, sharey=True)
    drawn = []
    for (by_bits, by_time), timed in zip(grid, timed_datasets, strict=True):
        # Recall does not depend on the machine, so the left panel has every machine's methods.
        drawn.append(rows := frame[frame["data_key"] == timed["data_key"].iloc[0]])
        draw_against_bits(by_bits, rows, RECALL.column)
        _draw_against_time(by_time, timed)
        set_title(by_bits, dataset_label(rows), width=50)
        if dataset_label(timed) != dataset_label(rows):
            set_title(by_time, dataset_label(timed), width=50)
        by_bits.set(ylabel="Recall of the 10 nearest rows", ylim=(-0.03, 1.12), yticks=[0, 0.2, 0.4, 0.6, 0.8, 1])
    grid[-1, 0].set_xlabel("Bits per row")
    grid[-1, 1].set_xlabel("Seconds to fit, sketch and compare all pairs")
    add_legend(figure, legend_entries(pd.concat(drawn), levels=()))
    return figure


def frontiers(run: Run) -> Iterator[Exhibit]:
    # Figures may be drawn in other processes, and these need no records.
    frame, timed = run.frame.drop(columns="record"), run.timed.drop(columns="record")
    for suffix, datasets in pages(by_dataset(timed), on_first=1, most=3):
        rows = pd.concat(datasets)
        caption = (
            f"The frontier, on held-out rows: up and to the left is better. Each line runs through a method's sizes. "
            f"{ABOUT_BITS} Times include fitting or tuning; the opponents are our NumPy versions, which compiled code "
            f"would speed up. {SEEDS_NOTE}{timing_note(rows)}{stale_note(rows)}"
        )
        yield FigureExhibit(f"frontier{suffix}", caption, partial(_draw, frame, datasets))

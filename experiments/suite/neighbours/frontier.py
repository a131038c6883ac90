"""Our main figure: how many true neighbours each method finds, for its bits and for its time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.comparing.paired import Scores
from experiments.figures.cell_tables import headline_dim, timing_note
from experiments.figures.dataset_groups import groups_by_kind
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
from experiments.figures.method_groups import OURS
from experiments.figures.naming import by_dataset, dataset_label, dataset_title, method_label, stale_note, titles_listed
from experiments.figures.styles import PALE, is_known, plain_name
from experiments.figures.theme import INK, SMALL_TYPE, grid_shape, new_figure, plain_log_axis
from experiments.planning.experiment import RELATIVE_RECALL, Measure
from experiments.records.runs import Run

# Drawn as rules, since they have one size.
RULES = ("lossless", "density_only")
_MOST_COLOURS = 8
ABOUT_BITS = (
    "Bits count a row's side values, but not a fitted model, which is stored once. From the upright line on, the "
    "average row can be stored without loss. Of many rivals, only the best keep their colours."
)


def within_budget(rows: pd.DataFrame, bits: int) -> pd.DataFrame:
    """Without the methods that store more than they were asked to, or whose size is only a mean."""
    return rows[(rows["dim"] == bits) & (rows["bits_per_row"] <= bits) & (rows["method"] != "lossless")]


def lesser_rivals(frame: pd.DataFrame, measures: Sequence[Measure]) -> set[str]:
    """Of many methods, name those that are neither ours, Cabin, the user's, nor among the best of the others."""
    methods = frame["method"].unique()
    rivals = {method for method in methods if is_known(method) and plain_name(method) not in (*OURS, *RULES, "cabin")}
    if len(methods) <= _MOST_COLOURS:
        return set()
    fair = frame[frame["method"].isin(rivals) & (frame["bits_per_row"] <= frame["dim"])]
    for measure in measures:
        means = fair.groupby(["dataset", "dim", "method"])[measure.column].mean()
        ranks = means.groupby(level=["dataset", "dim"]).rank(ascending=measure.lower_is_better)
        rivals -= set(ranks.groupby(level="method").mean().nsmallest(1 if len(measures) > 1 else 2).index)
    return rivals


def greyed(rows: pd.DataFrame, methods: set[str]) -> pd.DataFrame:
    return rows.assign(colour=rows["colour"].astype(object).mask(rows["method"].isin(methods), PALE))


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
    rows = rows.assign(total_seconds=rows["seconds"] + rows["distance_seconds"])
    has_one_size = rows["method"].isin(RULES)
    draw_lines(axes, rows.assign(dim=rows["dim"].mask(has_one_size, 0)), RELATIVE_RECALL.column, x="total_seconds")
    exact = rows["exact_seconds"].median()
    axes.plot(exact, 1, marker="*", markersize=9, color=INK, markeredgewidth=0, zorder=6)
    points = {"exact": exact, "lossless": rows["total_seconds"][rows["method"] == "lossless"].mean()}
    for name, seconds in points.items():
        axes.annotate(name, (seconds, 1), (0, 5), textcoords="offset points", ha="center", size=SMALL_TYPE, color=INK)
    axes.set_xscale("log")
    axes.autoscale(axis="x")
    plain_log_axis(axes.xaxis)


def _recall_axis(axes: Axes) -> None:
    axes.set(ylabel=RELATIVE_RECALL.title, ylim=(-0.03, 1.12), yticks=[0, 0.2, 0.4, 0.6, 0.8, 1])


def _draw_one(rows: pd.DataFrame, timed: pd.DataFrame) -> Figure:
    lesser = lesser_rivals(rows, [RELATIVE_RECALL])
    rows = greyed(rows, lesser)
    timed = greyed(measured(timed, "seconds", "distance_seconds", "exact_seconds"), lesser)
    figure = new_figure(3.8)
    by_bits, *others = figure.subplots(1, 2 if len(timed) else 1, sharey=True, squeeze=False)[0]
    draw_against_bits(by_bits, rows, RELATIVE_RECALL.column)
    set_title(by_bits, dataset_label(rows), width=50)
    _recall_axis(by_bits)
    by_bits.set_xlabel("Bits per row")
    for by_time in others:
        _draw_against_time(by_time, timed)
        by_time.set_xlabel("Seconds to fit, sketch and compare all pairs")
        if dataset_label(timed) != dataset_label(rows):
            set_title(by_time, dataset_label(timed), width=50)
    add_legend(figure, legend_entries(rows, levels=()))
    return figure


def _draw_several(datasets: list[pd.DataFrame]) -> Figure:
    lesser = lesser_rivals(pd.concat(datasets), [RELATIVE_RECALL])
    datasets = [greyed(rows, lesser) for rows in datasets]
    down, across = grid_shape(len(datasets))
    figure = new_figure(2.15 * down + 0.9)
    grid = figure.subplots(down, across, squeeze=False, sharey=True)
    for axes, rows in zip(grid.ravel(), datasets, strict=False):
        draw_against_bits(axes, rows, RELATIVE_RECALL.column, names_size=False)
        set_title(axes, dataset_label(rows))
    for axes in grid[:, 0]:
        _recall_axis(axes)
    for axes in grid.ravel()[: len(datasets)][-across:]:
        axes.set_xlabel("Bits per row")
    for axes in grid.ravel()[len(datasets) :]:
        axes.remove()
    add_legend(figure, legend_entries(pd.concat(datasets), RULES))
    return figure


def _leaders(datasets: list[pd.DataFrame]) -> str:
    """Which method finds the most neighbours on each, within the headline budget of bits."""
    dim = headline_dim(pd.concat(datasets))
    led = defaultdict(list)
    for dataset in datasets:
        rows = within_budget(measured(dataset, "bits_per_row", RELATIVE_RECALL.column), dim)
        if len((scores := Scores.of(rows, RELATIVE_RECALL.column)).methods) > 1:
            best, *others = scores.possibly_best(lower_is_better=False)
            label = "inconclusive" if others else method_label(rows[rows["method"] == best])
            led[label].append(dataset["dataset"].iloc[0])
    parts = [f"{label} on {titles_listed(names)}" for label, names in led.items()]
    return f"The best method that keeps to {dim:,} bits a row is {'; '.join(parts)}. " if parts else ""


def frontiers(run: Run) -> Iterator[Exhibit]:
    """The first dataset, with its times. If there are others, they all follow by their kind, against bits alone."""
    # Figures may be drawn in other processes, and these need no records.
    frame = run.frame.drop(columns="record")
    timed = by_dataset(run.timed.drop(columns="record"))[0]
    # Recall does not depend on the machine, so the left panel has every machine's methods.
    rows = frame[frame["data_key"] == timed["data_key"].iloc[0]]
    caption = (
        "Relative recall@10 is the share of a held-out row's ten nearest rows that a method finds, where a distance is "
        "divided by the two rows' lengths. Up and to the left is better. "
        f"Each line runs through a method's sizes. {ABOUT_BITS} Times include fitting or tuning; the opponents are our "
        f"NumPy versions, which compiled code would speed up. {SEEDS_NOTE}{timing_note(timed)}{stale_note(timed)}"
    )
    subject = f"neighbours found for the bits and the time, on {dataset_title(rows['dataset'].iloc[0])}"
    yield FigureExhibit("frontier", caption, partial(_draw_one, rows, timed), subject=subject)
    for suffix, on, datasets in groups_by_kind(frame) if frame["dataset"].nunique() > 1 else []:
        caption = f"{_leaders(datasets)}{ABOUT_BITS}"
        caption += stale_note(pd.concat(datasets))
        draw = partial(_draw_several, datasets)
        yield FigureExhibit(f"frontier{suffix}", caption, draw, subject=f"neighbours found for the bits{on}")

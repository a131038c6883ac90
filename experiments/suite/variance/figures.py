"""Figures 4 and 5."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from experiments.figures.cell_tables import failure_mark, headline_dim, interval_text, percent
from experiments.figures.conclusions import at_headline
from experiments.figures.dataset_groups import dataset_groups
from experiments.figures.exhibit import Exhibit, FigureExhibit, TableExhibit
from experiments.figures.lines import add_legend, set_title
from experiments.figures.method_groups import method_groups
from experiments.figures.naming import (
    by_dataset,
    by_method,
    current_record,
    dataset_label,
    dataset_title,
    method_label,
    stale_mark,
    stale_note,
)
from experiments.figures.styles import style_for, style_of
from experiments.figures.tables import Table, number
from experiments.figures.theme import INK, PAGE_WIDTH, SMALL_TYPE, grid_shape, name_figure, new_figure, plain_number
from experiments.records.record import decode_array
from experiments.suite.variance.pairs import RIVALS, enron_first, lowest_table, share_lowest
from experiments.support.messages import listed
from experiments.support.paths import folder_name

_BOXES = "Boxes span the quartiles, and whiskers up to 1.5 times that."
_METHODS_IN_VIEW = 3


def _trials(rows: pd.DataFrame, name: str) -> np.ndarray:
    return np.concatenate([decode_array(record.arrays[name]) for record in rows["record"]])


def _second_steps(frame: pd.DataFrame) -> pd.DataFrame:
    """On binary vectors Cabin is BinSketch."""
    steps = frame[frame["dim"] > 0]
    return steps.assign(label=steps["label"].str.replace(r"^Cabin\b", "BinSketch", regex=True))


def _draw_boxes(axes: Axes, trials: dict[str, np.ndarray], order: list[str], colour: str, width: float) -> None:
    values = pd.DataFrame({"at": np.repeat(list(trials), [len(part) for part in trials.values()])})
    sns.boxplot(
        values.assign(error=np.concatenate(list(trials.values()))), x="at", y="error", order=order, width=width,
        linecolor=colour, linewidth=0.8, boxprops={"facecolor": to_rgba(colour, 0.25)}, medianprops={"linewidth": 1.4},
        flierprops={"marker": ".", "markersize": 1.5, "markeredgecolor": colour}, ax=axes,
    )  # fmt: skip
    axes.grid(False, axis="x")
    axes.set(xlabel="", ylabel="")


def _draw_figure_4(datasets: list[pd.DataFrame]) -> Figure:
    width = min(PAGE_WIDTH, 1.7 * len(datasets) + 0.8)
    figure = new_figure(3.6, width)
    colour = style_for("cabin").colour
    grid = figure.subplots(2, len(datasets), squeeze=False)
    for (one_pair, all_pairs), rows in zip(grid.T, datasets, strict=True):
        for axes, name in ((one_pair, "errors"), (all_pairs, "average_errors")):
            _draw_boxes(axes, {"": _trials(rows, name)}, [""], colour, 0.35)
            axes.set_xticks([])
        one_pair.axhline(0, color=INK, linewidth=0.6, zorder=1)
        set_title(one_pair, dataset_label(rows) + stale_mark(rows), width=int(9 * width / len(datasets)))
        one_pair.set_xlabel(f"distance {rows['pair_distance'].iloc[0]:,.0f}", fontsize=SMALL_TYPE)
    grid[0, 0].set_ylabel("Error of one pair")
    grid[1, 0].set_ylabel("Mean |error| of all pairs")
    figure.align_ylabels()
    return figure


def _figures_4(binem: pd.DataFrame) -> Iterator[Exhibit]:
    for suffix, on, datasets in dataset_groups(binem, most=7):
        rows = pd.concat(datasets)
        caption = (
            f"The error HD(u, v) − 2·HD(u′, v′) that BinEm adds, over {current_record(rows).cell.settings.trials:,} "
            f"draws: for one random pair, and its mean size over all pairs of up to {rows['n_rows'].max():,.0f} rows. "
            f"{_BOXES}{stale_note(rows)}"
        )
        draw = partial(_draw_figure_4, datasets)
        subject = f"the error of the first step, BinEm{on}"
        yield FigureExhibit(
            f"figure4{suffix}", caption, draw, subject=subject, is_extra=bool(suffix), methods=["binem"]
        )


def _draw_size(axes: Axes, steps: pd.DataFrame, order: list[str]) -> None:
    """The scale holds the three best methods. One that lies beyond it is marked at the edge, with its median."""
    done = by_method(steps[steps["status"] == "ok"])
    trials = {rows["method"].iloc[0]: _trials(rows, "errors") for rows in done}
    ends = sorted((np.quantile(errors, [0.005, 0.995]) for errors in trials.values()), key=lambda both: abs(both).max())
    reach = np.max(np.abs(ends[:_METHODS_IN_VIEW]), initial=1)
    # Each side of 0 has room for an arrow.
    low = np.min(ends[:_METHODS_IN_VIEW], initial=-0.6 * reach)
    high = np.max(ends[:_METHODS_IN_VIEW], initial=0.6 * reach)
    for rows in by_method(steps):
        method = rows["method"].iloc[0]
        mark = partial(axes.text, order.index(method), rotation=90, ha="center", size=SMALL_TYPE, color=INK)
        if method not in trials:
            mark(low, failure_mark(rows), va="bottom")
            continue
        _draw_boxes(axes, {method: trials[method]}, order, style_of(rows).colour, 0.6)
        if (median := np.median(trials[method])) < low:
            mark(low, f"← {plain_number(round(median))}", va="bottom")
        elif median > high:
            mark(high, f"{plain_number(round(median))} →", va="top")
    axes.axhline(0, color=INK, linewidth=0.6, zorder=1)
    margin = (high - low) / 12
    axes.set(xticks=[], xlim=(-0.6, len(order) - 0.4), ylim=(low - margin, high + margin))


def _draw_figure_5(steps: pd.DataFrame) -> Figure:
    methods = by_method(steps)
    sizes = list(steps.groupby("dim"))
    down, across = grid_shape(len(sizes))
    figure = new_figure(2.0 * down + 0.7, PAGE_WIDTH if across > 1 else PAGE_WIDTH / 2)
    for panel, (dim, rows) in enumerate(sizes):
        axes = figure.add_subplot(down, across, panel + 1)
        _draw_size(axes, rows, [method["method"].iloc[0] for method in methods])
        axes.set_ylabel("" if panel % across else "Hamming error")
        set_title(axes, f"{dim:,} dimensions")
    colours = {method_label(rows): style_of(rows).colour for rows in methods}
    boxes = [Patch(label=label, facecolor=to_rgba(own, 0.25), edgecolor=own) for label, own in colours.items()]
    add_legend(figure, boxes)
    name_figure(figure, dataset_label(steps))
    return figure


def _figures_5(steps: pd.DataFrame) -> Iterator[Exhibit]:
    for position, dataset in enumerate(enron_first(steps)):
        for method_group in method_groups(dataset):
            rows = dataset[dataset["method"].isin(method_group.methods)]
            caption = (
                f"The error of the second step, over {current_record(rows).cell.settings.trials:,} seeds: "
                f"HD(u′, v′) less its estimate, for the BinEm vectors of one random pair of {dataset_label(rows)}, "
                f"which are {dataset['pair_distance'].max():,.0f} apart. "
                "The methods of one size share a scale, in the legend's order. An arrow gives a median that is off it. "
                f"{_BOXES}{method_group.about}{stale_note(rows)}"
            )
            name = folder_name(f"figure5{method_group.suffix}" + (f"_{rows['dataset'].iloc[0]}" if position else ""))
            draw = partial(_draw_figure_5, rows)
            subject = f"the error of the second step{method_group.subject}"
            yield FigureExhibit(
                name, caption, draw, subject=subject, is_extra=name != "figure5", methods=method_group.methods
            )


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    binem = frame[(frame["method"] == "binem") & (frame["status"] == "ok")]
    steps = _second_steps(frame)
    found = list(_figures_4(binem)) if len(binem) else []
    if (steps["status"] == "ok").any():
        found += _figures_5(steps)
    if table := lowest_table(steps):
        found.append(Exhibit.of_table("lowest_variance", table, "how often BinSketch varies least"))
    for position, rows in enumerate(enron_first(steps)):
        name = folder_name(f"spread_{rows['dataset'].iloc[0]}")
        subject = f"the spread of the second step on {dataset_title(rows['dataset'].iloc[0])}"
        found.append(TableExhibit(name, partial(_spread_table, rows), subject=subject, is_extra=position > 0))
    return found


def is_in_range(rows: pd.DataFrame) -> "pd.Series[bool]":
    """An estimator that is saturated or far off hardly varies, so its spread counts only if its bias is no larger."""
    return rows["mean_error"].abs() <= rows["std_error"]


def _spread_and_bias(rows: pd.DataFrame) -> str:
    measured = rows[rows["status"] == "ok"]
    if measured.empty:
        return failure_mark(rows)
    mark = "" if is_in_range(measured).all() else "*"
    return f"{number(measured['std_error'].mean())} ({-measured['mean_error'].mean():+.1f}){mark}"


def _spread_table(steps: pd.DataFrame) -> Table:
    dims = sorted(steps["dim"].unique())
    rows = [
        [method_label(method), *(_spread_and_bias(method[method["dim"] == dim]) for dim in dims)]
        for method in by_method(steps)
    ]
    caption = (
        f"The second step on one pair of {dataset_label(steps)}: the standard deviation of its estimate and, in "
        f"brackets, its bias. * is out of range: its bias is the larger of the two.{stale_note(steps)}"
    )
    return Table(caption, ["Method", *(f"d = {dim}" for dim in dims)], rows)


def conclusion(frame: pd.DataFrame) -> list[str]:
    rows = at_headline(_second_steps(frame))
    if rows.empty:
        return []
    far_off = [method_label(method) for method in by_method(rows[~is_in_range(rows)])]
    bias = f"Far off on Figure 5's pair: {listed(far_off)}." if far_off else "No method is far off on Figure 5's pair."
    if not (share := share_lowest(rows, "cabin", RIVALS)).n:
        return [bias]
    where = f"On {dataset_label(frame)} at d = {headline_dim(frame):,}"
    return [f"{where}, BinSketch varies least for {interval_text(share, percent)} of {share.n:,} random pairs.", bias]


def summary(frame: pd.DataFrame) -> list[Table]:
    tables = list(map(_spread_table, by_dataset(_second_steps(frame))))
    tables += filter(None, [lowest_table(_second_steps(frame))])
    measures = {
        "Pair's distance": "pair_distance",
        "Mean error": "mean_error",
        "Std": "std_error",
        "MAE, all pairs": "mae",
    }
    binem = frame[(frame["method"] == "binem") & (frame["status"] == "ok")]
    if len(binem):
        tables.append(Table("BinEm alone.", list(measures), [[number(binem[key].mean()) for key in measures.values()]]))
    return tables

"""The paper's bounds, beside what was observed."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.comparing.intervals import Interval, interval_of, share_interval
from experiments.figures.cell_tables import failure_mark, headline_dim, times, whole
from experiments.figures.conclusions import at_headline
from experiments.figures.dataset_groups import dataset_groups
from experiments.figures.exhibit import Exhibit, FigureExhibit
from experiments.figures.lines import add_legend, legend_entries, line_style, measured, set_title
from experiments.figures.naming import by_dataset, by_method, dataset_label, method_label, stale_note
from experiments.figures.tables import Table, number
from experiments.figures.theme import INK, new_figure, plain_log_axis
from experiments.suite.theory.measure import CHANCES, SIZED_CHANCE
from experiments.support.messages import listed

_TAILS = {"lemma1": "Lemma 1", "lemma2": "Lemma 2", "theorem2": "Theorem 2"}
_BOUND: dict[str, Any] = {"color": "#999999", "linewidth": 1.6, "zorder": 1}
_BINOMIAL: dict[str, Any] = {"color": INK, "linewidth": 0.7, "zorder": 2}


def tail(rows: pd.DataFrame, result: str, chance: float, comparisons: int = 1) -> Interval:
    """Of one method's trials, over all its seeds."""
    if (rows := measured(rows, f"{result}_trials")).empty:
        return Interval.unknown()
    trials = rows[f"{result}_trials"]
    return share_interval(round((trials * rows[f"{result}_tail_{chance}"]).sum()), trials.sum(), comparisons)


def kept_share(rows: pd.DataFrame, lemma: str, comparisons: int = 1) -> Interval:
    if (rows := measured(rows, f"{lemma}_trials")).empty:
        return Interval.unknown()
    trials, means, spreads = (rows[f"{lemma}_{name}"] for name in ("trials", "mean", "std"))
    mean = np.average(means, weights=trials)
    spread = np.sqrt(np.average(spreads**2 + (means - mean) ** 2, weights=trials))
    return interval_of(mean, spread, trials.sum(), comparisons)


def _draw_tails(axes: Axes, dataset: pd.DataFrame, result: str) -> None:
    chances = np.array(CHANCES)
    axes.plot(chances, chances, **_BOUND)
    if f"{result}_binomial_{SIZED_CHANCE}" in dataset:
        axes.plot(chances, [dataset[f"{result}_binomial_{chance}"].mean() for chance in CHANCES], **_BINOMIAL)
    for position, rows in enumerate(by_method(dataset)):
        seen, lows, highs, _ = np.array([tail(rows, result, chance) for chance in CHANCES]).T
        style = line_style(rows) | {"linestyle": ""}
        strayed = seen > 0
        axes.vlines(chances[strayed], lows[strayed], highs[strayed], color=style["color"], linewidth=0.8)
        axes.plot(chances[strayed], seen[strayed], **style)
        # These would hide each other.
        axes.plot(1.15**position * chances[~strayed], highs[~strayed], **style | {"marker": "v", "markersize": 5})
    axes.set(xscale="log", yscale="log", xlim=(0.007, 0.7), ylim=(1e-4, 1.6))
    axes.set_xticks([0.01, 0.05, 0.5], ["0.01", "0.05", "0.5"])
    axes.set_xticks([], minor=True)
    plain_log_axis(axes.yaxis)


def _draw_ones(axes: Axes, dataset: pd.DataFrame) -> None:
    methods = by_method(dataset)
    axes.axhline(0.5, **_BOUND)
    for position, rows in enumerate(methods):
        found = kept_share(rows, "lemma4")
        style = line_style(rows)
        axes.vlines(position, found.low, found.high, color=style["color"], linewidth=0.8)
        axes.plot(position, found.estimate, **style)
    axes.set(xlim=(-0.7, len(methods) - 0.3), xticks=[], ylabel="Ones for each non-zero")
    axes.margins(y=0.2)


def _draw(datasets: list[pd.DataFrame]) -> Figure:
    figure = new_figure(1.9 * len(datasets) + 0.7)
    grid = figure.subplots(len(datasets), 4, squeeze=False, width_ratios=[3, 3, 3, 1.3])
    for (*of_tails, of_ones), rows in zip(grid, datasets, strict=True):
        for axes, (result, title) in zip(of_tails, _TAILS.items(), strict=True):
            _draw_tails(axes, rows, result)
            set_title(axes, f"{dataset_label(rows)}: {title}" if result == "lemma1" else title, width=26)
        of_tails[0].set_ylabel("Share of trials that stray")
        _draw_ones(of_ones, rows)
        set_title(of_ones, "Lemma 4")
    for axes in grid[-1, :3]:
        axes.set_xlabel("Chance that the paper allows")
    entries = legend_entries(pd.concat(datasets))
    for entry in entries:
        entry.set_linestyle("")
    rules = [Line2D([], [], label="The bound", **_BOUND), Line2D([], [], label="Fair coins, exactly", **_BINOMIAL)]
    add_legend(figure, [*entries, *rules])
    return figure


def overshoot(rows: pd.DataFrame) -> float:
    """The prescribed size over one that would do. NaN if even the prescribed size does not."""
    return float(rows["prescribed_bits"].max() / rows["sufficient_bits"].astype(float).max(skipna=False))


def _size_table(frame: pd.DataFrame) -> Table:
    lines = []
    for dataset in by_dataset(frame[frame["dim"] == headline_dim(frame)]):
        for rows in by_method(dataset):
            cells = [failure_mark(rows)] * 5
            if len(done := measured(rows, "prescribed_bits")):
                errors = [number(done[column].mean()) for column in ("promised_error", "observed_error")]
                sufficient = done["sufficient_bits"].astype(float).max(skipna=False)
                cells = [whole(done["prescribed_bits"].max()), *errors, whole(sufficient), times(overshoot(done))]
            lines.append([dataset_label(rows), method_label(rows), *cells])
    caption = (
        f"Theorem 2 at δ = {SIZED_CHANCE}. At the prescribed size, that share of random pairs errs by more than the "
        "error seen. The size that would do is the least that surely keeps the promise, for random pairs and for the "
        f"farthest pair of long rows; there is none if the prescribed size does not.{stale_note(frame)}"
    )
    header = ["Dataset", "Method", "Bits prescribed", "Error promised", "Error seen", "Bits that would do", "Overshoot"]
    return Table(caption, header, lines)


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    found: list[Exhibit] = []
    if len(done := at_headline(frame).drop(columns="record")):
        for suffix, on, datasets in dataset_groups(done, most=3):
            caption = (
                "How often a random pair strays as far as the paper says that it does with at most a given chance. A "
                "point above the grey line breaks the bound. Bars are 95% intervals, and a triangle is the top of one "
                f"where no trial strayed. Lemma 4 is at {headline_dim(frame):,} bits.{stale_note(pd.concat(datasets))}"
            )
            draw = partial(_draw, datasets)
            subject = f"the lemmas and the theorem{on}"
            found.append(FigureExhibit(f"theory{suffix}", caption, draw, subject=subject, is_extra=bool(suffix)))
    return [*found, Exhibit.of_table("theorem_sizes", _size_table(frame), "how many bits Theorem 2 asks for")]


def summary(frame: pd.DataFrame) -> list[Table]:
    lines = [
        [title, method_label(rows), *(f"{tail(rows, result, chance).estimate:.4f}" for chance in CHANCES)]
        for result, title in _TAILS.items()
        for rows in by_method(at_headline(frame))
    ]
    caption = f"The share of trials on {dataset_label(frame)} that stray as far as the paper gives each chance."
    return [Table(caption, ["Result", "Method", *map(str, CHANCES)], lines), _size_table(frame)]


def conclusion(frame: pd.DataFrame) -> list[str]:
    sentences = []
    for rows in by_method(at_headline(frame)):
        broken = [
            title
            for result, title in _TAILS.items()
            if any(tail(rows, result, chance, len(CHANCES)).side_of(chance) > 0 for chance in CHANCES)
        ]
        what = f"breaks the bound of {listed(broken)}" if broken else "is seen to break no bound"
        sentences.append(f"On {dataset_label(frame)}, {method_label(rows)} {what}.")
    return sentences

"""A line for each method, with its intervals; the marks of its failures; and the legend."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from experiments.comparing.paired import means_of
from experiments.figures.method_groups import OURS
from experiments.figures.naming import STALE_NOTE, by_method, method_label
from experiments.figures.styles import PALE, is_known, plain_name, style_of
from experiments.figures.theme import INK, SMALL_TYPE, wrapped

SEEDS_NOTE = "Points are means over seeds, and bars their 95% intervals, where there are three seeds or more."
_LANES = {"dns": "DNS", "oom": "OOM", "error": "error"}
# In points. Some markers look smaller than others of their size.
_EXTRA_SIZE = {"*": 3, "P": 1, "X": 1, "D": -0.7}
_LANE_HEIGHT = 8
_MARK_WIDTH = 5.5


def line_style(rows: pd.DataFrame) -> dict[str, Any]:
    """Cabin, our methods and the user's stand out."""
    method = rows["method"].iloc[0]
    colour, marker, dashes = style_of(rows)
    leads = plain_name(method) in ("cabin", "cabin_authors", *OURS) or not is_known(method)
    return {
        "color": colour,
        "linestyle": (0, dashes) if dashes else "-",
        "linewidth": 1.4 if leads else 0.9,
        "marker": marker,
        "markersize": (4.5 if leads else 4) + _EXTRA_SIZE.get(marker, 0),
        "markeredgecolor": "white",
        "markeredgewidth": 0.3,
        "zorder": 4 if leads else 2.5 if colour == PALE else 3,
    }


def measured(rows: pd.DataFrame, *columns: str) -> pd.DataFrame:
    if not set(columns) <= set(rows):
        return rows[:0]
    return rows[(rows["status"] == "ok") & rows[list(columns)].notna().all(axis=1)]


def seeds_of_points(rows: pd.DataFrame) -> list[set[int]]:
    return [set(seeds) for _, seeds in measured(rows, "seed").groupby(["method", "dim"])["seed"]]


def fewest_solid_seeds(rows: pd.DataFrame) -> float:
    """A point is solid if it has this many seeds, and otherwise rough."""
    counts = [len(seeds) for seeds in seeds_of_points(rows)] or [0]
    # Half of the upper quartile, so that a few points with extra seeds do not make the others look rough.
    return float(np.quantile(counts, 0.75, method="higher")) / 2


def _draw_rough_points(axes: Axes, points: pd.DataFrame, styles: dict[str, dict[str, Any]]) -> None:
    for method, own in points.groupby("method"):
        style = styles[str(method)]
        hollow = {"markerfacecolor": "white", "markeredgecolor": style["color"], "markeredgewidth": 0.6, "zorder": 2}
        axes.plot(own["x"], own["mean"], **style | hollow | {"linestyle": "", "alpha": 0.7})


def draw_lines(
    axes: Axes, rows: pd.DataFrame, measure: str, x: str = "dim", varies: bool = False, fewest_seeds: float = 0
) -> None:
    """If the measure ``varies`` much with the seed, the methods are set a little apart, so that their bars do not
    hide each other, and a point with under ``fewest_seeds`` is hollow and stands alone."""
    rows = measured(rows, measure, x)
    point = ["method", "dim"]
    if rows.empty:
        return
    points = means_of(rows, point, measure, is_log=not varies).assign(x=rows.groupby(point)[x].mean().astype(float))
    points = points.reset_index()
    styles = {own["method"].iloc[0]: line_style(own) for own in by_method(rows)}
    if varies:
        if len(styles) > 1:
            points["x"] *= points["method"].map(dict(zip(styles, np.geomspace(0.93, 1.075, len(styles)), strict=True)))
        # The points that have most seeds are solid, even if a level line has far more.
        is_rough = points["n"] < min(fewest_seeds, points["n"].max())
        _draw_rough_points(axes, points[is_rough], styles)
        # Such a measure is a score, which lies between about 0 and 1.
        points = points.assign(
            low=points["low"].clip(lower=points["mean"].clip(upper=0)), high=points["high"].clip(upper=1)
        )[~is_rough]
        styles = {method: style for method, style in styles.items() if method in set(points["method"])}
    colours = {method: style["color"] for method, style in styles.items()}
    n_earlier = len(axes.lines)
    sns.lineplot(
        points, x="x", y="mean", hue="method", hue_order=list(styles), palette=colours, estimator=None, sort=False,
        legend=False, ax=axes,
    )  # fmt: skip
    for line, style in zip(axes.lines[n_earlier:], styles.values(), strict=True):
        line.set(**style)
    bars = [[(at, low), (at, high)] for at, low, high in points[["x", "low", "high"]].to_numpy()]
    shades = list(points["method"].map(colours))
    axes.add_collection(LineCollection(bars, colors=shades, linewidths=0.8, alpha=0.7), autolim=False)
    # The bars of a few seeds can be very long, and would squeeze a logarithmic axis.
    for end in ("low", "high") if varies else ():
        axes.update_datalim(points[["x", end]].dropna().to_numpy(), updatex=False)
    axes.autoscale_view()
    axes.set(xlabel="", ylabel="")


def draw_level(axes: Axes, rows: pd.DataFrame, measure: str) -> None:
    """For a method whose size is fixed."""
    if len(rows := measured(rows, measure)):
        axes.axhline(rows[measure].mean(), **{**line_style(rows), "marker": "", "linewidth": 1.2})


def count_lanes(rows: pd.DataFrame) -> int:
    return len(_LANES.keys() & set(rows["status"]))


def set_title(axes: Axes, title: str, n_lanes: int = 0, width: int = 34) -> None:
    axes.set_title(wrapped(title, width), y=1, pad=4 + _LANE_HEIGHT * n_lanes + 2 * bool(n_lanes))


def mark_failures(axes: Axes, rows: pd.DataFrame) -> None:
    """In a lane above the panel for each kind of failure: the method's marker, over the dimension."""
    figure = axes.get_figure(root=True)
    (left, right) = np.log(axes.get_xlim())
    for lane, status in enumerate(status for status in _LANES if (rows["status"] == status).any()):
        height = 2 + _LANE_HEIGHT * (lane + 0.5)
        axes.annotate(
            _LANES[status], (0, 1), (-5, height), xycoords="axes fraction", textcoords="offset points",
            ha="right", va="center_baseline", fontsize=SMALL_TYPE - 0.5, color=INK,
        )  # fmt: skip
        for dim, failed in rows[rows["status"] == status].groupby("dim"):
            methods = by_method(failed)
            # Marks at an end of the axis spread inward.
            share = (np.log(dim) - left) / (right - left)
            for position, method in enumerate(methods):
                shift = _MARK_WIDTH * (position - share * (len(methods) - 1))
                where = offset_copy(axes.get_xaxis_transform(), figure, shift, height, units="points")
                style = line_style(method)
                style["markersize"] += 1.2
                axes.plot(dim, 1, transform=where, clip_on=False, scalex=False, scaley=False, in_layout=False, **style)


def legend_entries(frame: pd.DataFrame, levels: tuple[str, ...] = ("density_only",)) -> list[Line2D]:
    """``levels`` are the methods that are drawn without markers."""
    entries = []
    for rows in by_method(frame):
        style = line_style(rows) | ({"marker": "", "linewidth": 1.2} if rows["method"].iloc[0] in levels else {})
        entries.append(Line2D([], [], label=method_label(rows), **style))
    return entries


def add_legend(figure: Figure, entries: Sequence[Artist], beside: bool = False) -> None:
    """Outside the panels, so that it can cover no data."""
    labels = [wrapped(str(entry.get_label()), 40) for entry in entries]
    longest = max(len(line) for label in labels for line in label.splitlines())
    growth = FontProperties(size=matplotlib.rcParams["legend.fontsize"]).get_size_in_points() / SMALL_TYPE
    most = max(1, int(figure.get_figwidth() / (0.45 + 0.055 * longest) / growth))
    n_lines = -(-len(labels) // most)
    location = (
        {"loc": "outside right center"}
        if beside
        else {"loc": "outside lower center", "ncols": -(-len(labels) // n_lines)}
    )
    stale = STALE_NOTE.partition(":")[0] if any("†" in label for label in labels) else None
    options: dict[str, Any] = {"handlelength": 2.8, "columnspacing": 1.2, "labelspacing": 0.35, **location}
    figure.legend(entries, labels, title=stale, title_fontsize=SMALL_TYPE, **options)

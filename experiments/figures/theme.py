"""One theme for all figures. They are drawn at the size at which a journal prints them."""

import math
import textwrap
from typing import Any

import matplotlib
import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

# In inches, across two columns.
PAGE_WIDTH = 7.0
SMALL_TYPE, INK = 7, "#333333"
THEME: Any = {
    **sns.axes_style("ticks"),
    **sns.plotting_context("paper"),
    # It comes with matplotlib, so figures are the same on every machine.
    "font.sans-serif": ["DejaVu Sans"],
    **dict.fromkeys(("font.size", "axes.labelsize"), 8),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), SMALL_TYPE),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.6),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size", "xtick.major.pad", "ytick.major.pad"), 2.5),
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#ebebeb",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "xtick.minor.size": 1.5,
    "figure.constrained_layout.w_pad": 0.06,
    "pdf.fonttype": 42,
}
# Users' names must not be read as mathematics, and a figure's size is part of its LaTeX.
_FIXED = {"text.parse_math": False, "text.usetex": False, "savefig.bbox": None}


def theme() -> Any:
    """Whatever the user has set, in a matplotlibrc or in rcParams, goes before ours."""
    current = matplotlib.rcParams
    in_file = matplotlib.rc_params_from_file(matplotlib.matplotlib_fname(), use_default_template=False)
    is_own_file = not matplotlib.matplotlib_fname().startswith(matplotlib.get_data_path())
    theirs = {
        key for key in THEME if current[key] != matplotlib.rcParamsDefault[key] or (is_own_file and key in in_file)
    }
    ours = {key: value for key, value in THEME.items() if key not in theirs}
    if "font.size" in theirs:
        scale = current["font.size"] / THEME["font.size"]
        ours |= {
            key: scale * value for key, value in ours.items() if key.endswith(("labelsize", "titlesize", "fontsize"))
        }
    return ours | _FIXED


def new_figure(height: float, width: float = PAGE_WIDTH) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def grid_shape(n_panels: int) -> tuple[int, int]:
    """How many panels go down, and how many across. Four make a square."""
    across = 2 if n_panels == 4 else min(3, n_panels)
    return math.ceil(n_panels / across), across


def name_figure(figure: Figure, title: str) -> None:
    """For one whose panels are all of one dataset."""
    figure.suptitle(wrapped(title, 90), x=0.01, ha="left", size=matplotlib.rcParams["axes.titlesize"], weight="bold")


def wrapped(label: str, width: int) -> str:
    return textwrap.fill(label, width, max_lines=4, placeholder="…")


def tick_label(dataset_label: str) -> str:
    """What is in brackets after the name gets a line of its own."""
    return "\n".join(wrapped(part, 16) for part in dataset_label.replace(" (", "\n(", 1).splitlines())


def plain_number(value: float, _: object = None) -> str:
    return f"{value:,.10f}".rstrip("0").rstrip(".").replace("-", "−")


def plain_log_axis(axis: Any, sparse: bool = False) -> None:
    """Label a logarithmic axis with ordinary numbers. A short horizontal one has room for few."""
    low, high = axis.get_view_interval()
    if high > (40 if sparse else 300) * low:
        steps = [1]
    elif high > 30 * low or sparse:
        steps = [1, 3]
    elif high > 4 * low:
        steps = [1, 2, 5]
    else:
        steps = list(range(1, 10))
    axis.set_major_locator(LogLocator(subs=steps, numticks=4 if sparse and steps == [1] else 12))
    axis.set_major_formatter(FuncFormatter(plain_number))
    axis.set_minor_locator(NullLocator())


def dimension_axis(axes: Axes, dims: list[int]) -> None:
    axes.set_xscale("log")
    axes.set_xlim(min(dims) / 1.25, max(dims) * 1.25)
    span = np.log(max(dims) / min(dims))
    ticks = [dims[0]]
    for dim in dims[1:]:
        if np.log(dim / ticks[-1]) > span / 4.5:
            ticks.append(dim)
    axes.set_xticks(ticks, [f"{dim:,}" for dim in ticks])
    axes.set_xticks([dim for dim in dims if dim not in ticks], [], minor=True)

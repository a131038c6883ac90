"""The paper's usual figure: a measure against the dimension, with a panel for each dataset."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.figures.cell_tables import limits_note
from experiments.figures.dataset_groups import dataset_groups
from experiments.figures.exhibit import Exhibit, FigureExhibit
from experiments.figures.lines import (
    SEEDS_NOTE,
    add_legend,
    count_lanes,
    draw_level,
    draw_lines,
    fewest_solid_seeds,
    legend_entries,
    mark_failures,
    measured,
    set_title,
)
from experiments.figures.method_groups import method_groups
from experiments.figures.naming import by_method, dataset_label, stale_note
from experiments.figures.styles import is_known
from experiments.figures.theme import INK, dimension_axis, grid_shape, new_figure, plain_log_axis
from experiments.planning.experiment import Measure


class Control(NamedTuple):
    """A level that the methods are read against."""

    label: str
    value: float
    dashes: tuple[float, ...]

    @property
    def style(self) -> dict[str, Any]:
        return {"label": self.label, "color": INK, "linestyle": (0, self.dashes), "linewidth": 1.1, "zorder": 5}


class Panel(NamedTuple):
    title: str
    rows: pd.DataFrame
    measure: Measure
    # What a solid point needs.
    fewest_seeds: float
    control: Control | None = None


def _is_level(panel: Panel) -> "pd.Series[bool]":
    """For the methods that have one size, where a level line can stand for them."""
    return panel.rows["method"] == "density_only" if panel.measure.log else panel.rows["fixed_size"]


def _draw(axes: Axes, panel: Panel, dims: list[int], n_lanes: int) -> None:
    rows = panel.rows
    measure = panel.measure
    is_level = _is_level(panel)
    draw_lines(axes, rows[~is_level], measure.column, varies=not measure.log, fewest_seeds=panel.fewest_seeds)
    for level in by_method(rows[is_level]):
        draw_level(axes, level, measure.column)
    if panel.control:
        axes.axhline(panel.control.value, **panel.control.style)
    dimension_axis(axes, dims)
    if not measure.log:
        # No score passes 1.
        axes.set_ylim(top=min(axes.get_ylim()[1], 1.02))
    elif len(found := measured(rows, measure.column)):
        error_axis(axes, found[measure.column])
    mark_failures(axes, rows)
    set_title(axes, panel.title, n_lanes)


def error_axis(axes: Axes, values: "pd.Series[float]") -> None:
    """Logarithmic, but for a straight piece at the foot if some value is 0."""
    positive = values[values > 0]
    if len(positive) == len(values):
        axes.set(yscale="log", ylim=(positive.min() / 1.3, positive.max() * 1.3))
        plain_log_axis(axes.yaxis)
    else:
        axes.set_yscale("symlog", linthresh=1, linscale=0.4)
        axes.set_ylim(-0.2, max(values.max(), 1) * 1.3)
        axes.yaxis.set_major_formatter("{x:,.0f}")


def draw_panels(panels: Sequence[Panel]) -> Figure:
    down, across = grid_shape(len(panels))
    everything = pd.concat(panel.rows for panel in panels)
    figure = new_figure(3.2 if len(panels) == 1 else 2.15 * down + 0.75)
    grid = figure.subplots(down, across, squeeze=False).ravel()
    dims = sorted(everything["dim"].unique())
    n_lanes = max(count_lanes(panel.rows) for panel in panels)
    for position, (axes, panel) in enumerate(zip(grid, panels, strict=False)):
        _draw(axes, panel, dims, n_lanes)
        if position % across == 0 or panel.measure != panels[position - 1].measure:
            axes.set_ylabel(panel.measure.title)
        if position + across >= len(panels):
            axes.set_xlabel("Reduced dimension")
    for axes in grid[len(panels) :]:
        axes.remove()
    figure.align_ylabels()
    controls = {panel.control.label: panel.control.style for panel in panels if panel.control}
    levels = tuple(method for panel in panels for method in panel.rows["method"][_is_level(panel)].unique())
    entries = [*legend_entries(everything, levels), *(Line2D([], [], **style) for style in controls.values())]
    add_legend(figure, entries, beside=len(panels) == 1)
    return figure


def caveats(rows: pd.DataFrame) -> str:
    """What a caption must say of the very rows that it draws."""
    failed = rows["status"].isin(["oom", "dns"]).any()
    failures = f" A method's marker above a panel is where it failed. {limits_note(rows, brackets=False)}"
    return f"{failures if failed else ''}{stale_note(rows)}"


class Sheet(NamedTuple):
    """Some methods on some datasets: as much as one figure holds."""

    # Added to the figure's name, its subject and its caption.
    suffix: str
    subject: str
    about: str
    methods: list[str]
    datasets: list[pd.DataFrame]


def sheets(frame: pd.DataFrame) -> Iterator[Sheet]:
    """The first has the paper's methods and its datasets, as far as they were run."""
    # Figures may be drawn in other processes, and these need no records.
    frame = frame.drop(columns="record")
    for methods in method_groups(frame):
        rows = frame[frame["method"].isin(methods.methods)]
        has_marks = (rows["status"] != "skipped").groupby(rows["dataset"]).transform("any")
        for group in dataset_groups(rows[has_marks] if has_marks.any() else rows):
            suffix = methods.suffix + group.suffix
            subject = methods.subject + group.subject
            about = f"{methods.about} {SEEDS_NOTE}{caveats(pd.concat(group.datasets))}"
            yield Sheet(suffix, subject, about, methods.methods, group.datasets)


def line_figures(
    name: str, subject: str, caption: str, frame: pd.DataFrame, measure: Measure, reported: Sequence[str] = ()
) -> Iterator[Exhibit]:
    """The report shows the first, those with a user's method, and those whose suffixes are ``reported``."""
    for sheet in sheets(frame):
        panels = [Panel(dataset_label(rows), rows, measure, fewest_solid_seeds(rows)) for rows in sheet.datasets]
        has_users = not all(is_known(method) for rows in sheet.datasets for method in rows["method"].unique())
        yield FigureExhibit(
            name + sheet.suffix,
            caption + sheet.about,
            partial(draw_panels, panels),
            subject=subject + sheet.subject,
            is_extra=not (has_users or sheet.suffix in ("", *reported)),
            methods=sheet.methods,
        )

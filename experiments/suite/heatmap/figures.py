"""Figures 11 and 12 and Table 4."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import Figure

from experiments.figures.cell_tables import (
    ABOUT_INTERVALS,
    by_measure,
    failure_mark,
    headline_dim,
    mean_text,
    ratio_text,
    whole,
)
from experiments.figures.conclusions import ranking
from experiments.figures.dataset_groups import dataset_groups
from experiments.figures.exhibit import Exhibit, FigureExhibit, TableExhibit
from experiments.figures.lines import set_title
from experiments.figures.method_groups import method_groups, papers_cabin
from experiments.figures.naming import by_dataset, by_method, dataset_label, family_of, method_label, stale_note
from experiments.figures.tables import Table, number
from experiments.figures.theme import PAGE_WIDTH, name_figure, new_figure
from experiments.records.record import decode_array
from experiments.records.runs import Run
from experiments.suite.heatmap.times import measured, speed_up, time_table

_ROWS = "Row, from shortest to longest"


def _headline(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[frame["dim"] == headline_dim(frame)]


def _matrix(rows: pd.DataFrame) -> np.ndarray | None:
    """Of the first seed that has one."""
    for record in rows["record"]:
        if "thumbnail" in record.arrays:
            upper = decode_array(record.arrays["thumbnail"]).astype(float)
            return upper + np.triu(upper, 1).T
    return None


def _scale(matrices: list[np.ndarray]) -> Normalize:
    """A few long rows would otherwise leave all the rest in one colour."""
    return PowerNorm(0.5, 0, max(1, np.percentile(matrices, 98)))


def _show(axes: Axes, matrix: np.ndarray, norm: Normalize, colours: str) -> None:
    sns.heatmap(
        matrix, norm=norm, cmap=colours, square=True, cbar=False, xticklabels=False, yticklabels=False,
        rasterized=True, ax=axes,
    )  # fmt: skip


def _add_colour_bar(figure: Figure, panels: list[Axes], label: str, aspect: int) -> None:
    mesh = next(axes.collections[0] for axes in panels if axes.collections)
    top = mesh.get_clim()[1]
    ticks = [0, *(tick for power in range(9) for step in (1, 2, 5) if top / 60 < (tick := step * 10**power) <= top)]
    figure.colorbar(mesh, ax=panels, label=label, ticks=ticks, extend="max", shrink=0.9, aspect=aspect)


def _draw_figure_11(exact: np.ndarray, estimated: np.ndarray, cabin: pd.DataFrame) -> Figure:
    figure = new_figure(3.5)
    scale = _scale([exact, estimated])
    label = method_label(cabin)
    panels = figure.subplots(1, 2)
    for axes, matrix, title in zip(panels, (exact, estimated), ("Exact", f"Estimated: {label}"), strict=True):
        _show(axes, matrix, scale, "viridis")
        set_title(axes, title, width=48)
        axes.set_xlabel(_ROWS)
    _add_colour_bar(figure, list(panels), "Hamming distance", aspect=20)
    name_figure(figure, dataset_label(cabin))
    return figure


def _draw_figure_12(exact: np.ndarray, methods: list[pd.DataFrame]) -> Figure:
    errors = [None if (matrix := _matrix(rows)) is None else np.abs(matrix - exact) for rows in methods]
    scale = _scale([error for error in errors if error is not None])
    across = min(3, len(methods))
    down = -(-len(methods) // across)
    figure = new_figure(2.2 * down + 0.25, min(PAGE_WIDTH, 2.1 * across + 0.9))
    panels = list(figure.subplots(down, across, squeeze=False).ravel())
    for axes in panels:
        axes.set_axis_off()
    for axes, rows, error in zip(panels, methods, errors, strict=False):
        if error is None:
            axes.text(0.5, 0.5, failure_mark(rows), ha="center", transform=axes.transAxes)
            set_title(axes, method_label(rows))
        else:
            _show(axes, error, scale, "rocket")
            set_title(axes, f"{method_label(rows)}: MAE {number(rows['mae'].mean())}", width=30)
    _add_colour_bar(figure, panels, "Absolute error", aspect=14 * down)
    name_figure(figure, dataset_label(methods[0]))
    return figure


def _figures(dataset: pd.DataFrame) -> Iterator[Exhibit]:
    exact_rows = measured(dataset, "exact")
    if (exact := _matrix(exact_rows)) is None:
        return
    # A stale picture may be of other rows.
    checksum = exact_rows["record"].iloc[0].cell.data_checksum
    rows = _headline(dataset[[record.cell.data_checksum == checksum for record in dataset["record"]]])
    rows = rows[rows["dim"] > 0]
    shown = (
        f" Shown are {len(exact):,} evenly spaced rows of {exact_rows['n_rows'].iloc[0]:,.0f}, from the shortest to "
        f"the longest, at {headline_dim(dataset):,} dimensions and one seed.{stale_note(rows)}"
    )
    cabin = rows[rows["method"] == papers_cabin(rows)]
    if (estimated := _matrix(cabin)) is not None:
        caption = f"Exact and estimated Hamming distances in {dataset_label(dataset)}. Colours follow the square root."
        caption += shown
        draw = partial(_draw_figure_11, exact, estimated, cabin)
        yield FigureExhibit(
            "figure11",
            caption,
            draw,
            subject="exact and estimated distances, side by side",
            methods=list(cabin["method"]),
        )
    for method_group in method_groups(rows):
        # The paper's figure has no control.
        members = rows[rows["method"].isin(method_group.methods)]
        if not method_group.suffix and method_group.about:
            members = members[members["method"] != "density_only"]
        if _matrix(members) is not None:
            caption = (
                f"Each method's error in {dataset_label(dataset)}. Darker is better, on one scale that follows the "
                f"square root. MAE is over all pairs and seeds.{method_group.about}{shown}"
            )
            draw = partial(_draw_figure_12, exact, by_method(members))
            suffix = method_group.suffix
            subject = f"where each method errs{method_group.subject}"
            yield FigureExhibit(
                f"figure12{suffix}",
                caption,
                draw,
                subject=subject,
                is_extra=bool(suffix),
                methods=list(members["method"]),
            )


def table_4(frame: pd.DataFrame) -> Table:
    shown = _headline(frame)
    datasets = by_dataset(shown)
    rows = [
        [
            method_label(method),
            "–".join(dict.fromkeys(map(whole, method.get("bits_per_row", pd.Series([np.nan])).agg(["min", "max"])))),
            *(
                mean_text(dataset[dataset["method"] == method["method"].iloc[0]], "mae", interval=True)
                for dataset in datasets
            ),
        ]
        for method in by_method(shown)
    ]
    caption = f"Mean absolute error over all pairs, at {headline_dim(frame):,} dimensions.{ABOUT_INTERVALS}"
    caption += stale_note(shown)
    return Table(caption, ["Method", "Bits per row", *map(dataset_label, datasets)], rows)


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    """The paper draws them for Brain Cell, whose rows are genes."""

    def sort_key(rows: pd.DataFrame) -> tuple[bool, bool]:
        return rows["stand_in"].iloc[0], family_of(rows["dataset"].iloc[0]) not in ("braincell", "worm_genes")

    candidates = (list(_figures(dataset)) for dataset in sorted(by_dataset(frame), key=sort_key))
    tables = (
        TableExhibit(
            f"table4{suffix}",
            partial(table_4, pd.concat(datasets)),
            subject=f"the mean error over all pairs{subject}",
            is_extra=bool(suffix),
        )
        for suffix, subject, datasets in dataset_groups(frame)
    )
    return [*next(filter(None, candidates), []), *tables]


def timed_exhibits(run: Run) -> list[Exhibit]:
    return [Exhibit.of_table("heatmap_times", time_table(run.timed), "the time to compute a distance")]


def summary(frame: pd.DataFrame) -> list[Table]:
    columns = {"MAE": ("mae", number), "Bits per row": ("bits_per_row", whole)}
    caption = f"All pairs of {dataset_label(frame)} at d = {headline_dim(frame)}.{stale_note(frame)}"
    return [by_measure(_headline(frame), columns, caption)]


def timed_summary(timed: pd.DataFrame) -> list[Table]:
    return [] if measured(timed, "cabin").empty else [time_table(timed)]


def conclusion(frame: pd.DataFrame) -> list[str]:
    return ranking(frame[frame["method"] != "lossless"], "mae", "mean absolute error")


def timed_conclusion(timed: pd.DataFrame) -> list[str]:
    if measured(timed, "cabin").empty:
        return []
    dense, sparse = (ratio_text(speed_up(timed, rival)) for rival in ("dense", "exact"))
    return [f"Cham's speed is {dense} that of the paper's dense loop, and {sparse} that of exact sparse code."]

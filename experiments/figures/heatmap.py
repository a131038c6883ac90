"""Figures 11 and 12 and Table 4."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.image import AxesImage

from experiments.figures.cell_tables import by_measure, fraction, headline_dim, mean_text, times, timing_note, whole
from experiments.figures.conclusions import ranking
from experiments.figures.exhibit import Exhibit
from experiments.figures.panels import new_figure, styled
from experiments.figures.style import by_dataset, by_method, contended_mark, dataset_label, method_label, stale_note
from experiments.figures.tables import Table, number
from experiments.records.arrays import decode_array
from experiments.records.record import Record

_PANELS_ACROSS = 4


def _headline(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[frame["dim"] == headline_dim(frame)]


def measured(frame: pd.DataFrame, method: str) -> pd.DataFrame:
    rows = frame if method == "exact" else _headline(frame)
    return rows[(rows["method"] == method) & (rows["status"] == "ok")]


def _matrix(rows: pd.DataFrame) -> np.ndarray:
    upper = decode_array(rows["record"].iloc[0].arrays["thumbnail"]).astype(float)
    return upper + np.triu(upper, 1).T


def _show(axes: Axes, matrix: np.ndarray, title: str, norm: Normalize, colours: str) -> AxesImage:
    axes.set_title(title, loc="left", fontsize=8.5)
    axes.set_axis_off()
    return axes.imshow(matrix, norm=norm, cmap=colours, interpolation="nearest")


def _note(exact: pd.DataFrame, frame: pd.DataFrame) -> str:
    return (
        f"{dataset_label(exact)}: {len(_matrix(exact)):,} evenly spaced rows of {exact['n_rows'].iloc[0]:,.0f}, "
        f"from the shortest to the longest. Sketches have {headline_dim(frame):,} dimensions.{stale_note(frame)}"
    )


@styled
def _figure_11(frame: pd.DataFrame) -> Exhibit:
    exact, cabin = measured(frame, "exact"), measured(frame, "cabin")
    figure = new_figure(7.4, 3.4, _note(exact, frame))
    left, right = figure.subplots(1, 2)
    scale = Normalize(0, max(_matrix(exact).max(), _matrix(cabin).max(), 1))
    _show(left, _matrix(exact), "Exact", scale, "viridis")
    image = _show(right, _matrix(cabin), f"Estimated from {method_label(cabin)} sketches", scale, "viridis")
    figure.colorbar(image, ax=[left, right], label="Hamming distance", shrink=0.9)
    return Exhibit.of_figure("figure11", f"Exact and estimated distances in {dataset_label(frame)}.", figure)


@styled
def _figure_12(frame: pd.DataFrame) -> Exhibit:
    exact, rows = measured(frame, "exact"), _headline(frame)
    methods = by_method(rows[rows["status"] == "ok"])
    errors = [np.abs(_matrix(method) - _matrix(exact)) for method in methods]
    across = min(_PANELS_ACROSS, len(methods))
    down = -(-len(methods) // across)
    note = f"{_note(exact, frame)} Darker is better; the one scale follows the square root. MAE is over all pairs."
    figure = new_figure(max(4.5, 2.1 * across + 1), 2.3 * down, note)
    panels = figure.subplots(down, across, squeeze=False).ravel()
    scale = PowerNorm(0.5, 0, max(1, np.percentile(errors, 99)))
    for axes in panels:
        axes.set_axis_off()
    for axes, method, error in zip(panels, methods, errors, strict=False):
        image = _show(axes, error, f"{method_label(method)}, MAE {number(method['mae'].iloc[0])}", scale, "magma")
    figure.colorbar(image, ax=list(panels), label="Absolute error", extend="max", shrink=0.9)
    return Exhibit.of_figure("figure12", f"Each method's error in {dataset_label(frame)}.", figure)


def table_4(frame: pd.DataFrame) -> Table:
    shown = _headline(frame)
    datasets = by_dataset(shown)
    rows = [
        [
            method_label(method),
            "–".join(dict.fromkeys(map(whole, method.get("bits_per_row", pd.Series([np.nan])).agg(["min", "max"])))),
            *(mean_text(dataset[dataset["method"] == method["method"].iloc[0]], "mae") for dataset in datasets),
        ]
        for method in by_method(shown)
    ]
    caption = f"Mean absolute error over all pairs, at {headline_dim(frame):,} dimensions.{stale_note(shown)}"
    return Table(caption, ["Method", "Bits per row", *map(dataset_label, datasets)], rows)


def entry_seconds(dataset: pd.DataFrame) -> dict[str, float] | None:
    """Per entry of the matrix: the dense loop, our exact code, Cham, and Cham with its share of the sketching."""
    exact, cabin = measured(dataset, "exact"), measured(dataset, "cabin")
    if exact.empty or cabin.empty:
        return None
    return {
        "dense": exact["dense_loop_seconds_per_entry"].mean() if "dense_loop_seconds_per_entry" in exact else np.nan,
        "sparse": exact["seconds_per_entry"].mean(),
        "cham": cabin["seconds_per_entry"].mean(),
        "with_sketching": (cabin["seconds_per_entry"] + cabin["seconds"] / cabin["n_rows"] ** 2).mean(),
    }


def _time_table(frame: pd.DataFrame) -> Table:
    rows = []
    for dataset in by_dataset(frame):
        if seconds := entry_seconds(dataset):
            ratios = (times(seconds[rival] / seconds["with_sketching"]) for rival in ("dense", "sparse"))
            name = dataset_label(dataset) + contended_mark(dataset)
            rows.append([name, *(number(value * 1e9) for value in seconds.values()), *ratios])
    caption = (
        "Nanoseconds per entry of the distance matrix, and the speed-up of Cham, sketching included. The dense loop "
        f"is the paper's numpy.sum(u != v), timed on a sample of pairs on one thread."
        f"{timing_note(frame)}{stale_note(frame)}"
    )
    header = ["Dataset", "Dense loop (sampled)", "Exact sparse", "Cham", "With sketching", "Over dense", "Over sparse"]
    return Table(caption, header, rows)


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    found = []
    # A stale picture may be of other rows, so it is only set against an exact matrix of the same data and settings.
    for dataset in sorted(by_dataset(frame), key=lambda part: not part["dataset"].iloc[0].startswith("braincell")):
        exact = measured(dataset, "exact")
        if len(exact):
            rows = dataset[[_same_rows(record, exact["record"].iloc[0]) for record in dataset["record"]]]
            if len(measured(rows, "cabin")):
                found.append(_figure_11(rows))
            if "mae" in rows and _headline(rows)["mae"].notna().any():
                found.append(_figure_12(rows))
        if found:
            break
    return [*found, Exhibit.of_table("table4", table_4(frame)), Exhibit.of_table("heatmap_times", _time_table(frame))]


def _same_rows(record: Record, other: Record) -> bool:
    return record.cell.data_checksum == other.cell.data_checksum and record.cell.settings == other.cell.settings


def summary(frame: pd.DataFrame) -> list[Table]:
    columns = {"MAE": ("mae", number), "Recall@10": ("recall_at_10", fraction), "Bits per row": ("bits_per_row", whole)}
    caption = f"All pairs of {dataset_label(frame)} at d = {headline_dim(frame)}.{stale_note(frame)}"
    return [by_measure(_headline(frame), columns, caption), _time_table(frame)]


def conclusion(frame: pd.DataFrame) -> list[str]:
    sentences = ranking(frame[frame["method"] != "lossless"], "mae", "mean absolute error")
    if seconds := entry_seconds(frame):
        dense, sparse = (times(seconds[rival] / seconds["with_sketching"]) for rival in ("dense", "sparse"))
        sentences.append(
            f"Cham's speed is {dense} that of the paper's dense loop, and {sparse} that of exact sparse code."
        )
    return sentences

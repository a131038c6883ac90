"""Figures 4 and 5."""

import numpy as np
import pandas as pd

from experiments.figures.boxes import draw_box
from experiments.figures.cell_tables import failure_mark
from experiments.figures.conclusions import at_headline, ranking
from experiments.figures.exhibit import Exhibit
from experiments.figures.panels import new_figure, styled
from experiments.figures.style import (
    by_dataset,
    by_method,
    current_record,
    dataset_label,
    look,
    method_label,
    stale_mark,
    stale_note,
)
from experiments.figures.tables import Table, number
from experiments.records.arrays import decode_array
from experiments.support.paths import folder_name
from experiments.support.words import listed


def _trials(rows: pd.DataFrame, name: str) -> np.ndarray:
    return np.concatenate([decode_array(record.arrays[name]) for record in rows["record"]])


def _second_steps(frame: pd.DataFrame) -> pd.DataFrame:
    """On binary vectors Cabin is BinSketch."""
    steps = frame[frame["dim"] > 0]
    return steps.assign(label=steps["label"].str.replace(r"^Cabin\b", "BinSketch", regex=True))


@styled
def _figure_4(frame: pd.DataFrame) -> Exhibit:
    datasets = by_dataset(frame)
    note = (
        f"{current_record(frame).cell.settings.trials:,} draws of BinEm. h is the pair's Hamming distance. "
        f"All pairs are those of up to {frame['n_rows'].max():,.0f} sampled rows.{stale_note(frame)}"
    )
    figure = new_figure(max(4.5, 1.15 * len(datasets) + 1), 5, note)
    one_pair, all_pairs = figure.subplots(2, sharex=True)
    for position, rows in enumerate(datasets):
        draw_box(one_pair, _trials(rows, "errors"), position, look("cabin")[0], 0.45)
        draw_box(all_pairs, _trials(rows, "average_errors"), position, look("cabin")[0], 0.45)
    one_pair.axhline(0, color="#999999", linewidth=0.8, zorder=1)
    one_pair.set(ylabel="HD(u, v) − 2·HD(u′, v′)")
    one_pair.set_title("One pair", loc="left")
    all_pairs.set(ylabel="Mean absolute error", xlim=(-0.7, len(datasets) - 0.3), ylim=(0, None))
    all_pairs.set_title("All pairs", loc="left")
    names = [
        dataset_label(rows).replace(" (", "\n(") + f"{stale_mark(rows)}\nh = {rows['pair_distance'].iloc[0]:.0f}"
        for rows in datasets
    ]
    all_pairs.set_xticks(range(len(datasets)), names, fontsize=8)
    return Exhibit.of_figure("figure4", "The error that BinEm adds, over independent draws.", figure)


@styled
def _figure_5(frame: pd.DataFrame) -> Exhibit:
    datasets, methods, dims = by_dataset(frame), by_method(frame), sorted(frame["dim"].unique())
    note = (
        f"Error is HD(u′, v′) less its estimate, for one pair's BinEm vectors at distance h, over "
        f"{current_record(frame).cell.settings.trials:,} seeds. "
        f"The axis is linear within ±10 and logarithmic beyond.{stale_note(frame)}"
    )
    figure = new_figure(max(4.5, min(1.9, 15 / len(methods)) * len(methods) + 0.8), 2.0 * len(datasets) + 0.7, note)
    grid = figure.subplots(len(datasets), len(methods), squeeze=False, sharex=True, sharey="row")
    for panels, dataset in zip(grid, datasets, strict=True):
        for axes, method in zip(panels, methods, strict=True):
            name = method["method"].iloc[0]
            for position, dim in enumerate(dims):
                rows = dataset[(dataset["method"] == name) & (dataset["dim"] == dim)]
                if (rows["status"] == "ok").any():
                    draw_box(axes, _trials(rows[rows["status"] == "ok"], "errors"), position, look(name)[0])
                elif len(rows):
                    axes.text(position, 0, failure_mark(rows), rotation=90, ha="center", va="center", fontsize=7)
            axes.axhline(0, color="#999999", linewidth=0.8, zorder=1)
            axes.set_yscale("symlog", linthresh=10)
            axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.0f}".replace("-", "−"))
        panels[0].set_ylabel(f"{dataset_label(dataset)}\nerror (h = {dataset['pair_distance'].max():.0f})")
    for top, bottom, method in zip(grid[0], grid[-1], methods, strict=True):
        top.set_title(method_label(method), loc="left")
        bottom.set_xticks(range(len(dims)), list(map(str, dims)), rotation=90, fontsize=8)
        bottom.set(xlabel="Reduced dimension", xlim=(-0.7, len(dims) - 0.3))
    return Exhibit.of_figure("figure5", "The error of the second step, applied to one pair's BinEm vectors.", figure)


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    binem, steps = frame[(frame["method"] == "binem") & (frame["status"] == "ok")], _second_steps(frame)
    found = [draw(rows) for draw, rows in ((_figure_4, binem), (_figure_5, steps)) if (rows["status"] == "ok").any()]
    for rows in by_dataset(steps):
        found.append(Exhibit.of_table(folder_name(f"spread_{rows['dataset'].iloc[0]}"), _spread_table(rows)))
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
        f"The second step on {dataset_label(steps)}: the standard deviation of its estimate and, in brackets, its "
        f"bias. * is out of range: its bias is the larger of the two.{stale_note(steps)}"
    )
    return Table(caption, ["Method", *(f"d = {dim}" for dim in dims)], rows)


def conclusion(frame: pd.DataFrame) -> list[str]:
    rows = at_headline(_second_steps(frame))
    if rows.empty:
        return []
    far_off = [method_label(method) for method in by_method(rows[~is_in_range(rows)])]
    bias = f"Left out for their bias: {listed(far_off)}." if far_off else "No method is far off on average."
    return [*ranking(rows[is_in_range(rows)], "std_error", "standard deviation"), bias]


def summary(frame: pd.DataFrame) -> list[Table]:
    tables = list(map(_spread_table, by_dataset(_second_steps(frame))))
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

"""Clusters scored against the datasets' true classes."""

from functools import partial

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.figures.cell_tables import fraction, headline_dim, mean_text
from experiments.figures.exhibit import Exhibit, FigureExhibit
from experiments.figures.lines import SEEDS_NOTE, add_legend, line_style, measured
from experiments.figures.looks import is_known, look_of
from experiments.figures.naming import by_dataset, by_method, dataset_label, method_label, stale_note
from experiments.figures.tables import Table
from experiments.figures.theme import PAGE_WIDTH, new_figure, wrapped

PACKAGE = "_kmodes_package"
_USUAL_KS = (5, 10, 20)
_DRAWN = ["full_data", "cabin", "lsa", "spectral", "spectral_calibrated", "lsa_pipeline"]
_CLUSTERERS = {"full_data": ", k-modes", "cabin": ", k-modes", "lsa": ", k-means", "lsa_pipeline": ", k-means"}


def quality_rows(frame: pd.DataFrame) -> pd.DataFrame:
    """Without the cells that only time the kmodes package."""
    return frame[~frame["method"].str.contains(PACKAGE)]


def _has_k_of_classes(frame: pd.DataFrame) -> "pd.Series[bool]":
    if "n_classes" not in frame:
        return pd.Series(False, frame.index)
    return frame["k"] == frame.groupby("dataset")["n_classes"].transform("max")


def protocol_rows(frame: pd.DataFrame) -> pd.DataFrame:
    """Without a k that was run only because a dataset has so many classes."""
    extra = _has_k_of_classes(frame) & ~frame["k"].isin(_USUAL_KS)
    return frame[~extra | extra.groupby(frame["dataset"]).transform("all")]


def class_rows(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[_has_k_of_classes(frame) & frame["dim"].isin([0, headline_dim(frame)])]


def class_table(frame: pd.DataFrame) -> Table | None:
    shown = class_rows(frame)
    if shown.empty:
        return None
    datasets, rows = by_dataset(shown), []
    for method in by_method(shown):
        parts = [method[method["dataset"] == dataset["dataset"].iloc[0]] for dataset in datasets]
        mean = np.mean([part["label_nmi"].mean() for part in parts])
        rows.append([method_label(method), *(mean_text(part, "label_nmi", fraction) for part in parts), fraction(mean)])
    caption = (
        f"NMI with the true classes, with k as their number, at d = {headline_dim(frame):,}. The full data is "
        f"clustered by one run of k-modes, as in the paper.{stale_note(shown)}"
    )
    return Table(caption, ["Method", *map(dataset_label, datasets), "Mean"], rows)


def _draw(rows: pd.DataFrame) -> Figure:
    datasets, methods = by_dataset(rows), by_method(rows)
    figure = new_figure(3.0, min(PAGE_WIDTH, 1.0 * len(datasets) + 3.5))
    axes, looks = figure.subplots(), [look_of(method) for method in methods]
    sns.pointplot(
        rows, x="dataset", y="label_nmi", hue="method", order=[part["dataset"].iloc[0] for part in datasets],
        hue_order=[method["method"].iloc[0] for method in methods], palette=[own.colour for own in looks],
        markers=[own.marker for own in looks], linestyle="none", markersize=4.5, markeredgewidth=0,
        dodge=0.6 if len(methods) > 1 else False, errorbar=("pi", 100), err_kws={"linewidth": 0.8},
        legend=False, ax=axes,
    )  # fmt: skip
    for between in range(1, len(datasets)):
        axes.axvline(between - 0.5, color="#cccccc", linewidth=0.6)
    axes.set(xlabel="", ylabel="NMI with the true classes", ylim=(-0.03, 1.0))
    axes.set_xticks(range(len(datasets)), [wrapped(dataset_label(part), 18) for part in datasets])
    axes.grid(False, axis="x")
    styles = [
        line_style(method) | {"linestyle": "", "markersize": 5.5, "label": method_label(method)} for method in methods
    ]
    add_legend(figure, [Line2D([], [], **style) for style in styles])
    return figure


def class_exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    if not (table := class_table(frame)):
        return []
    rows = measured(class_rows(frame), "label_nmi")
    drawn = rows[rows["method"].isin(_DRAWN) | ~rows["method"].map(is_known)]
    drawn = drawn.assign(label=drawn["label"] + [_CLUSTERERS.get(method, "") for method in drawn["method"]])
    caption = f"{table.caption} {SEEDS_NOTE}"
    figures = [FigureExhibit("true_classes", caption, partial(_draw, drawn))] if len(drawn) else []
    return [*figures, Exhibit.of_table("classes", table)]

"""Clusters scored against the datasets' true classes."""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from experiments.comparing.intervals import mean_interval
from experiments.comparing.paired import means_of
from experiments.figures.cell_tables import ABOUT_INTERVALS, fraction, headline_dim, interval_text, mean_text
from experiments.figures.exhibit import Exhibit, FigureExhibit
from experiments.figures.lines import SEEDS_NOTE, add_legend, line_style, measured
from experiments.figures.naming import by_dataset, by_method, by_purpose, dataset_label, method_label, stale_note
from experiments.figures.styles import is_known
from experiments.figures.tables import Table
from experiments.figures.theme import PAGE_WIDTH, new_figure, tick_label
from experiments.planning.settings import PACKAGE
from experiments.support.messages import listed

_ABOUT_PURPOSE = {
    "test": " These are the test sets: nothing in our methods was chosen by them.",
    "tuning": " These are the tuning sets: our methods' constants were chosen on them, which flatters those methods.",
    "other": "",
}
USUAL_KS = (5, 10, 20)
_DRAWN = ["full_data", "cabin", "lsa", "bottleneck", "spectral", "spectral_calibrated", "lsa_pipeline"]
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
    extra = _has_k_of_classes(frame) & ~frame["k"].isin(USUAL_KS)
    return frame[~extra | extra.groupby(frame["dataset"]).transform("all")]


def ks_text(datasets: Iterable[pd.DataFrame]) -> str:
    """The numbers of clusters in these rows. It names the datasets if they differ in that."""
    names = defaultdict(list)
    for rows in datasets:
        names[listed([f"{k:.0f}" for k in sorted(rows["k"].unique())])].append(dataset_label(rows))
    if len(names) == 1:
        return f"k = {next(iter(names))}"
    return "; ".join(f"k = {ks} on {listed(alike)}" for ks, alike in names.items())


def class_rows(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[_has_k_of_classes(frame) & frame["dim"].isin([0, headline_dim(frame)])]


def _about(rows: pd.DataFrame) -> str:
    return (
        f"NMI with the true classes, with k as their number, at d = {headline_dim(rows):,}. The full data is clustered "
        f"by one run of k-modes, as in the paper.{_ABOUT_PURPOSE[next(iter(by_purpose(rows)))]}{stale_note(rows)}"
    )


def class_table(shown: pd.DataFrame) -> Table:
    """Of datasets that have one purpose."""
    datasets = by_dataset(shown)
    methods = by_method(shown)
    means = shown.reindex(columns=["method", "dataset", "label_nmi"]).groupby(["method", "dataset"])["label_nmi"].mean()
    means = means.unstack()
    has_mean = len(datasets) > 1
    has_leads = "bottleneck" in means.index and len(datasets) > 2
    rows = []
    for method in methods:
        own = means.loc[method["method"].iloc[0]]
        parts = [method[method["dataset"] == dataset["dataset"].iloc[0]] for dataset in datasets]
        cells = [mean_text(part, "label_nmi", fraction, interval=True) for part in parts]
        rows.append([method_label(method), *cells])
        if has_mean:
            rows[-1].append(fraction(own.mean(skipna=False)))
        if has_leads:
            lead = mean_interval(means.loc["bottleneck"] - own, max(1, len(methods) - 1))
            rows[-1].append(
                "–" if own.name == "bottleneck" else interval_text(lead, "{:+.2f}".format).replace("-", "−")
            )
    header = ["Method", *map(dataset_label, datasets), *["Mean"] * has_mean, *["Bottleneck's lead"] * has_leads]
    about_leads = " For the lead, each dataset is one draw, so its interval is about other data of this kind."
    return Table(_about(shown) + ABOUT_INTERVALS + about_leads * has_leads, header, rows)


def _draw(rows: pd.DataFrame) -> Figure:
    datasets = by_dataset(rows)
    methods = by_method(rows)
    figure = new_figure(3.0, min(PAGE_WIDTH, 1.0 * len(datasets) + 3.5))
    axes = figure.subplots()
    positions = {part["dataset"].iloc[0]: position for position, part in enumerate(datasets)}
    for number, method in enumerate(methods):
        points = means_of(method, ["dataset"], "label_nmi")
        style = line_style(method) | {"linestyle": ""}
        x = points.index.map(positions) + 0.12 * (number - (len(methods) - 1) / 2)
        axes.vlines(x, points["low"], points["high"], color=style["color"], linewidth=0.8)
        axes.plot(x, points["mean"], **style)
    for between in range(1, len(datasets)):
        axes.axvline(between - 0.5, color="#cccccc", linewidth=0.6)
    axes.set(xlabel="", ylabel="NMI with the true classes", ylim=(-0.03, 1.0), xlim=(-0.5, len(datasets) - 0.5))
    axes.set_xticks(range(len(datasets)), [tick_label(dataset_label(part)) for part in datasets])
    axes.grid(False, axis="x")
    styles = [
        line_style(method) | {"linestyle": "", "markersize": 5.5, "label": method_label(method)} for method in methods
    ]
    add_legend(figure, [Line2D([], [], **style) for style in styles])
    return figure


def class_exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    found: list[Exhibit] = []
    for position, (purpose, shown) in enumerate(by_purpose(class_rows(frame)).items()):
        rows = measured(shown, "label_nmi")
        start = f"{purpose}_sets_" if position else ""
        drawn = rows[rows["method"].isin(_DRAWN) | ~rows["method"].map(is_known)]
        drawn = drawn.assign(label=drawn["label"] + [_CLUSTERERS.get(method, "") for method in drawn["method"]])
        where = f"true classes, on the {purpose} sets" if purpose != "other" or position else "true classes"
        if len(drawn):
            caption = f"{_about(shown)} {SEEDS_NOTE}"
            draw = partial(_draw, drawn)
            found.append(FigureExhibit(f"{start}true_classes", caption, draw, subject=f"clusters against {where}"))
        found.append(Exhibit.of_table(f"{start}classes", class_table(shown), f"each method's NMI with the {where}"))
    return found

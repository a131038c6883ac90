"""Figures 6 to 10."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from experiments.figures.cell_tables import by_measure, failure_mark, fraction, headline_dim, limits_note, times, whole
from experiments.figures.classes import class_rows, class_table, protocol_rows
from experiments.figures.conclusions import ranking
from experiments.figures.exhibit import Exhibit
from experiments.figures.panels import METHOD_FAMILIES, family_panels, new_figure, plain_log_axis, styled
from experiments.figures.speed import mean_seconds
from experiments.figures.style import by_dataset, contended_mark, current_record, dataset_label, stale_note
from experiments.figures.tables import Table, number
from experiments.support.paths import folder_name

PACKAGE = "_kmodes_package"
_MEASURES = {"purity": "Purity", "nmi": "NMI", "ari": "ARI"}
_NUMBERS = {"purity": 6, "nmi": 7, "ari": 8}
_CONTROLS = {
    "purity": "the largest true cluster's share, which is the purity of any clustering at all",
    "nmi": "the NMI of two full-data runs from different starts",
    "ari": "the ARI of two full-data runs from different starts",
}


def quality_rows(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[~frame["method"].str.contains(PACKAGE)]


def _draw_control(measure: str, axes: Axes, rows: pd.DataFrame, dataset: pd.DataFrame) -> None:
    full = dataset[(dataset["method"] == "full_data") & (dataset["status"] == "ok")]
    shown = full["measure"].iloc[0] if "measure" in full and len(full) else measure
    if len(full):
        control = full["largest_share" if shown == "purity" else f"restart_{shown}"].mean()
        axes.axhline(control, color="#444444", linestyle=":", linewidth=1.3, zorder=5)
    axes.set_ylim(-0.08, 1.03)


def _quality_figure(frame: pd.DataFrame, measure: str, k: int, suffix: str) -> Exhibit:
    rows = frame[frame["k"] == k]
    note = (
        f"Against k-modes on the full data, k = {k}; means over seeds. Dotted: {_CONTROLS[measure]}. "
        f"Solid: the paper's methods; dashed: ours.{stale_note(rows)}"
    )
    control = partial(_draw_control, measure)
    figure = family_panels(rows, measure, _MEASURES[measure], METHOD_FAMILIES, note, decorate=control, bands=False)
    caption = f"{_MEASURES[measure]} of the clusters of the reduced data, k = {k}. Higher is better."
    return Exhibit.of_figure(f"figure{_NUMBERS[measure]}{suffix}", caption, figure)


def _figure_9(frame: pd.DataFrame, k: int, suffix: str) -> Exhibit:
    """The paper draws it for NIPS. Here it is the dataset nearest to that, under its own name."""
    datasets = by_dataset(frame[frame["k"] == k])
    rows = next((part for part in datasets if part["dataset"].iloc[0].startswith("nips")), datasets[0])
    name = dataset_label(rows)
    # A row of panels is a "dataset" to family_panels, so each measure poses as one.
    stacked = pd.concat(
        rows.assign(
            dataset=title,
            dataset_name=f"{title}, {rows['dataset_name'].iloc[0]}",
            measure=measure,
            score=rows.get(measure),
        )
        for measure, title in _MEASURES.items()
    )
    note = (
        f"Against k-modes on the full data, k = {k}. Dotted: for purity, the largest true cluster's share; "
        f"otherwise the score of two full-data runs from different starts.{stale_note(rows)}"
    )
    control = partial(_draw_control, "")
    figure = family_panels(stacked, "score", "Score", METHOD_FAMILIES, note, decorate=control, bands=False)
    return Exhibit.of_figure(f"figure9{suffix}", f"All three measures on {name}, k = {k}.", figure)


def engine_rows(dataset: pd.DataFrame, engine: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The full-data cells and Cabin's at the headline dimension, for one engine, at the lowest k."""
    if engine == current_record(dataset).cell.settings.engine:
        suffix = ""
    else:
        suffix = PACKAGE if engine == "kmodes" else "_not_run"
    rows = dataset[dataset["k"] == protocol_rows(dataset)["k"].min()]
    sketched = (rows["method"] == f"cabin{suffix}") & (rows["dim"] == headline_dim(dataset))
    return rows[rows["method"] == f"full_data{suffix}"], rows[sketched]


def speed_up(full: pd.DataFrame, sketched: pd.DataFrame) -> float | None:
    slow, fast = mean_seconds(full, "cluster_seconds"), mean_seconds(sketched, "cluster_seconds")
    return slow / fast if slow and fast else None


def _speed_table(frame: pd.DataFrame) -> Table:
    rows = []
    for dataset in by_dataset(frame):
        for engine, title in (("kmodes", "kmodes package"), ("cabin", "cabin.KModes")):
            parts = engine_rows(dataset, engine)
            seconds = [mean_seconds(part, "cluster_seconds") for part in parts]
            shown = [number(value) if value else failure_mark(part) for value, part in zip(seconds, parts, strict=True)]
            ratio, marks = speed_up(*parts), contended_mark(*parts)
            rows.append([dataset_label(dataset), title, *shown, times(ratio) + marks if ratio else "–"])
    contended = " ‡ Timed while other work shared the machine." if any("‡" in row[-1] for row in rows) else ""
    caption = (
        f"Seconds to cluster the full data and its {headline_dim(frame):,}-bit Cabin sketches, "
        f"k = {frame['k'].min():.0f}. {limits_note(frame, brackets=False)}{contended}{stale_note(frame)}"
    )
    return Table(caption, ["Dataset", "Engine", "Full data", "Sketches", "Speed-up"], rows)


@styled
def _figure_10(frame: pd.DataFrame) -> Exhibit:
    datasets, table = by_dataset(frame), _speed_table(frame)
    figure = new_figure(7.2, 0.6 * len(datasets) + 1.3, table.caption)
    axes = figure.subplots()
    engines = (("kmodes", "kmodes package, as in the paper", "#777777"), ("cabin", "cabin.KModes", "#0072B2"))
    ratios = [1.0]
    for offset, (engine, title, colour) in zip((-0.19, 0.19), engines, strict=True):
        axes.plot([], [], "s", color=colour, label=title)
        for position, dataset in enumerate(datasets):
            full, sketched = engine_rows(dataset, engine)
            ratio = speed_up(full, sketched)
            if ratio:
                ratios.append(ratio)
                axes.barh(position + offset, ratio - 1, 0.34, left=1, color=colour)
            failed, what = (sketched, "sketches") if mean_seconds(full, "cluster_seconds") else (full, "full data")
            absence = f"{what}: {failure_mark(failed)}" if len(failed) else "not run"
            text = times(ratio) if ratio else absence
            axes.text(max(ratio or 1, 1) * 1.04, position + offset, text, va="center", fontsize=8, color=colour)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlim=(min(ratios) / 1.3, max(ratios) * 2), ylim=(len(datasets) - 0.5, -0.5))
    axes.set_xlabel("Speed-up of clustering the sketches over clustering the full data")
    axes.set_yticks(np.arange(len(datasets)), [dataset_label(dataset) for dataset in datasets])
    axes.grid(False, axis="y")
    plain_log_axis(axes.xaxis)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0.2)
    return Exhibit.of_figure("figure10", "The speed-up of k-modes from clustering sketches.", figure)


def _scores(dataset: pd.DataFrame) -> Table:
    dim, k = headline_dim(dataset), dataset["k"].min()
    rows = quality_rows(dataset[dataset["dim"].isin([0, dim]) & (dataset["k"] == k)]).copy()
    columns = {"Purity": "purity", "Inverse purity": "inverse_purity", "NMI": "nmi", "ARI": "ari"}
    for measure in columns.values():
        if f"restart_{measure}" in rows:
            rows[measure] = rows[f"restart_{measure}"].fillna(rows.get(measure, np.nan))
    columns["Largest cluster"] = "largest_share"
    if "label_nmi" in rows and rows["label_nmi"].notna().any():
        columns["NMI with labels"] = "label_nmi"
    caption = (
        f"Clusters of {dataset_label(dataset)} at d = {dim}, k = {k:.0f}, against those of the full data; mean over "
        f"seeds. The full data's own row scores a second run from other starts.{stale_note(rows)}"
    )
    formats = {heading: (measure, fraction) for heading, measure in columns.items()}
    return by_measure(rows, {**formats, "Bits per row": ("bits_per_row", whole)}, caption)


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    found = [Exhibit.of_table("classes", table)] if (table := class_table(quality_rows(frame))) else []
    frame = protocol_rows(frame)
    quality = quality_rows(frame)
    for place, k in enumerate(sorted(map(int, quality["k"][quality["dim"] > 0].unique()))):
        suffix = f"_k{k}" if place else ""
        found += [_quality_figure(quality, measure, k, suffix) for measure in _MEASURES]
        if not place:
            found.append(_figure_9(quality, k, suffix))
    found += [_figure_10(frame), Exhibit.of_table("figure10_times", _speed_table(frame))]
    return found + [
        Exhibit.of_table(folder_name(f"clusters_{part['dataset'].iloc[0]}"), _scores(part))
        for part in by_dataset(frame)
    ]


def summary(frame: pd.DataFrame) -> list[Table]:
    tables = [_scores(protocol_rows(frame)), _speed_table(protocol_rows(frame)), class_table(quality_rows(frame))]
    return [table for table in tables if table]


def conclusion(frame: pd.DataFrame) -> list[str]:
    rows = quality_rows(frame[frame["k"] == protocol_rows(frame)["k"].min()])
    sentences = ranking(rows, "ari", "agreement (ARI) with the full data's clusters", lowest=False, show=fraction)
    if "restart_ari" in rows and rows["restart_ari"].notna().any():
        agreement = fraction(rows["restart_ari"].mean())
        sentences.append(f"Two runs on the full data, from different starts, agree with an ARI of {agreement}.")
    if len(labelled := class_rows(quality_rows(frame))):
        sentences += ranking(
            labelled, "label_nmi", "NMI", lowest=False, show=fraction, where="Against the true classes"
        )
    return sentences

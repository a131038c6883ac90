"""Figures 6 to 9."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from experiments.figures.cell_tables import by_measure, fraction, headline_dim, whole
from experiments.figures.conclusions import ranking
from experiments.figures.exhibit import Exhibit, FigureExhibit, TableExhibit
from experiments.figures.lines import SEEDS_NOTE, fewest_solid_seeds, seeds_of_points
from experiments.figures.method_groups import method_groups
from experiments.figures.naming import by_dataset, dataset_label, dataset_title, family_of, stale_note
from experiments.figures.panels import Control, Panel, caveats, draw_panels, sheets
from experiments.figures.tables import Table
from experiments.planning.experiment import Measure
from experiments.records.runs import Run
from experiments.suite.clustering import ARI, NMI, PURITY
from experiments.suite.clustering.classes import (
    class_exhibits,
    class_rows,
    class_table,
    ks_text,
    protocol_rows,
    quality_rows,
)
from experiments.suite.clustering.times import figure_10, speed_table
from experiments.support.paths import folder_name

_FIGURES = {"figure6": PURITY, "figure7": NMI, "figure8": ARI}
_MEANINGS = {
    PURITY: "Purity is the share of rows that belong to the commonest reference cluster within their own cluster.",
    NMI: "Normalised mutual information (NMI) is how much a row's cluster says about its reference cluster.",
    ARI: "The adjusted Rand index (ARI) is how often two clusterings agree on a pair of rows, beyond chance.",
}
_CHANCE = (
    " For purity, the level line is the mean share of the largest reference cluster, which any clustering reaches. A "
    "point lies as far above it as its own seeds lie above their own references' shares."
)
_POINTS = (
    " Each seed has its own reference, so the solid points are of the seeds that they all share, and a hollow point, "
    "which has few seeds, is mostly luck. Methods whose bars overlap may still differ, since a verdict compares them "
    "seed by seed. Each panel has its own scale."
)
_RESTART = " For NMI and ARI, the level line is the score of a second run on the full data, from other starts."


def _unshared_seeds(rows: pd.DataFrame, fewest: float) -> set[int]:
    """Those that only some of the solid points have. They would move those points up or down for no fault of theirs."""
    solid = [seeds for seeds in seeds_of_points(rows) if len(seeds) >= fewest]
    if not solid or len(shared := set.intersection(*solid)) < fewest:
        return set()
    return set.union(*solid) - shared


def _control(measure: Measure, full: pd.DataFrame) -> Control | None:
    if full.empty:
        return None
    if measure == PURITY:
        return Control("Largest cluster", full["largest_share"].mean(), (1, 1.5))
    return Control("Full data, again", full[f"restart_{measure.column}"].mean(), (5, 1.5, 1, 1.5))


def _panel(rows: pd.DataFrame, measure: Measure, full: pd.DataFrame) -> Panel:
    fewest = fewest_solid_seeds(rows)
    left_out = _unshared_seeds(rows, fewest)
    own = full[(full["dataset"] == rows["dataset"].iloc[0]) & ~full["seed"].isin(left_out)]
    kept = rows[~rows["seed"].isin(left_out) | (rows["status"] != "ok")]
    control = _control(measure, own)
    if control and measure == PURITY and "purity" in kept:
        floors = kept[["seed", "k"]].merge(
            own.drop_duplicates(["seed", "k"])[["seed", "k", "largest_share"]], how="left"
        )
        kept = kept.assign(purity=kept["purity"] + (control.value - floors["largest_share"]).fillna(0).to_numpy())
    return Panel(dataset_label(rows), kept, measure, fewest, control)


def _against(datasets: list[pd.DataFrame]) -> str:
    how = "averaged over" if any(rows["k"].nunique() > 1 for rows in datasets) else "for"
    return f"The reference is k-modes on the full data. Scores are {how} {ks_text(datasets)}; higher is better."


def _figures(frame: pd.DataFrame, of_k: str) -> Iterator[Exhibit]:
    """The paper draws NIPS apart, in Figure 9. Here that is the dataset nearest to it, under its own name."""
    reduced = frame[frame["dim"] > 0]
    full = frame[(frame["method"] == "full_data") & (frame["status"] == "ok")]
    datasets = by_dataset(reduced)
    nips = next((rows for rows in datasets if family_of(rows["dataset"].iloc[0]) == "nips"), None)
    others = reduced.drop(nips.index) if nips is not None and len(datasets) > 1 else reduced
    drawn = list(sheets(others))
    for name, measure in _FIGURES.items():
        for sheet in drawn:
            panels = [_panel(rows, measure, full) for rows in sheet.datasets]
            reading = (_CHANCE if measure == PURITY else _RESTART) + _POINTS + sheet.about
            yield FigureExhibit(
                name + of_k + sheet.suffix,
                f"{_MEANINGS[measure]} {_against(sheet.datasets)}{reading}",
                partial(draw_panels, panels),
                subject=f"{measure.title} against the full data's clusters{sheet.subject}",
                is_extra=bool(of_k or sheet.suffix),
                methods=sheet.methods,
            )
    ninth = datasets[0] if nips is None else nips
    method_group = method_groups(ninth)[0]
    rows = ninth[ninth["method"].isin(method_group.methods)]
    panels = [_panel(rows, measure, full) for measure in (PURITY, ARI, NMI)]
    caption = "Purity, adjusted Rand index (ARI) and normalised mutual information (NMI) on "
    caption += f"{dataset_label(rows)}. {_against([rows])}"
    caption += f"{_CHANCE}{_RESTART}{_POINTS} {SEEDS_NOTE}{caveats(rows)}"
    subject = f"all three scores on {dataset_title(rows['dataset'].iloc[0])}"
    yield FigureExhibit(
        f"figure9{of_k}",
        caption,
        partial(draw_panels, panels),
        subject=subject,
        is_extra=bool(of_k),
        methods=method_group.methods,
    )


def _scores(dataset: pd.DataFrame, intervals: bool = False) -> Table:
    dim = headline_dim(dataset)
    k = dataset["k"].min()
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
    return by_measure(rows, {**formats, "Bits per row": ("bits_per_row", whole)}, caption, intervals)


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    protocol = quality_rows(protocol_rows(frame))
    ks = sorted(map(int, protocol["k"][protocol["dim"] > 0].unique()))
    found = list(_figures(protocol, "")) if ks else []
    for k in ks if len(ks) > 1 else []:
        found += _figures(protocol[protocol["k"] == k], f"_k{k}")
    for position, rows in enumerate(by_dataset(protocol)):
        name = folder_name(f"clusters_{rows['dataset'].iloc[0]}")
        subject = f"every method's clusters on {dataset_title(rows['dataset'].iloc[0])}"
        found.append(TableExhibit(name, partial(_scores, rows, intervals=True), subject=subject, is_extra=position > 0))
    return [*found, *class_exhibits(quality_rows(frame))]


def timed_exhibits(run: Run) -> list[Exhibit]:
    return list(figure_10(run.timed))


def summary(frame: pd.DataFrame) -> list[Table]:
    tables = [_scores(protocol_rows(frame))]
    return [*tables, class_table(labelled)] if len(labelled := class_rows(quality_rows(frame))) else tables


def timed_summary(timed: pd.DataFrame) -> list[Table]:
    return [speed_table(timed)]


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

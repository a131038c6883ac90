"""Figure 3."""

import pandas as pd

from experiments.figures.cell_tables import by_dimension, by_measure, fraction, headline_dim, whole
from experiments.figures.conclusions import about_estimates, mean_of
from experiments.figures.exhibit import Exhibit
from experiments.figures.panels import Family, family_panels, is_authors
from experiments.figures.style import dataset_label, stale_note
from experiments.figures.tables import Table, number

_CONTROLS = ["kt_fast", "bcs_corrected", "cabin_shared_psi", "cabin_cell_coin"]
_FAMILIES = [
    Family("as the authors ran it", is_authors),
    Family(
        "the paper's text, and controls", lambda frame: (frame["in_paper"] & ~is_authors(frame)) | _is_control(frame)
    ),
    Family("our sketches and their opponents", lambda frame: ~frame["in_paper"] & ~_is_control(frame)),
]


def _is_control(frame: pd.DataFrame) -> "pd.Series[bool]":
    return frame["method"].isin(_CONTROLS)


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    if "rmse" not in frame:
        return []
    note = (
        "Lines are means and bands the range over seeds. Solid: the paper's methods; dashed: the others. "
        "A dimension is one bit, except in FH and KT, which store integers. Methods that learn are fitted on the "
        f"rows that they sketch.{stale_note(frame)}"
    )
    # Its error of 0 has no place on a logarithmic axis.
    lossy = frame[frame["method"] != "lossless"]
    if (bits := mean_of(frame, "lossless", "bits_per_row")) is not None and frame["dataset"].nunique() == 1:
        note += f" Lossless coding has no error, and takes {bits:,.0f} bits a row on average."
    figure = family_panels(
        lossy if len(lossy) else frame, "rmse", "RMSE", _FAMILIES, note, ("cabin", "density_only"), log=True
    )
    return [Exhibit.of_figure("figure3", "RMSE of the estimated Hamming distance. Lower is better.", figure)]


def summary(frame: pd.DataFrame) -> list[Table]:
    dim = headline_dim(frame)
    columns = {
        "RMSE": ("rmse", number),
        "MAE": ("mae", number),
        "Bias": ("bias", lambda value: f"{value:+.1f}"),
        "Recall@10": ("recall_at_10", fraction),
        "Bits per row": ("bits_per_row", whole),
        "Model bytes": ("model_bytes", whole),
    }
    return [
        by_dimension(frame, "rmse", f"RMSE on {dataset_label(frame)}, mean over seeds.{stale_note(frame)}"),
        by_measure(frame[frame["dim"] == dim], columns, f"All measures at d = {dim}."),
    ]


def conclusion(frame: pd.DataFrame) -> list[str]:
    return about_estimates(frame, "rmse", "RMSE")

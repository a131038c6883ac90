"""Figure 3."""

import pandas as pd

from experiments.figures.cell_tables import by_dimension, by_measure, fraction, headline_dim, whole
from experiments.figures.exhibit import Exhibit
from experiments.figures.panels import Family, family_panels
from experiments.figures.style import dataset_label, stale_note
from experiments.figures.tables import Table, number

_FAMILIES = [
    Family("the paper's methods", lambda frame: frame["in_paper"]),
    Family("our additions", lambda frame: ~frame["in_paper"]),
]


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    if "rmse" not in frame:
        return []
    note = (
        "Lines are means and bands the range over seeds. Solid: the paper's methods; dashed: our additions. "
        "A dimension is one bit, except in FH and KT, which store integers. Methods that learn are fitted on the "
        f"rows that they sketch.{stale_note(frame)}"
    )
    figure = family_panels(frame, "rmse", "RMSE", _FAMILIES, note, ("cabin", "density_only"), log=True)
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

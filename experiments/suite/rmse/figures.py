"""Figure 3."""

import pandas as pd

from experiments.figures.cell_tables import by_dimension, by_measure, fraction, headline_dim, whole
from experiments.figures.conclusions import about_estimates
from experiments.figures.exhibit import Exhibit
from experiments.figures.naming import dataset_label, stale_note
from experiments.figures.panels import line_figures
from experiments.figures.tables import Table, number
from experiments.planning.experiment import RMSE


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    if "rmse" not in frame:
        return []
    caption = (
        "RMSE of the estimated Hamming distance over all pairs of a sample; lower is better. A dimension is one bit, "
        "except in FH and KT, which store integers. Methods that learn are fitted on the rows that they sketch."
    )
    # It has no error and no dimension. The frontier marks its size.
    lossy = frame[frame["method"] != "lossless"]
    shown = lossy if len(lossy) else frame
    return list(line_figures("figure3", "the error of estimated distances", caption, shown, RMSE, reported=["_text"]))


def summary(frame: pd.DataFrame) -> list[Table]:
    dim = headline_dim(frame)
    columns = {
        "RMSE": ("rmse", number),
        "MAE": ("mae", number),
        "Bias": ("bias", lambda value: f"{value:+.1f}"),
        "Relative recall@10": ("relative_recall_at_10", fraction),
        "Bits per row": ("bits_per_row", whole),
        "Model bytes": ("model_bytes", whole),
    }
    about_rmse = "It is the typical error of an estimated distance, from sketches of size d. Lower is better."
    about_others = (
        "MAE is the mean size of the error, and bias its mean. Relative recall@10 is the share of each row's ten "
        "nearest rows that the estimates find, where a distance is divided by the two rows' lengths. A model is what a "
        "method learned, and is stored once."
    )
    return [
        by_dimension(
            frame, "rmse", f"RMSE on {dataset_label(frame)}, mean over seeds. {about_rmse}{stale_note(frame)}"
        ),
        by_measure(frame[frame["dim"] == dim], columns, f"All measures at d = {dim}. {about_others}"),
    ]


def conclusion(frame: pd.DataFrame) -> list[str]:
    return about_estimates(frame, "rmse", "RMSE")

"""Our own figure: recall and error against bits per row, on held-out rows."""

import pandas as pd
from matplotlib.axes import Axes

from experiments.figures.cell_tables import by_measure, fraction, headline_dim, whole
from experiments.figures.conclusions import about_estimates
from experiments.figures.exhibit import Exhibit
from experiments.figures.panels import draw_legend, line_style, new_figure, plain_log_axis, styled
from experiments.figures.style import by_dataset, by_method, dataset_label, stale_note
from experiments.figures.tables import Table, number
from experiments.support.paths import folder_name

_PANELS = {"recall_at_10": "Recall@10", "near_duplicate_rmse": "RMSE, near-duplicates", "rmse": "RMSE, all pairs"}
_OF_CLASSES = {"Own class": ("class_share", fraction), "Own class, relative": ("relative_class_share", fraction)}


def _draw(axes: Axes, rows: pd.DataFrame, measure: str) -> None:
    spread = rows.groupby("dim").agg(
        bits=("bits_per_row", "mean"), **{how: (measure, how) for how in ("mean", "min", "max")}
    )
    style = line_style(rows)
    if rows["method"].iloc[0] == "lossless":
        axes.axvline(spread["bits"].mean(), **{**style, "marker": ""})
    elif len(spread) > 1 and spread["bits"].nunique() == 1:
        # Its size is fixed, so it is a level to beat.
        axes.axhline(spread["mean"].mean(), **{**style, "marker": ""})
    else:
        axes.plot(spread["bits"], spread["mean"], **style)
        axes.fill_between(spread["bits"], spread["min"], spread["max"], color=style["color"], alpha=0.13, lw=0)


@styled
def _figure(frame: pd.DataFrame) -> Exhibit:
    datasets = by_dataset(frame)
    note = (
        "On held-out rows. Lines are means and bands the range over seeds. Bits per row count side values; a "
        f"fitted model is stored once and is not counted. A level line needs only a row's length; "
        f"from an upright one, the average row can be stored without loss.{stale_note(frame)}"
    )
    figure = new_figure(10.5, 2.4 * len(datasets) + 1, note)
    grid = figure.add_gridspec(len(datasets) + 1, len(_PANELS), height_ratios=[2.4] * len(datasets) + [0.5])
    for line, dataset in enumerate(datasets):
        for column, (measure, title) in enumerate(_PANELS.items()):
            axes = figure.add_subplot(grid[line, column], xscale="log")
            for rows in by_method(dataset):
                _draw(axes, rows, measure)
            axes.set_title(dataset_label(dataset) if not column else "", loc="left")
            axes.set(ylabel=title, xlabel="Bits per row" if line == len(datasets) - 1 else "")
            plain_log_axis(axes.xaxis)
            if not column:
                axes.set_ylim(0, 1.03)
            elif (dataset[measure] > 0).any():
                axes.set_yscale("log")
                plain_log_axis(axes.yaxis)
    draw_legend(figure.add_subplot(grid[-1, :]), frame, columns=6)
    return Exhibit.of_figure("neighbours", "Recall of the ten nearest rows, and error, against bits per row.", figure)


def _table(dataset: pd.DataFrame) -> Table:
    dim = headline_dim(dataset)
    columns = {
        "Bits per row": ("bits_per_row", whole),
        "Model bytes": ("model_bytes", whole),
        **{title: (measure, fraction if "recall" in measure else number) for measure, title in _PANELS.items()},
        "Relative recall@10": ("relative_recall_at_10", fraction),
        **(_OF_CLASSES if "class_share" in dataset and dataset["class_share"].notna().any() else {}),
        "Coverage": ("coverage", fraction),
        "Saturated": ("saturated_share", fraction),
    }
    caption = (
        f"Held-out rows of {dataset_label(dataset)} at d = {dim}. Coverage is the share of true distances inside "
        f"their 95% interval, among the pairs that are not saturated.{stale_note(dataset)}"
    )
    return by_measure(dataset[dataset["dim"] == dim], columns, caption)


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    measured = frame[frame["status"] == "ok"]
    tables = [
        Exhibit.of_table(folder_name(f"neighbours_{part['dataset'].iloc[0]}"), _table(part))
        for part in by_dataset(frame)
    ]
    return [_figure(measured), *tables] if len(measured) else tables


def summary(frame: pd.DataFrame) -> list[Table]:
    return [_table(frame)]


def conclusion(frame: pd.DataFrame) -> list[str]:
    return about_estimates(frame, "rmse", "RMSE on held-out rows")

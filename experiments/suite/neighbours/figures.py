"""Our own figures: recall and error against bits per row, on held-out rows."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from experiments.figures.cell_tables import by_measure, fraction, headline_dim, whole
from experiments.figures.conclusions import about_estimates
from experiments.figures.dataset_groups import dataset_groups
from experiments.figures.exhibit import Exhibit, FigureExhibit, TableExhibit
from experiments.figures.lines import SEEDS_NOTE, add_legend, legend_entries, measured, set_title
from experiments.figures.naming import by_dataset, dataset_label, dataset_title, stale_note
from experiments.figures.panels import error_axis
from experiments.figures.tables import Table, number
from experiments.figures.theme import new_figure
from experiments.planning.experiment import RELATIVE_RECALL, RMSE
from experiments.records.runs import Run
from experiments.suite.neighbours import NEAR_RMSE
from experiments.suite.neighbours.frontier import ABOUT_BITS, RULES, draw_against_bits, frontiers, greyed, lesser_rivals
from experiments.support.paths import folder_name

_OF_CLASSES = {"Own class": ("class_share", fraction), "Own class, relative": ("relative_class_share", fraction)}


def _draw(datasets: list[pd.DataFrame]) -> Figure:
    measures = (RMSE, NEAR_RMSE, RELATIVE_RECALL)
    lesser = lesser_rivals(pd.concat(datasets), measures)
    datasets = [greyed(rows, lesser) for rows in datasets]
    figure = new_figure(2.0 * len(datasets) + 1.0)
    grid = figure.subplots(len(datasets), 3, squeeze=False)
    for panels, rows in zip(grid, datasets, strict=True):
        for axes, measure in zip(panels, measures, strict=True):
            draw_against_bits(axes, rows, measure.column, names_size=False)
            if not measure.log:
                axes.set_ylim(-0.03, 1.04)
            elif len(lossy := measured(rows[rows["method"] != "lossless"], measure.column)):
                error_axis(axes, lossy[measure.column])
            axes.set_ylabel(measure.title)
        set_title(panels[0], dataset_label(rows))
    for axes in grid[-1]:
        axes.set_xlabel("Bits per row")
    figure.align_ylabels()
    add_legend(figure, legend_entries(pd.concat(datasets), RULES))
    return figure


def _table(dataset: pd.DataFrame, intervals: bool = False) -> Table:
    dim = headline_dim(dataset)
    columns = {
        "Bits per row": ("bits_per_row", whole),
        "Model bytes": ("model_bytes", whole),
        "RMSE, near-duplicates": ("near_duplicate_rmse", number),
        "RMSE, all pairs": ("rmse", number),
        "Relative recall@10": ("relative_recall_at_10", fraction),
        # It is mostly a matter of the rows' lengths, so it is shown only beside the guess from those.
        **({"Plain recall@10": ("recall_at_10", fraction)} if (dataset["method"] == "density_only").any() else {}),
        **(_OF_CLASSES if "class_share" in dataset and dataset["class_share"].notna().any() else {}),
        "Coverage": ("coverage", fraction),
        "No interval": ("saturated_share", fraction),
    }
    caption = (
        f"Held-out rows of {dataset_label(dataset)} at d = {dim}. Coverage is the share of true distances inside "
        f"their 95% interval, among the pairs that have one.{stale_note(dataset)}"
    )
    return by_measure(dataset[dataset["dim"] == dim], columns, caption, intervals)


def exhibits(frame: pd.DataFrame) -> list[Exhibit]:
    found: list[Exhibit] = []
    if len(done := frame[frame["status"] == "ok"]):
        for suffix, on, datasets in dataset_groups(done, most=3):
            caption = (
                "Error and relative neighbours on held-out rows. A near-duplicate is a row with a share of its values "
                f"changed. {ABOUT_BITS} {SEEDS_NOTE}{stale_note(pd.concat(datasets))}"
            )
            draw = partial(_draw, datasets)
            subject = f"error and near-duplicates for a budget of bits{on}"
            found.append(FigureExhibit(f"neighbours{suffix}", caption, draw, subject=subject, is_extra=bool(suffix)))
    for position, rows in enumerate(by_dataset(frame)):
        name = folder_name(f"neighbours_{rows['dataset'].iloc[0]}")
        subject = f"every method's distances and neighbours on {dataset_title(rows['dataset'].iloc[0])}"
        found.append(TableExhibit(name, partial(_table, rows, intervals=True), subject=subject, is_extra=position > 0))
    return found


def timed_exhibits(run: Run) -> list[Exhibit]:
    return list(frontiers(run)) if (run.frame["status"] == "ok").any() else []


def summary(frame: pd.DataFrame) -> list[Table]:
    return [_table(frame)]


def conclusion(frame: pd.DataFrame) -> list[str]:
    return about_estimates(frame, "rmse", "RMSE on held-out rows")

"""Figure 10."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from experiments.comparing.intervals import Interval
from experiments.comparing.paired import seconds_by_seed, time_ratio
from experiments.figures.cell_tables import (
    ABOUT_RATIOS,
    failure_mark,
    headline_dim,
    limits_note,
    mean_seconds,
    ratio_text,
    times,
    timing_note,
)
from experiments.figures.dataset_groups import dataset_groups
from experiments.figures.exhibit import Exhibit, FigureExhibit, TableExhibit
from experiments.figures.method_groups import papers_cabin
from experiments.figures.naming import by_dataset, contended_mark, current_record, dataset_label, stale_note
from experiments.figures.tables import Table, number
from experiments.figures.theme import INK, PAGE_WIDTH, SMALL_TYPE, new_figure, plain_log_axis, tick_label
from experiments.planning.settings import PACKAGE
from experiments.suite.clustering.classes import ks_text, protocol_rows

_ENGINES = {"kmodes": "kmodes package", "cabin": "cabin.KModes"}
_COLOURS = {"kmodes": "#555555", "cabin": "#BBBBBB"}


def _at_lowest_k(dataset: pd.DataFrame) -> pd.DataFrame:
    return dataset[dataset["k"] == protocol_rows(dataset)["k"].min()]


def engine_rows(dataset: pd.DataFrame, engine: str, cabin: str = "cabin") -> tuple[pd.DataFrame, pd.DataFrame]:
    """The full-data cells and Cabin's at the headline dimension, for one engine, at the lowest k."""
    if engine == current_record(dataset).cell.settings.engine:
        suffix = ""
    else:
        suffix = PACKAGE if engine == "kmodes" else "_not_run"
    rows = _at_lowest_k(dataset)
    sketched = (rows["method"] == f"{cabin}{suffix}") & (rows["dim"] == headline_dim(dataset))
    full = rows[rows["method"] == f"full_data{suffix}"]
    # Other seeds were run for other sizes, and perhaps on a busy machine.
    paired = full[full["seed"].isin(rows["seed"][sketched])]
    return paired if len(paired) else full, rows[sketched]


def speed_up(full: pd.DataFrame, sketched: pd.DataFrame) -> Interval:
    if len(in_turns := seconds_by_seed(sketched, "full_data_seconds_in_turns")):
        return time_ratio(in_turns, seconds_by_seed(sketched, "seconds_in_turns"), in_turns=True)
    slow, fast = (seconds_by_seed(rows, "cluster_seconds") for rows in (full, sketched))
    return time_ratio(slow, fast, in_turns=False)


def _seconds(full: pd.DataFrame, sketched: pd.DataFrame) -> tuple[float | None, float | None]:
    """The times that ``speed_up`` compares."""
    if len(seconds_by_seed(sketched, "full_data_seconds_in_turns")):
        return mean_seconds(sketched, "full_data_seconds_in_turns"), mean_seconds(sketched, "seconds_in_turns")
    return mean_seconds(full, "cluster_seconds"), mean_seconds(sketched, "cluster_seconds")


def _speed_ups(timed: pd.DataFrame) -> pd.DataFrame:
    """A row for each dataset and engine."""
    found = []
    for dataset in by_dataset(timed):
        for engine in _ENGINES:
            parts = full, sketched = engine_rows(dataset, engine, papers_cabin(dataset))
            slow, fast = _seconds(full, sketched)
            row: dict[str, object] = {
                "dataset": dataset_label(dataset),
                "engine": engine,
                "marks": contended_mark(*parts),
            }
            row |= {"full": number(slow) if slow else failure_mark(full)}
            row |= {"sketched": number(fast) if fast else failure_mark(sketched)}
            if slow and fast:
                ratio = speed_up(full, sketched)
                row |= {"ratio": ratio.estimate, "low": ratio.low, "high": ratio.high, "text": ratio_text(ratio)}
            else:
                row |= {"text": failure_mark(sketched if slow else full).replace("–", "not run")}
            found.append(row)
    return pd.DataFrame(
        found, columns=["dataset", "engine", "marks", "full", "sketched", "ratio", "low", "high", "text"]
    )


def _about(timed: pd.DataFrame) -> str:
    which = "Cabin sketches" if papers_cabin(timed) == "cabin" else "sketches by Cabin as its authors ran it"
    ks = ks_text(map(_at_lowest_k, by_dataset(timed)))
    return (
        f"the full data and its {headline_dim(timed):,}-bit {which}, with {ks}. "
        f"The paper uses the kmodes package.{timing_note(timed)}{stale_note(timed)}"
    )


def _failures(timed: pd.DataFrame) -> str:
    shown = timed[timed["method"].str.match("full_data|cabin") & timed["status"].isin(["oom", "dns"])]
    return f" {limits_note(shown, brackets=False)}" if len(shown) else ""


def speed_table(timed: pd.DataFrame) -> Table:
    rows = [
        [row["dataset"], _ENGINES[row["engine"]], row["full"], row["sketched"], row["text"] + row["marks"]]
        for row in _speed_ups(timed).to_dict("records")
    ]
    header = ["Dataset", "Engine", "Full data", "Sketches", "Speed-up"]
    return Table(f"Seconds to cluster {_about(timed)}{ABOUT_RATIOS}{_failures(timed)}", header, rows)


def _draw(found: pd.DataFrame) -> Figure:
    datasets = list(found["dataset"].unique())
    figure = new_figure(2.8, min(PAGE_WIDTH, 1.0 * len(datasets) + 2.5))
    axes = figure.subplots()
    found = found.astype({"ratio": float, "low": float, "high": float})
    # Bars start at 1, where neither is faster.
    sns.barplot(
        found.assign(gain=found["ratio"] - 1), x="dataset", y="gain", hue="engine", order=datasets, palette=_COLOURS,
        hue_order=list(_ENGINES), bottom=1, errorbar=None, saturation=1, legend=False, ax=axes,
    )  # fmt: skip
    for row in found.to_dict("records"):
        x = datasets.index(row["dataset"]) + (-0.2 if row["engine"] == "kmodes" else 0.2)
        is_known = pd.notna(row["ratio"])
        if is_known:
            axes.vlines(x, row["low"], row["high"], color="black", linewidth=0.8)
        text = times(row["ratio"]) + row["marks"] if is_known else row["text"]
        is_slower = row["ratio"] < 1
        end = min(row["ratio"], row["low"]) if is_slower else max(1, row["high"], row["ratio"])
        axes.annotate(
            text, (x, end), (0, -2 if is_slower else 2), textcoords="offset points", ha="center",
            va="top" if is_slower else "bottom", size=SMALL_TYPE, rotation=0 if is_known else 90,
        )  # fmt: skip
    ends = found[["ratio", "low", "high"]].stack().dropna().tolist()
    axes.axhline(1, color=INK, linewidth=0.8)
    axes.set(yscale="log", ylim=(min([1, *ends]) / 1.8, max([2, *ends]) * 1.8), xlim=(-0.6, len(datasets) - 0.4))
    axes.set(xlabel="", ylabel="Speed-up from clustering sketches")
    axes.set_xticks(range(len(datasets)), list(map(tick_label, datasets)))
    axes.grid(False, axis="x")
    plain_log_axis(axes.yaxis)
    entries = [Patch(color=_COLOURS[engine], label=title) for engine, title in _ENGINES.items()]
    figure.legend(handles=entries, loc="outside lower center", ncols=2)
    return figure


def figure_10(timed: pd.DataFrame) -> Iterator[Exhibit]:
    """With its table. The report shows those of the first group of datasets."""
    for suffix, subject, datasets in dataset_groups(timed):
        rows = pd.concat(datasets)
        is_extra = bool(suffix)
        caption = f"The ratio of the times to cluster {_about(rows)} Lines are its intervals.{ABOUT_RATIOS}"
        yield FigureExhibit(
            f"figure10{suffix}",
            caption + _failures(rows),
            partial(_draw, _speed_ups(rows)),
            subject=f"the speed-up of clustering{subject}",
            is_extra=is_extra,
        )
        table = partial(speed_table, rows)
        yield TableExhibit(f"figure10_times{suffix}", table, subject=f"the times behind it{subject}", is_extra=is_extra)

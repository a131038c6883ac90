"""The numbers behind the report's interactive plot and leaderboard."""

import math
from typing import Any

import pandas as pd

from experiments.comparing.paired import Scores, means_of
from experiments.comparing.selection import measures_of
from experiments.figures.cell_tables import failure_mark
from experiments.figures.method_groups import OURS, WITH_OURS, method_groups
from experiments.figures.naming import by_dataset, by_method, dataset_label, method_label
from experiments.figures.styles import in_method_order, is_known, plain_name, style_of
from experiments.planning.experiment import Measure, experiment_named
from experiments.records.runs import Run
from experiments.suite.clustering.classes import quality_rows
from experiments.suite.neighbours.frontier import lesser_rivals

# matplotlib's markers, as Plotly names them.
_SYMBOLS = {
    "o": "circle", "s": "square", "^": "triangle-up", "v": "triangle-down", "<": "triangle-left", ">": "triangle-right",
    "D": "diamond", "d": "diamond-tall", "P": "cross", "X": "x", "p": "pentagon", "h": "hexagon", "H": "hexagon2",
    "8": "octagon", "*": "star",
}  # fmt: skip
_POINT = ["data_key", "method", "dim", "k"]


def _shown(frame: pd.DataFrame) -> pd.DataFrame:
    rows = quality_rows(frame[frame["method"] != "binem"])
    return rows.assign(k=rows["k"].fillna(0).astype(int) if "k" in rows else 0)


def _rounded(value: float) -> float | None:
    return None if math.isnan(value) else float(f"{value:.4g}")


def _means(rows: pd.DataFrame, measure: Measure) -> dict[Any, list[float | None]]:
    """For each point: the mean, and the ends of its interval."""
    if measure.column not in rows:
        return {}
    table = means_of(rows[rows["status"] == "ok"], _POINT, measure.column, measure.log)[["mean", "low", "high"]]
    return {point: list(map(_rounded, three)) for point, three in zip(table.index, table.to_numpy(float), strict=True)}


def _with_ranks(sizes: list[pd.DataFrame], rows: pd.DataFrame, measure: Measure) -> dict[Any, list[float | None]]:
    """And then the best and the worst rank that it may have."""
    found = _means(rows, measure)
    for at_size in sizes:
        data_key, _, dim, k = (at_size[column].iloc[0] for column in _POINT)
        for method, rank in Scores.of(at_size, measure.column).ranks(measure.lower_is_better).items():
            found[data_key, method, dim, k] += [rank.low, rank.high]
    return found


def _columns(run: Run, frame: pd.DataFrame) -> list[tuple[Measure, dict[Any, list[float | None]]]]:
    """Each machine's times are a measure of their own, so that no plot or column holds two machines'."""
    found = []
    timed = _shown(run.timed)
    # A dataset's times are those on its most threads, and those that shared the machine only if it has no others.
    for column, best in (("threads", "max"), ("contended", "min")):
        timed = timed[timed[column] == timed.groupby(["data_key", "machine"])[column].transform(best)]
    sizes = [rows for _, rows in frame[frame["dim"] > 0].groupby(["data_key", "dim", "k"])]
    machines = list(timed["machine"].value_counts().index)
    for measure in measures_of(run.experiment, run.frame):
        if not measure.timed:
            found.append((measure, _with_ranks(sizes, frame, measure)))
            continue
        for machine in machines:
            title = f"{measure.title} on {machine}" if len(machines) > 1 else measure.title
            found.append((measure._replace(title=title), _means(timed[timed["machine"] == machine], measure)))
    return [column for column in found if column[1]]


def _experiment(run: Run) -> dict[str, Any]:
    frame = _shown(run.frame)
    experiment = experiment_named(run.experiment)
    columns = _columns(run, frame)
    bits = _means(frame, Measure("bits_per_row", ""))
    n_seeds = (frame["status"] == "ok").groupby([frame[column] for column in _POINT]).sum()
    failures = {point: failure_mark(rows) for point, rows in frame[frame["status"] != "ok"].groupby(_POINT)}
    datasets: dict[str, dict[str, Any]] = {
        rows["data_key"].iloc[0]: {"label": dataset_label(rows), "points": []} for rows in by_dataset(frame)
    }
    for point, count in zip(n_seeds.index.tolist(), n_seeds.tolist(), strict=True):
        data_key, method, dim, k = point
        values = [means.get(point) for _, means in columns]
        # explorer.js unpacks these in this order.
        datasets[data_key]["points"].append(
            [method, dim, k, bits.get(point, [None])[0], count, failures.get(point), values]
        )
    if experiment.in_paper:
        chosen = method_groups(frame)[0].methods
    else:
        lesser = lesser_rivals(frame, experiment.measures[:1]) if run.experiment == "neighbours" else set()
        chosen = [method for method in frame["method"].unique() if method not in lesser]
    return {
        "title": experiment.title,
        "measures": [{"title": m.title, "lower": m.lower_is_better, "log": m.log} for m, _ in columns],
        "datasets": list(datasets.values()),
        "chosen": chosen,
    }


def _method(rows: pd.DataFrame) -> dict[str, Any]:
    name = rows["method"].iloc[0]
    (colour, marker, dashes) = style_of(rows)
    if not is_known(name):
        group = "Yours"
    elif plain_name(name) in WITH_OURS:
        group = "Ours" if plain_name(name) in OURS else "Opponents"
    else:
        group = "The paper's" if rows["in_paper"].iloc[0] else "Controls"
    dash = ",".join(f"{2 * length:g}px" for length in dashes) or "solid"
    return {
        "name": name,
        "label": method_label(rows),
        "group": group,
        "colour": colour,
        "symbol": _SYMBOLS[marker],
        "dash": dash,
    }


def explorer_data(runs: dict[str, Run]) -> dict[str, Any]:
    with_measures = [run for run in runs.values() if measures_of(run.experiment, run.frame)]
    # Ours open the page, and the paper's that scores errors comes before those that take times.
    ordered = sorted(
        with_measures,
        key=lambda run: (experiment_named(run.experiment).in_paper, measures_of(run.experiment, run.frame)[0].timed),
    )
    methods = {rows["method"].iloc[0]: _method(rows) for run in ordered for rows in by_method(_shown(run.frame))}
    experiments = [found for run in ordered if len(_shown(run.frame)) and (found := _experiment(run))["measures"]]
    return {"methods": [methods[name] for name in in_method_order(methods)], "experiments": experiments}

"""Tables of measures, in which a cell that has none says why."""

from collections.abc import Callable, Mapping

import pandas as pd

from experiments.figures.naming import by_method, contended_mark, method_label
from experiments.figures.tables import Table, number

_FAILURES = {"error": "error", "oom": "OOM", "dns": "DNS"}


def failure_mark(rows: pd.DataFrame) -> str:
    """OOM or DNS as measured, in brackets if passed over after one, or another reason for having no value."""
    for status, mark in _FAILURES.items():
        if (rows["status"] == status).any():
            return mark
    after = rows["passed_over_after"].dropna()
    if len(after):
        return f"({_FAILURES[after.iloc[0]]})"
    return "skipped" if len(rows) else "–"


def mean_text(rows: pd.DataFrame, measure: str, show: Callable[[float], str] = number) -> str:
    """The mean over seeds. If only some seeds finished, it says how many."""
    measured = rows[rows["status"] == "ok"]
    if measured.empty:
        return failure_mark(rows)
    partial = f" ({len(measured)} of {len(rows)})" if len(measured) < len(rows) else ""
    return show(measured[measure].mean()) + partial if measure in rows else "–"


def fraction(value: float) -> str:
    return "–" if pd.isna(value) else f"{value:.2f}"


def by_dimension(frame: pd.DataFrame, measure: str, caption: str) -> Table:
    dims = sorted(frame["dim"].unique())
    rows = [
        [method_label(method), *(mean_text(method[method["dim"] == dim], measure) for dim in dims)]
        for method in by_method(frame)
    ]
    return Table(caption, ["Method", *(f"d = {dim}" for dim in dims)], rows)


def by_measure(frame: pd.DataFrame, columns: Mapping[str, tuple[str, Callable[[float], str]]], caption: str) -> Table:
    """``columns`` maps each heading to a measure and its format."""
    rows = [
        [method_label(method), *(mean_text(method, *column) for column in columns.values())]
        for method in by_method(frame)
    ]
    return Table(caption, ["Method", *columns], rows)


def headline_dim(frame: pd.DataFrame) -> int:
    """The paper's 1,000, or the nearest that was run."""
    return int(min(frame["dim"][frame["dim"] > 0], key=lambda dim: abs(dim - 1000), default=0))


def whole(value: float) -> str:
    return "–" if pd.isna(value) else f"{value:,.0f}"


def times(ratio: float) -> str:
    return "–" if pd.isna(ratio) else f"{number(ratio)}×"


def _limit(frame: pd.DataFrame, status: str, column: str, unit: str) -> str:
    """That which the failed cells met or, where none failed, that all ran under. Rarer ones name their datasets."""
    failed = frame[frame["status"] == status]
    datasets = (failed if len(failed) else frame).groupby(column)["dataset_name"].unique()
    usual, *others = sorted(datasets.index, key=lambda limit: -len(datasets[limit]))
    exceptions = "; ".join(f"{limit:,g} {unit} on {', '.join(datasets[limit])}" for limit in others)
    return f"{usual:,g} {unit}" + (f" ({exceptions})" if others else "")


def limits_note(frame: pd.DataFrame, brackets: bool = True) -> str:
    memory, seconds = _limit(frame, "oom", "limit_memory_gb", "GB"), _limit(frame, "dns", "limit_seconds", "s")
    note = f"OOM: passed {memory}. DNS: did not stop within {seconds}."
    if brackets and frame["passed_over_after"].notna().any():
        note += " In brackets: not run, after that failure at a smaller size."
    return note


def mean_seconds(rows: pd.DataFrame, measure: str = "seconds") -> float | None:
    measured = rows[rows["status"] == "ok"]
    return float(measured[measure].mean()) if len(measured) else None


def timing_note(frame: pd.DataFrame) -> str:
    threads = " or ".join(map(str, sorted(frame["threads"].unique())))
    contended = " ‡ Timed while other work shared the machine." if contended_mark(frame) else ""
    return f" Timed on {'; and apart, on '.join(frame['machine'].value_counts().index)}. Threads: {threads}.{contended}"

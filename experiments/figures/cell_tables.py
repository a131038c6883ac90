"""Tables of measures, in which a cell that has none says why."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping

import pandas as pd

from experiments.comparing.intervals import Interval, mean_interval
from experiments.comparing.paired import ALLOWANCE
from experiments.figures.naming import by_method, contended_mark, method_label, titles_listed
from experiments.figures.tables import Table, number

ABOUT_INTERVALS = " ± is the 95% interval of the mean, where there are three seeds or more."
ABOUT_RATIOS = (
    " After a ratio is its 95% interval over seeds. A rough one has none, since it has under three seeds, or is of "
    f"short times that were not taken in turns. Verdicts allow it to be wrong by a factor of {ALLOWANCE}."
)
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


def mean_text(rows: pd.DataFrame, measure: str, show: Callable[[float], str] = number, interval: bool = False) -> str:
    """The mean over seeds. If only some seeds finished, it says how many."""
    measured = rows[rows["status"] == "ok"]
    if measured.empty:
        return failure_mark(rows)
    if measure not in rows:
        return "–"
    text = show(measured[measure].mean())
    found = mean_interval(measured[measure].dropna())
    if interval and found.is_bounded and found.high > found.low:
        text += f" ± {found.high - found.estimate:,.{len(text.partition('.')[2])}f}"
    return text + (f" ({len(measured)} of {len(rows)})" if len(measured) < len(rows) else "")


def fraction(value: float) -> str:
    return "–" if pd.isna(value) else f"{value:.2f}"


def by_dimension(frame: pd.DataFrame, measure: str, caption: str) -> Table:
    dims = sorted(frame["dim"].unique())
    rows = [
        [method_label(method), *(mean_text(method[method["dim"] == dim], measure) for dim in dims)]
        for method in by_method(frame)
    ]
    return Table(caption, ["Method", *(f"d = {dim}" for dim in dims)], rows)


def by_measure(
    frame: pd.DataFrame,
    columns: Mapping[str, tuple[str, Callable[[float], str]]],
    caption: str,
    intervals: bool = False,
) -> Table:
    """``columns`` maps each heading to a measure and its format."""
    rows = [
        [method_label(method), *(mean_text(method, *column, interval=intervals) for column in columns.values())]
        for method in by_method(frame)
    ]
    return Table(caption + (ABOUT_INTERVALS if intervals else ""), ["Method", *columns], rows)


def headline_dim(frame: pd.DataFrame) -> int:
    """The paper's 1,000, or the nearest that was run."""
    return int(min(frame["dim"][frame["dim"] > 0], key=lambda dim: abs(dim - 1000), default=0))


def whole(value: float) -> str:
    return "–" if pd.isna(value) else f"{value:,.0f}"


def two_digits(value: float) -> str:
    return number(float(f"{value:.2g}"), 2)


def times(ratio: float) -> str:
    return "–" if pd.isna(ratio) else f"{two_digits(ratio)}×"


def interval_text(found: Interval, show: Callable[[float], str] = two_digits, unit: str = "") -> str:
    if math.isnan(found.estimate):
        return "–"
    if not found.is_bounded:
        return f"{show(found.estimate)}{unit} (too few for an interval)"
    ends = f" ({show(found.low)} to {show(found.high)})" if found.low < found.high else ""
    return f"{show(found.estimate)}{unit}{ends}"


def ratio_text(found: Interval) -> str:
    """The allowance of a single draw was not measured, so it is not printed as an interval."""
    return f"roughly {times(found.estimate)}" if found.n == 1 and found.is_bounded else interval_text(found, unit="×")


def rank_text(rank: Interval) -> str:
    return " to ".join(dict.fromkeys(map(whole, (rank.low, rank.high))))


def percent(share: float) -> str:
    return f"{share:.0%}"


def _limit(frame: pd.DataFrame, status: str, column: str, unit: str) -> str:
    """That which the failed cells met or, where none failed, that all ran under. Rarer ones name their datasets."""
    failed = frame[frame["status"] == status]
    datasets = (failed if len(failed) else frame).groupby(column)["dataset_name"].unique()
    usual, *others = sorted(datasets.index, key=lambda limit: -len(datasets[limit]))
    limits_on = defaultdict(list)
    for limit in others:
        limits_on[titles_listed(datasets[limit])].append(f"{limit:,g}")
    exceptions = "; ".join(f"{' or '.join(limits)} {unit} on {names}" for names, limits in limits_on.items())
    return f"{usual:,g} {unit}" + (f" ({exceptions})" if others else "")


def limits_note(frame: pd.DataFrame, brackets: bool = True) -> str:
    memory = _limit(frame, "oom", "limit_memory_gb", "GB")
    seconds = _limit(frame, "dns", "limit_seconds", "s")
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

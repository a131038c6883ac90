"""Measure how many rows a search may leave out, and still find the share of true neighbours that is wanted."""

import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from cabin.distances.neighbours import Neighbours
from cabin.distances.segments import USUAL_K
from cabin.support.messages import tell, warn
from cabin.support.options import option
from cabin.support.progress import duration, show_progress

QUICKER_WITH_RECALL = option("recall", 0.95) + " may be much quicker, and misses about one neighbour in twenty."
# An exact search of fewer pairs is never timed beforehand. One of more is announced if it will take this long.
_MANY_PAIRS, _LONG_SECONDS = 2 * 10**11, 120
# The settings that are tried. See ``Finder.search``.
_SHARES = 2 ** np.arange(-10, -0.9, 0.25)
_FEWEST_ROWS = 50_000
_ROWS_TO_LOOK, _ROWS_TO_TUNE, _ROWS_TO_CHECK = 200, 1000, 2000
# Groups of alike rows only help where neighbours are clearly nearer than other rows.
_NEAR_SHARE = 3 / 4
# A measured recall must be this many standard errors above the one wanted. Chance does that once in 700 times.
_STANDARD_ERRORS = 3
# The recall is measured again once the rows have grown by this share. Fewer could hardly change it by more.
_GROWTH_TO_RETUNE = 0.002
# Queries from elsewhere are seldom quite like the rows, so they get a larger share. One in so many of them is
# searched exactly as well, within these bounds.
_MARGIN_FOR_OTHERS, _QUERIES_A_SPOT_CHECK, _FEWEST_CHECKED, _MOST_CHECKED = 1.5, 20, 30, 200
# Fewer queries than this are searched exactly, since the check would cost what was saved.
FEWEST_QUERIES = 4 * _FEWEST_CHECKED


class Searchable(ABC):
    """Rows of data, on one machine or on several. Queries are in a form of its own, with ``len`` and ``take``."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def can_group(self, k: int) -> bool:
        """Whether any of the rows could be left out of a search."""

    @abstractmethod
    def rows(self, numbers: np.ndarray) -> Any:
        """Of rising numbers, as queries."""

    @abstractmethod
    def distances_among(self, queries: Any) -> np.ndarray: ...

    @abstractmethod
    def nearest(self, queries: Any, k: int, share: float | None) -> Neighbours: ...


class Tuning(NamedTuple):
    """How an index searches for one k."""

    n_rows: int
    # None is exact.
    share: float | None
    recall: float
    # For the user.
    reason: str


def recalls(found: np.ndarray, true: np.ndarray) -> np.ndarray:
    """Of each query, from distances. A row that ties with the last true neighbour is as good as that one."""
    return (found <= true[:, -1:]).mean(axis=1)


def _least_likely(of_queries: np.ndarray) -> float:
    """One query that found nothing is added, since a sample with no miss does not show that there is none."""
    values = np.append(of_queries, 0)
    return float(values.mean() - _STANDARD_ERRORS * values.std(ddof=1) / len(values) ** 0.5)


class _Sample:
    """Some of the rows, as queries that are not their own neighbours."""

    def __init__(self, rows: Searchable, k: int, size: int, seed: int) -> None:
        numbers = np.random.default_rng(seed).choice(len(rows), min(size, len(rows)), replace=False)
        self._rows, self._k, self.queries = rows, k, rows.rows(np.sort(numbers))
        self.true = self.distances(None)

    def distances(self, share: float | None) -> np.ndarray:
        # The nearest is the row itself, or a copy that is as near.
        return self._rows.nearest(self.queries, self._k + 1, share).distances[:, 1:]

    def seconds(self, share: float | None) -> float:
        """Call it after ``distances``, which may have had to load a kernel or lay out rows."""
        started = time.perf_counter()
        self.distances(share)
        return time.perf_counter() - started


def _least_share(sample: _Sample, wanted: float) -> int:
    """Its position in ``_SHARES``, by bisection. It is past the end if none is enough."""
    low, high = 0, len(_SHARES)
    while low < high:
        middle = (low + high) // 2
        is_enough = _least_likely(recalls(sample.distances(_SHARES[middle]), sample.true)) >= wanted
        low, high = (low, middle) if is_enough else (middle + 1, high)
    return low


def _tune(rows: Searchable, k: int, wanted: float) -> Tuning:
    """The quicker of exact search and the search with the least share that is safely enough."""
    exact = partial(Tuning, len(rows), None, 1.0)
    if wanted >= _least_likely(np.ones(_ROWS_TO_TUNE)):
        return exact("a sample cannot show that so few neighbours are missed")
    if len(rows) < _FEWEST_ROWS or not rows.can_group(k + 1):
        return exact("no other engine suits rows of this number, length and kind")
    sample = _Sample(rows, k, _ROWS_TO_LOOK, seed=0)
    if np.median(sample.true[:, -1]) >= _NEAR_SHARE * np.median(rows.distances_among(sample.queries)):
        return exact("the rows' neighbours are hardly nearer than other rows, so no part could be left out")
    least = _least_share(_Sample(rows, k, _ROWS_TO_TUNE, seed=1), wanted)
    # Each share is checked on a fresh sample, which had no part in choosing it.
    for seed, share in enumerate(_SHARES[least::2].tolist(), 2):
        sample = _Sample(rows, k, _ROWS_TO_CHECK, seed)
        of_queries = recalls(sample.distances(share), sample.true)
        gain = sample.seconds(None) / sample.seconds(share)
        if gain <= 1:
            # Something else may have had the processor.
            gain = sample.seconds(None) / sample.seconds(share)
        if gain <= 1:
            break
        if _least_likely(of_queries) >= wanted:
            reason = f"on a fresh sample of {len(of_queries):,} rows, that was {gain:.1f} times as fast as exact search"
            return Tuning(len(rows), share, float(of_queries.mean()), reason)
    return exact("leaving rows out was no quicker at that recall")


@dataclass
class Promise:
    """A recall, and how it is kept."""

    wanted: float
    # For each k. The last was used last.
    tunings: dict[int, Tuning] = field(default_factory=dict)

    def __post_init__(self) -> None:
        wanted: Any = self.wanted
        if isinstance(wanted, bool) or not (isinstance(wanted, Real) and 0 < float(wanted) <= 1):
            raise ValueError(option("recall") + f" is a share above 0 and at most 1, such as 0.95, not {wanted!r}.")
        self.wanted = float(wanted)

    def tuning(self, rows: Searchable, k: int) -> Tuning:
        known = tuning = self.tunings.get(k)
        if tuning is None or len(rows) > tuning.n_rows * (1 + _GROWTH_TO_RETUNE):
            with show_progress(False):
                tuning = _tune(rows, int(k), self.wanted)
        self.tunings = {other: made for other, made in self.tunings.items() if other != k} | {int(k): tuning}
        if tuning is not known:
            tell(self.described(k))
        return tuning

    def measured(self, rows: Searchable) -> float:
        """For the latest k."""
        return self.tuning(rows, next(reversed(self.tunings), USUAL_K)).recall

    def described(self, k: int) -> str:
        start, (_, share, recall, reason) = f"For {k} neighbours at a recall of {self.wanted:g}, ", self.tunings[k]
        if share is None:
            return f"{start}the search is exact: {reason}."
        return f"{start}only likely groups of rows are searched: {reason}, at a recall of {recall:.3f}."

    def nearest(self, rows: Searchable, queries: Any, k: int) -> Neighbours:
        """For queries from elsewhere. If they are too few to be checked, or fail the check, the search is exact."""
        share = None if len(queries) < FEWEST_QUERIES else self.tuning(rows, k).share
        if share is None:
            return rows.nearest(queries, k, None)
        size = min(max(len(queries) // _QUERIES_A_SPOT_CHECK, _FEWEST_CHECKED), _MOST_CHECKED)
        chosen = np.random.default_rng(0).choice(len(queries), size, replace=False)
        found = rows.nearest(queries, k, _MARGIN_FOR_OTHERS * share)
        recall = recalls(found.distances[chosen], rows.nearest(queries.take(chosen), k, None).distances).mean()
        if recall >= self.wanted:
            return found
        tell(f"The recall on {size} of these queries was only {recall:.3f}, so all were searched exactly.")
        return rows.nearest(queries, k, None)


def warn_if_long(rows: Searchable, n_queries: int, k: int) -> None:
    """Of an exact search."""
    if n_queries * len(rows) < _MANY_PAIRS or not rows.can_group(k + 1):
        return
    with show_progress(False):
        seconds = _Sample(rows, k, _ROWS_TO_CHECK, seed=0).seconds(None) * n_queries / _ROWS_TO_CHECK
    if seconds > _LONG_SECONDS:
        warn(f"Exact search will take about {duration(seconds)}. " + QUICKER_WITH_RECALL)

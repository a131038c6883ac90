"""Measure how many rows a search may leave out, and still find the share of true neighbours that is wanted."""

import time
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any, NamedTuple, Protocol

import numpy as np

from cabin.distances.neighbours import Neighbours
from cabin.search.engines import USUAL_K
from cabin.support.messages import tell, warn
from cabin.support.options import option
from cabin.support.progress import duration, show_progress

QUICKER_WITH_RECALL = option("recall", 0.95) + " may be much quicker, and misses about one neighbour in twenty."
# An exact search of fewer pairs is never timed beforehand. One of more is announced if it will take this long.
_MANY_PAIRS = 2 * 10**11
_LONG_SECONDS = 120
# The settings that are tried. See ``Filter.search``.
_SHARES = 2 ** np.arange(-10, -0.9, 0.25)
_FEWEST_ROWS = 50_000
_ROWS_TO_LOOK = 200
_ROWS_TO_TUNE = 1000
_ROWS_TO_CHECK = 2000
# Groups of alike rows only help where neighbours are clearly nearer than other rows.
_NEAR_SHARE = 3 / 4
# A measured recall must be this many standard errors above the one wanted. Chance does that once in 700 times.
_STANDARD_ERRORS = 3
# The recall is measured again once the rows have grown by this share. Fewer could hardly change it by more.
_GROWTH_TO_RETUNE = 0.002
# Queries from elsewhere are seldom quite like the rows, so they get a larger share: the first of these multiples that
# is safely enough on one in so many of them, within these bounds.
_MARGINS_FOR_OTHERS = (1.5, 3)
_QUERIES_A_SPOT_CHECK = 20
_FEWEST_CHECKED = 400
_MOST_CHECKED = 2000
# Fewer queries than this are searched exactly, since the check would cost what was saved.
FEWEST_QUERIES = 4 * _FEWEST_CHECKED


class Tunable(Protocol):
    """This is what ``Index`` and ``DaskIndex`` offer to the tuning. Each has queries of a form of its own."""

    def __len__(self) -> int: ...

    def can_group(self, k: int) -> bool: ...

    def pick(self, numbers: np.ndarray) -> Any: ...

    def distances_among(self, queries: Any) -> np.ndarray: ...

    def search(self, queries: Any, k: int, share: float | None) -> Neighbours: ...


class Tuning(NamedTuple):
    """How an index searches for one k."""

    n_rows: int
    # None is exact.
    share: float | None
    recall: float
    # For the user.
    reason: str


def recalls(found: np.ndarray, true: np.ndarray) -> np.ndarray:
    """Find each query's recall from distances. A row that ties with the last true neighbour is as good as it."""
    return (found <= true[:, -1:]).mean(axis=1)


def _least_likely(of_queries: np.ndarray) -> float:
    """One query that found nothing is added, since a sample with no miss does not show that there is none."""
    values = np.append(of_queries, 0)
    return float(values.mean() - _STANDARD_ERRORS * values.std(ddof=1) / len(values) ** 0.5)


class _Sample:
    """Some of the rows, as queries that are not their own neighbours."""

    def __init__(self, index: Tunable, k: int, size: int, seed: int) -> None:
        numbers = np.random.default_rng(seed).choice(len(index), min(size, len(index)), replace=False)
        self._index = index
        self._k = k
        self.queries = index.pick(np.sort(numbers))
        self.true = self.distances(None)

    def distances(self, share: float | None) -> np.ndarray:
        # The nearest is the row itself, or a copy that is as near.
        return self._index.search(self.queries, self._k + 1, share).distances[:, 1:]

    def seconds(self, share: float | None) -> float:
        """Call it after ``distances``, which may have had to load a kernel or lay out rows."""
        started = time.perf_counter()
        self.distances(share)
        return time.perf_counter() - started


def _least_share(sample: _Sample, wanted: float) -> int:
    """Find by bisection where the least share that is enough is in ``_SHARES``. If none is, that is past the end."""
    low = 0
    high = len(_SHARES)
    while low < high:
        middle = (low + high) // 2
        is_enough = _least_likely(recalls(sample.distances(_SHARES[middle]), sample.true)) >= wanted
        low, high = (low, middle) if is_enough else (middle + 1, high)
    return low


def _tune(index: Tunable, k: int, wanted: float) -> Tuning:
    """Choose the quicker of exact search and the search with the least share that is safely enough."""
    exact = partial(Tuning, len(index), None, 1.0)
    if wanted >= _least_likely(np.ones(_ROWS_TO_TUNE)):
        return exact("a sample cannot show that so few neighbours are missed")
    if len(index) < _FEWEST_ROWS or not index.can_group(k + 1):
        return exact("no other engine suits rows of this number, length and kind")
    sample = _Sample(index, k, _ROWS_TO_LOOK, seed=0)
    if np.median(sample.true[:, -1]) >= _NEAR_SHARE * np.median(index.distances_among(sample.queries)):
        return exact("the rows' neighbours are hardly nearer than other rows, so no part could be left out")
    least = _least_share(_Sample(index, k, _ROWS_TO_TUNE, seed=1), wanted)
    # Each share is checked on a fresh sample, which had no part in choosing it.
    for seed, share in enumerate(_SHARES[least::2].tolist(), 2):
        sample = _Sample(index, k, _ROWS_TO_CHECK, seed)
        of_queries = recalls(sample.distances(share), sample.true)
        gain = sample.seconds(None) / sample.seconds(share)
        if gain <= 1:
            # Something else may have had the processor.
            gain = sample.seconds(None) / sample.seconds(share)
        if gain <= 1:
            break
        if _least_likely(of_queries) >= wanted:
            reason = f"on a fresh sample of {len(of_queries):,} rows, that was {gain:.1f} times as fast as exact search"
            return Tuning(len(index), share, float(of_queries.mean()), reason)
    return exact("leaving rows out was no quicker at that recall")


@dataclass
class Recall:
    """The recall that was asked for, and what has been measured of it."""

    wanted: float
    # For each k. The last was used last.
    tunings: dict[int, Tuning] = field(default_factory=dict)

    def __post_init__(self) -> None:
        wanted: Any = self.wanted
        if isinstance(wanted, bool) or not (isinstance(wanted, Real) and 0 < float(wanted) <= 1):
            raise ValueError(option("recall") + f" is a share above 0 and at most 1, such as 0.95, not {wanted!r}.")
        self.wanted = float(wanted)

    def tuning(self, index: Tunable, k: int) -> Tuning:
        known = tuning = self.tunings.get(k)
        if tuning is None or len(index) > tuning.n_rows * (1 + _GROWTH_TO_RETUNE):
            with show_progress(False):
                tuning = _tune(index, int(k), self.wanted)
        self.tunings = {other: made for other, made in self.tunings.items() if other != k} | {int(k): tuning}
        if tuning is not known:
            tell(self.described(k))
        return tuning

    def measured(self, index: Tunable) -> float:
        """Give the recall that was measured for the latest k."""
        return self.tuning(index, next(reversed(self.tunings), USUAL_K)).recall

    def described(self, k: int) -> str:
        start = f"For {k} neighbours at a recall of {self.wanted:g}, "
        (_, share, recall, reason) = self.tunings[k]
        if share is None:
            return f"{start}the search is exact: {reason}."
        return f"{start}only likely groups of rows are searched: {reason}, at a recall of {recall:.3f}."

    def nearest(self, index: Tunable, queries: Any, k: int) -> Neighbours:
        """Search for queries from elsewhere. If they are too few to check, or fail the check, it is exact."""
        share = None if len(queries) < FEWEST_QUERIES else self.tuning(index, k).share
        if share is None:
            return index.search(queries, k, None)
        size = min(max(len(queries) // _QUERIES_A_SPOT_CHECK, _FEWEST_CHECKED), _MOST_CHECKED)
        sample = queries.take(np.random.default_rng(0).choice(len(queries), size, replace=False))
        true = index.search(sample, k, None).distances
        for margin in _MARGINS_FOR_OTHERS:
            of_queries = recalls(index.search(sample, k, margin * share).distances, true)
            if _least_likely(of_queries) >= self.wanted:
                return index.search(queries, k, margin * share)
        tell(
            f"The recall on {size:,} of these queries was {of_queries.mean():.3f}, which is not safely enough, so all "
            "were searched exactly."
        )
        return index.search(queries, k, None)


def warn_if_long(index: Tunable, n_queries: int, k: int) -> None:
    """Warn if an exact search will take long, and a recall could shorten it."""
    if n_queries * len(index) < _MANY_PAIRS or not index.can_group(k + 1):
        return
    with show_progress(False):
        seconds = _Sample(index, k, _ROWS_TO_CHECK, seed=0).seconds(None) * n_queries / _ROWS_TO_CHECK
    if seconds > _LONG_SECONDS:
        warn(f"Exact search will take about {duration(seconds)}. " + QUICKER_WITH_RECALL)

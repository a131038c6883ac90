"""Measure how many tiles a search may leave out, and still find the share of true neighbours that is wanted."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cabin.distances.neighbours import Neighbours
from cabin.distances.searcher import Queries, Searcher
from cabin.support.messages import tell, warn
from cabin.support.options import option
from cabin.support.progress import duration, show_progress

QUICKER_WITH_RECALL = option("recall", 0.95) + " may be much quicker, and misses about one neighbour in twenty."
# An exact search of fewer pairs is never timed beforehand. One of more is announced if it will take this long.
_MANY_PAIRS, _LONG_SECONDS = 2 * 10**11, 120
# The settings that are tried: the share of the tiles that a query visits beyond the last that was of use.
_SHARES = 2 ** np.arange(-10, -0.9, 0.25)
_FEWEST_ROWS = 50_000
_ROWS_TO_LOOK, _ROWS_TO_TUNE, _ROWS_TO_CHECK = 200, 1000, 2000
# Tiles of alike rows only help where neighbours are clearly nearer than other rows.
_NEAR_SHARE = 2 / 3
# A measured recall must be this many standard errors above the one wanted. Chance does that once in 700 times.
_STANDARD_ERRORS = 3
# Of a batch of other rows than the index's own, one in so many is searched exactly as well, within these bounds.
_QUERIES_A_SPOT_CHECK, _FEWEST_CHECKED, _MOST_CHECKED = 20, 30, 200


class Tuning(NamedTuple):
    """How an index searches for one k."""

    n_rows: int
    # As in ``Finder.search``. None is exact.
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


def _timed(search: Callable[[], np.ndarray]) -> tuple[float, np.ndarray]:
    started = time.perf_counter()
    distances = search()
    return time.perf_counter() - started, distances


class _Sample:
    """Some of an index's rows, as queries that are not their own neighbours."""

    def __init__(self, searcher: Searcher, k: int, size: int, seed: int) -> None:
        self._searcher, self._k, rows = searcher, k, searcher.rows
        self.numbers = np.sort(np.random.default_rng(seed).choice(len(rows), min(size, len(rows)), replace=False))
        self.source = rows.empty.joined([source.take(numbers) for source, _, numbers in rows.locate(self.numbers)])
        self.exact_seconds, self.true = _timed(partial(self.distances, None))

    def distances(self, share: float | None) -> np.ndarray:
        # The nearest is the row itself, or a copy that is as near.
        return replace(self._searcher, share=share).nearest(Queries(self.source), self._k + 1).distances[:, 1:]

    def has_near_neighbours(self) -> bool:
        rows = np.arange(len(self.source))
        others = self.source.paired(rows, self.source, np.random.default_rng(0).permutation(rows))
        return bool(np.median(self.true[:, -1]) < _NEAR_SHARE * np.median(others))


def _least_share(sample: _Sample, wanted: float) -> int:
    """Its position in ``_SHARES``, by bisection. It is past the end if none is enough."""
    low, high = 0, len(_SHARES)
    while low < high:
        middle = (low + high) // 2
        is_enough = _least_likely(recalls(sample.distances(_SHARES[middle]), sample.true)) >= wanted
        low, high = (low, middle) if is_enough else (middle + 1, high)
    return low


def tune(searcher: Searcher, k: int, wanted: float) -> Tuning:
    """The quicker of exact search and the search with the least share that is safely enough."""
    n_rows = len(searcher.rows)
    exact = partial(Tuning, n_rows, None, 1.0)
    if wanted >= _least_likely(np.ones(_ROWS_TO_TUNE)):
        return exact("a sample cannot show that so few neighbours are missed")
    if n_rows < _FEWEST_ROWS or not any(segment.can_group(k + 1) for segment in searcher.rows.large):
        return exact("no other engine suits rows of this number, length and kind")
    if not _Sample(searcher, k, _ROWS_TO_LOOK, seed=0).has_near_neighbours():
        return exact("the rows' neighbours are hardly nearer than other rows, so no part could be left out")
    least = _least_share(_Sample(searcher, k, _ROWS_TO_TUNE, seed=1), wanted)
    # Each share is checked on rows that had no part in choosing it.
    for seed, share in enumerate(_SHARES[least::2].tolist(), 2):
        sample = _Sample(searcher, k, _ROWS_TO_CHECK, seed)
        seconds, found = _timed(partial(sample.distances, share))
        if seconds > sample.exact_seconds:
            # Something else may have had the processor.
            seconds = min(seconds, _timed(partial(sample.distances, share))[0])
        of_queries, gain = recalls(found, sample.true), sample.exact_seconds / seconds
        if gain <= 1:
            break
        if _least_likely(of_queries) >= wanted:
            reason = f"on {len(found):,} rows that the tuning did not see, that was {gain:.1f} times as fast as exact"
            return Tuning(n_rows, share, float(of_queries.mean()), reason)
    return exact("leaving rows out was no quicker at that recall")


def described(tuning: Tuning, k: int, wanted: float) -> str:
    start = f"For {k} neighbours at a recall of {wanted:g}, "
    if tuning.share is None:
        return f"{start}the search is exact: {tuning.reason}."
    return f"{start}only likely groups of rows are searched: {tuning.reason}, at a recall of {tuning.recall:.3f}."


def warn_if_long(searcher: Searcher, n_queries: int, k: int) -> None:
    """Of an exact search."""
    if n_queries * len(searcher.rows) < _MANY_PAIRS or not any(part.can_group(k + 1) for part in searcher.rows.large):
        return
    with show_progress(False):
        seconds = _Sample(searcher, k, _ROWS_TO_CHECK, seed=0).exact_seconds * n_queries / _ROWS_TO_CHECK
    if seconds > _LONG_SECONDS:
        warn(f"Exact search will take about {duration(seconds)}. " + QUICKER_WITH_RECALL)


def spot_checked(searcher: Searcher, queries: Queries, k: int, wanted: float) -> Neighbours:
    """The queries may be unlike the rows that the share was measured on. If they fare worse, the search is exact."""
    exact, n_queries = replace(searcher, share=None), len(queries.source)
    if n_queries < 4 * _FEWEST_CHECKED:
        return exact.nearest(queries, k)
    size = min(max(n_queries // _QUERIES_A_SPOT_CHECK, _FEWEST_CHECKED), _MOST_CHECKED)
    found, chosen = searcher.nearest(queries, k), np.random.default_rng(0).choice(n_queries, size, replace=False)
    true = exact.nearest(Queries(queries.source.take(chosen)), k)
    of_queries = recalls(found.distances[chosen], true.distances)
    if of_queries.mean() + of_queries.std(ddof=1) / size**0.5 >= wanted:
        return found
    tell(f"The recall on {size} of these queries was only {of_queries.mean():.2f}, so all were searched exactly.")
    return exact.nearest(queries, k)

"""The index that users build once and query often."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from cabin.data.calls import warn_if_coded_apart, warn_of_unskipped
from cabin.data.conversion import as_rows, reading_of
from cabin.distances.searcher import CANDIDATES_A_NEIGHBOUR, Queries, Searcher
from cabin.distances.segments import Segments
from cabin.exact.measure import ExactMeasure, checked_data
from cabin.exact.source import rerank_source
from cabin.sketches.sketches import Sketches, apply_recipe, data_for_rerank, distances_of, require_comparable

# One for all indexes, since a lock of their own would keep them from being pickled.
_ADDING = threading.Lock()
_PAIRS_AT_A_TIME, _FEWEST_ROWS = 2**21, 16


class Index:
    """Find the rows nearest to queries. Build it once, query it often, and add to it.

    Parameters
    ----------
    X : anything that ``hamming`` takes, or ``Sketches``
        Over data the distances are exact, and over sketches they are estimates. ``X`` is not copied, so do not
        write to it afterwards. Memory-mapped sketches may be larger than memory: what does not fit is read
        again for each search.
    rerank : the data that was sketched, optional
        Candidates are found by their sketches and checked against the data. The distances are then exact,
        though a neighbour may be missed.
    relative : bool
        Search by the distance over the two rows' numbers of values, as in ``hamming``. Without it, the shortest
        rows are everyone's neighbours where lengths differ much.
    skip_missing : bool, optional
        Compare only what both rows have, as in ``hamming``. It needs the data: sketches cannot tell what is missing.

    Examples
    --------
    >>> index = Index([[1, 1, 1], [1, 2, 2], [5, 6, 7]])
    >>> index.add([[5, 6, 8]])
    >>> distances, indices = index.nearest([[5, 6, 8]], k=2)
    >>> distances.tolist(), indices.tolist()
    ([[0.0, 1.0]], [[3, 2]])
    """

    def __init__(self, X: Any, *, rerank: Any = None, relative: bool = False, skip_missing: bool | None = None) -> None:
        # No rows, but all that is needed to sketch more. None over data.
        self._like: Sketches | None = None
        if isinstance(rerank, bool):
            raise TypeError("rerank takes the data that was sketched, not True or False.")
        self._skip_missing = skip_missing
        if isinstance(X, Sketches):
            if skip_missing:
                raise ValueError(
                    "Sketches do not say which values are missing, so they cannot skip them. Pass the data as X."
                )
            self._like, self._reading = X[:0], X._reading or reading_of(rerank)
            warn_of_unskipped(self._reading, skip_missing)
            data = None
            if rerank is not None:
                rows = as_rows(rerank, self._reading)
                data, self._width = Segments(data_for_rerank(X, rows, relative)), rows.n_columns
            self._searcher = Searcher(Segments(distances_of(X, relative)), data, X.recipe.widens_rerank)
        elif rerank is not None:
            raise ValueError("An index of data is exact already. Leave rerank out, or pass sketches of the data as X.")
        else:
            exact = checked_data(X, skip_missing)
            self._reading, self._measure = exact.reading, ExactMeasure(exact, relative, skip_missing)
            self._searcher = Searcher(Segments(self._measure.source(exact)))
        self._searcher.rows.lay_out()

    def __len__(self) -> int:
        return len(self._searcher.rows)

    def __repr__(self) -> str:
        relative = ", relative" if self._searcher.is_relative else ""
        if self._like is None:
            skipping = ", skipping missing values" if self._reading.skips(self._skip_missing) else ""
            return f"<Index: {len(self):,} rows, exact{relative}{skipping}>"
        reranked = "" if self._searcher.data is None else ", reranked"
        sketches = f"{self._like.n_bits:,} bits, {self._like.recipe.algorithm}"
        return f"<Index: {len(self):,} rows of {sketches}{reranked}{relative}>"

    def nearest(
        self, queries: Any = None, k: int = 10, *, candidates: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The k nearest rows to each query, as (float32 distances, indices), nearest first, with ties in row order.

        Parameters
        ----------
        queries : data or, for an index of sketches alone, ``Sketches``
            Without them, each row of the index is a query, and is left out of its own neighbours.
        candidates : int, optional
            With a rerank, how many rows are checked for each query. By default it is 5·k. With calibrated sketches
            or relative distances that grows, up to 320·k, for as long as the later half holds a neighbour.
        """
        return self._searcher.nearest(None if queries is None else self._comparable(queries), k, candidates)

    def within(self, queries: Any = None, *, radius: float) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """The rows at no more than ``radius`` from each query: (distances, indices), an array a query, nearest first.

        With a rerank, the rows estimated to be within radius + 4·√(radius + 1) are checked; for relative
        distances, the same in proportion.
        """
        return self._searcher.within(None if queries is None else self._comparable(queries), radius)

    def add(self, more: Any) -> None:
        """Copy in more rows, of any kind that queries may be. They are numbered on from ``len(index)``."""
        rows = self._comparable(more)
        with _ADDING:
            # The data goes first, so that a search in another thread finds no row that it cannot check.
            if self._searcher.data is not None and rows.data is not None:
                self._searcher.data.add(rows.data)
            self._searcher.rows.add(rows.source)

    def _comparable(self, X: Any) -> Queries:
        like, data, relative = self._like, self._searcher.data, self._searcher.is_relative
        if isinstance(X, Sketches):
            if like is None or data is not None:
                raise TypeError("This index gives exact distances, so it needs the data itself, not its sketches.")
            require_comparable(like, X)
            return Queries(distances_of(X, relative))
        if like is None:
            return Queries(self._measure.source(checked_data(X, self._skip_missing, self._reading)))
        rows = as_rows(X, self._reading)
        warn_if_coded_apart(self._reading, rows.reading)
        sketches = replace(apply_recipe(like.recipe, rows), _history=like._history)
        if data is None:
            return Queries(distances_of(sketches, relative))
        rows.require_width(self._width)
        return Queries(distances_of(sketches, relative), rerank_source(rows, relative))


def nearest_of_own_rows(index: Index, rows: slice, k: int) -> tuple[np.ndarray, np.ndarray]:
    searcher = index._searcher
    # A fixed number of candidates is as many as if the row itself were one more neighbour.
    candidates = None if searcher.widens_rerank else CANDIDATES_A_NEIGHBOUR * (k + 1) - 1
    return searcher.nearest(searcher.own_rows(rows), k, candidates)


def later_rows_within(index: Index, rows: slice, radius: float) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Yield (rows, later rows, their distances), in the order of the rows."""
    # The first run is short, in case the radius lets nearly every pair through.
    start, step = rows.start, _FEWEST_ROWS
    while start < rows.stop:
        stop = min(start + step, rows.stop)
        pairs = index._searcher.later_pairs(slice(start, stop), radius)
        yield pairs
        a_row = len(pairs[0]) / (stop - start) + 1
        start, step = stop, int(np.clip(_PAIRS_AT_A_TIME / a_row, _FEWEST_ROWS, 8 * step))

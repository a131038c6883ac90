"""The index that users build once and query often."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from cabin.data.calls import CANNOT_SKIP, warn_if_coded_apart, warn_of_unskipped
from cabin.data.conversion import as_rows, sketches_in
from cabin.data.rows import name_of
from cabin.distances.neighbours import Neighbours
from cabin.distances.searcher import CANDIDATES_A_NEIGHBOUR, Queries, Searcher
from cabin.distances.segments import Segments
from cabin.distances.source import DistanceSource
from cabin.exact.measure import ExactMeasure, checked_data, exact_source
from cabin.exact.source import rerank_source
from cabin.sketches.sketches import Sketches, data_for_rerank, source_of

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
        if isinstance(rerank, bool):
            raise TypeError("rerank takes the data that was sketched, not True or False.")
        sketches = sketches_in(X)
        if sketches is None and rerank is not None:
            raise ValueError("An index of data is exact already. Leave rerank out, or pass sketches of the data as X.")
        if sketches is not None and skip_missing:
            raise ValueError(f"{CANNOT_SKIP} Pass the data as X.")
        self._kind: _OfData | _OfSketches
        if sketches is None:
            self._kind = _OfData(X, relative, skip_missing)
        else:
            self._kind = _OfSketches(sketches, rerank, relative, skip_missing)
        self._searcher = self._kind.searcher
        self._names: list[str] | np.ndarray | None = self._kind.names
        self._searcher.rows.lay_out()

    def __len__(self) -> int:
        return len(self._searcher.rows)

    def __repr__(self) -> str:
        return f"<Index: {len(self):,} rows{self._kind}>"

    def nearest(self, queries: Any = None, k: int = 10, *, candidates: int | None = None) -> Neighbours:
        """The k nearest rows to each query, nearest first, with ties in row order.

        Parameters
        ----------
        queries : data or, for an index of sketches alone, ``Sketches``
            Without them, each row of the index is a query, and is left out of its own neighbours.
        candidates : int, optional
            With a rerank, how many rows are checked for each query. By default it is 5·k. With calibrated sketches
            or relative distances that grows, up to 320·k, for as long as the later half holds a neighbour.

        Returns
        -------
        Neighbours
            It unpacks as (float32 distances, indices), and its ``to_frame()`` has the rows' names.
        """
        asking, names = (None, self._names) if queries is None else self._kind.queries(queries)
        return self._searcher.nearest(asking, k, candidates)._named(names, self._names)

    def within(self, queries: Any = None, *, radius: float) -> Neighbours:
        """The rows at no more than ``radius`` from each query: (distances, indices), an array a query, nearest first.

        With a rerank, the rows estimated to be within radius + 4·√(radius + 1) are checked; for relative
        distances, the same in proportion.
        """
        asking, names = (None, self._names) if queries is None else self._kind.queries(queries)
        return self._searcher.within(asking, radius)._named(names, self._names)

    def add(self, more: Any) -> None:
        """Copy in more rows, of any kind that queries may be. They are numbered on from ``len(index)``."""
        rows, names = self._kind.queries(more)
        with _ADDING:
            if names is not None or self._names is not None:
                self._add_names(names, len(rows.source))
            # The data goes first, so that a search in another thread finds no row that it cannot check.
            if self._searcher.data is not None and rows.data is not None:
                self._searcher.data.add(rows.data)
            self._searcher.rows.add(rows.source)

    def _add_names(self, names: np.ndarray | None, n_added: int) -> None:
        """Among named rows, those without a name get their number. A list grows without being copied."""
        if not isinstance(self._names, list):
            self._names = [name_of(self._names, row) for row in range(len(self))]
        self._names.extend(map(str, range(len(self), len(self) + n_added)) if names is None else names)


class _OfData:
    def __init__(self, X: Any, relative: bool, skip_missing: bool | None) -> None:
        data = checked_data(X, skip_missing)
        self._measure, self._skip_missing = ExactMeasure(data, relative, skip_missing), skip_missing
        self.searcher, self.names = Searcher(Segments(self._measure.source(data))), data.row_names

    def __str__(self) -> str:
        skipping = ", skipping missing values" if self._measure.like.reading.skips(self._skip_missing) else ""
        return f", exact{', relative' if self.searcher.is_relative else ''}{skipping}"

    def queries(self, X: Any) -> tuple[Queries, np.ndarray | None]:
        """And their names."""
        data = checked_data(X, self._skip_missing, self._measure.like.reading)
        return Queries(self._measure.source(data)), data.row_names


class _OfSketches:
    def __init__(self, sketches: Sketches, rerank: Any, relative: bool, skip_missing: bool | None) -> None:
        # No rows, but all that is needed to sketch more.
        self._like, self._relative, data = sketches[:0], relative, None
        if rerank is not None:
            rows = as_rows(rerank, sketches.reading or None)
            data = Segments(data_for_rerank(sketches, rows, relative))
            self._like_data = rows.take(np.arange(0))
            self._like = replace(self._like, _reading=sketches.reading or rows.reading)
        warn_of_unskipped(self._like.reading, skip_missing)
        self.searcher = Searcher(Segments(source_of(sketches, relative)), data, sketches.recipe.learns)
        self.names = sketches.row_names

    def __str__(self) -> str:
        reranked, relative = "" if self.searcher.data is None else ", reranked", ", relative" if self._relative else ""
        return f" of {self._like.n_bits:,} bits, {self._like.recipe.algorithm}{reranked}{relative}"

    def queries(self, X: Any) -> tuple[Queries, np.ndarray | None]:
        given, data = sketches_in(X), None
        if given is None:
            given = as_rows(X, self._like.reading)
            warn_if_coded_apart(self._like.reading, given.reading)
        if self.searcher.data is not None:
            data = rerank_source(self._like_data.comparable(given).sparse(), self._relative)
        sketches = self._like.comparable(given)
        if given.is_exact:
            # With the index's own record of warnings, a search in blocks warns once.
            sketches = replace(sketches, _shared=self._like._shared)
        return Queries(source_of(sketches, self._relative), data), sketches.row_names


def distance_source(data: Any, relative: bool = False, skip_missing: bool | None = None) -> DistanceSource:
    """Of any ``RowSet``."""
    return exact_source(data, relative, skip_missing) if data.is_exact else source_of(data, relative)


def nearest_of_own_rows(index: Index, rows: slice, k: int) -> Neighbours:
    """A part of ``index.nearest()``, for a caller that cannot hold the whole."""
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

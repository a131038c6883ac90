"""The index that users build once and query often."""

import os
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from cabin.data.calls import CANNOT_SKIP, NOTHING_IS_SKIPPED, Calls, called, must_skip
from cabin.data.rows import ExactRows, name_of
from cabin.distances.neighbours import Neighbours
from cabin.distances.proportion import ProportionSource
from cabin.distances.searcher import CANDIDATES_A_NEIGHBOUR, Searcher
from cabin.distances.segments import USUAL_K, Segments
from cabin.distances.source import DistanceSource
from cabin.exact.measure import exact_sources, require_one_divisor
from cabin.inputs.conversion import as_exact, as_query, as_rows, sketches_in
from cabin.search import file as index_file
from cabin.search.contents import IndexState, OfData, OfSketches
from cabin.search.recall import warn_if_long
from cabin.search.rerank import SLOW_RERANK, rerank_is_slower
from cabin.sketches.sketches import Sketches, data_for_rerank, source_of
from cabin.support.atomic import atomic_write
from cabin.support.messages import warn
from cabin.support.options import is_count, option

# One for all indexes, since a lock of their own would keep them from being pickled.
_ADDING = threading.Lock()


class Index:
    """Find the rows nearest to queries. Build it once, query it often, and add to it.

    Parameters
    ----------
    X : anything that ``hamming`` takes, or Sketches
        The rows to search. Over data the distances are exact, and over sketches they are estimates. ``X`` is not
        copied, so do not write to it afterwards. Memory-mapped sketches may be larger than memory: what does not fit
        is read again for each search.
    rerank : the data that was sketched, optional
        Candidates are found by their sketches, and then checked against this data. The distances are then exact,
        though a neighbour may be missed.
    relative : bool, default False
        Search by relative distance, as in ``hamming``. Without it, the shortest rows are everyone's neighbours where
        the rows' lengths differ much.
    skip_missing : bool, optional
        Compare only what both rows have, as in ``hamming``. It needs the data: sketches cannot tell what is missing.
    min_called : float from 0 to 1, optional
        If missing values are skipped, a row with less than this share of its values is nobody's neighbour, though it
        gets neighbours of its own. By default the share is 0.75, unless the file was read with another.
    recall : float from 0 to 1, optional
        The share of the true neighbours that ``nearest`` must find, on average. The distances stay exact. The index
        tries a shortcut on a sample of the rows, and takes it only if it is quicker and safely good enough. It
        measures again for each new k, and after ``add``. Without a recall, no neighbour is missed.

    Examples
    --------
    >>> import cabin
    >>> index = cabin.Index([[1, 1, 1], [1, 2, 2], [5, 6, 7]])
    >>> index.add([[5, 6, 8]])
    >>> distances, indices = index.nearest([[5, 6, 8]], k=2)
    >>> distances.tolist(), indices.tolist()
    ([[0.0, 1.0]], [[3, 2]])
    >>> index.save("rows.index")
    >>> cabin.Index.load("rows.index").within([[1, 1, 2]], radius=1).indices[0].tolist()
    [0, 1]
    """

    def __init__(
        self, X: Any, *, rerank: Any = None, relative: bool = False, skip_missing: bool | None = None,
        min_called: float | None = None, recall: float | None = None,
    ) -> None:  # fmt: skip
        if isinstance(rerank, bool):
            raise TypeError("rerank takes the data that was sketched, not True or False.")
        sketches = sketches_in(X)
        if sketches is None and rerank is not None:
            raise ValueError("An index of data is exact already. Leave rerank out, or pass sketches of the data as X.")
        if sketches is not None and skip_missing:
            raise ValueError(f"{CANNOT_SKIP} Pass the data as X.")
        if sketches is None:
            data = as_exact(X)
            must_skip(skip_missing, data)
            state = of_data(data, bool(relative), skip_missing, min_called)
        else:
            state = _of_sketches(sketches, rerank, bool(relative), skip_missing)
        if min_called is not None and state.calls is None:
            raise ValueError(NOTHING_IS_SKIPPED)
        state.name_thin_rows()
        self._state = state.with_recall(recall)
        state.searcher.rows.lay_out()
        self._state.searcher_for(USUAL_K)

    @classmethod
    def _of(cls, state: IndexState) -> Self:
        index = cls.__new__(cls)
        index._state = state
        return index

    def __len__(self) -> int:
        return len(self._state.searcher.rows)

    def __repr__(self) -> str:
        state = self._state
        engine = ", exact" if isinstance(state.contents, OfData) else ""
        for k, tuning in list(state.promise.tunings.items() if state.promise else ())[-1:]:
            if tuning.share is not None:
                engine = f", likely groups, measured recall {tuning.recall:.3f} for k={k}"
        return f"<Index: {len(self):,} rows{engine}{state.contents}>"

    def __sizeof__(self) -> int:
        """Roughly. Dask moves the smaller of a task's inputs."""
        return sum(segment.source.tile_bytes for segment in self._state.searcher.rows.large)

    @property
    def measured_recall(self) -> float:
        """The share of true neighbours that was found, for the latest k, on rows that the tuning did not see.

        It is 1.0 where the search is exact, and NaN for an index of sketches, which is not measured.
        """
        state = self._state
        if not isinstance(state.contents, OfData):
            return float("nan")
        return 1.0 if state.promise is None else state.promise.measured(state.rows)

    def nearest(self, queries: Any = None, k: int = 10, *, candidates: int | None = None) -> Neighbours:
        """The k nearest rows to each query, nearest first, with ties in the order of the rows.

        Parameters
        ----------
        queries : data, or Sketches if the index holds nothing but sketches, optional
            Without them, each row of the index is a query, and is left out of its own neighbours. A query may be
            one row, such as a dict, and may have further columns.
        k : int, default 10
            The number of neighbours for each query.
        candidates : int, optional
            With a rerank, how many rows are checked for each query. By default it is 5·k. With calibrated sketches
            or relative distances that grows, up to 320·k, for as long as the later half holds a neighbour.

        Returns
        -------
        Neighbours
            It unpacks as (distances, indices), and its ``to_frame()`` has the rows' names.
        """
        state = self._state
        asking, names = (None, state.names) if queries is None else state.contents.queries(queries)
        if isinstance(state.contents, OfData) and is_count(k) and state.promise is None:
            warn_if_long(state.rows, len(self if asking is None else asking.source), k)
        if state.promise is not None and asking is not None and is_count(k):
            found = state.promise.nearest(state.rows, asking.source, k)
        else:
            found = state.searcher_for(k).nearest(asking, k, candidates)
        asked = slice(0, len(self)) if asking is None else asking.source
        state.short_rows.look(state.searcher.rows, asked, found.indices, state.contents.lengths)
        return found._named(names, state.names)

    def within(self, queries: Any = None, *, radius: float) -> Neighbours:
        """All the rows within a distance of each query, nearest first.

        ``recall`` does not apply: in data, none is missed. With a rerank, the rows that are estimated to be within
        radius + 4·√(radius + 1) are checked. For relative distances that margin is in proportion.

        Parameters
        ----------
        queries : data or Sketches, optional
            As in ``nearest``.
        radius : float
            The greatest distance that is included.

        Returns
        -------
        Neighbours
            Its distances and its indices are lists, with an array for each query.
        """
        state = self._state
        asking, names = (None, state.names) if queries is None else state.contents.queries(queries)
        return state.searcher.within(asking, radius)._named(names, state.names)

    def add(self, more: Any) -> None:
        """Copy more rows into the index. They are numbered on from ``len(index)``.

        Parameters
        ----------
        more : data or Sketches
            Of any kind that queries may be.
        """
        state = self._state
        if state.calls is not None:
            more = as_exact(as_query(more, state.contents.reading), state.contents.reading)
        rows, names = state.contents.queries(more)
        with _ADDING:
            first_row = len(self)
            if names is not None or state.names is not None:
                self._add_names(names, len(rows.source))
            # The rows go last, so that a search in another thread finds none that it cannot check, or must not find.
            if state.calls is not None:
                state.pass_over_thin_rows(state.calls.followed_by(called(more)))
            if state.searcher.data is not None and rows.data is not None:
                state.searcher.data.add(rows.data)
            state.searcher.rows.add(rows.source)
        state.name_thin_rows(first_row)

    def _add_names(self, names: np.ndarray | None, n_added: int) -> None:
        """Among named rows, those without a name get their number. A list grows without being copied."""
        known: Any = self._state.names
        if not isinstance(known, list):
            known = self._state.names = [name_of(known, row) for row in range(len(self))]
        known.extend(map(str, range(len(self), len(self) + n_added)) if names is None else names)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the rows, their names, the way they were read and what was measured to one file.

        Parameters
        ----------
        path : str or path
            The file to write. It is either written whole or left as it was.
        """
        with _ADDING, atomic_write(Path(path).expanduser()) as file:
            index_file.write(file, self._state)

    @classmethod
    def load(cls, path: str | os.PathLike[str], mmap: bool = True) -> Self:
        """Open a file from ``save`` or ``cabin index``. One that is cut short or damaged raises a ValueError.

        Parameters
        ----------
        path : str or path
            The index file.
        mmap : bool, default True
            Leave the rows on disk, to be read as they are needed. The file may then be larger than memory.

        Returns
        -------
        Index
            It answers as the index that was saved did.
        """
        with Path(path).expanduser().open("rb") as file:
            return cls._of(index_file.read(file, path, mmap))


def of_data(data: ExactRows, relative: bool, skip_missing: bool | None, min_called: float | None = None) -> IndexState:
    contents = OfData.of(data, relative, skip_missing)
    calls = Calls.of(data, min_called=min_called) if contents.measure.skips else None
    return IndexState(contents, Searcher(Segments(contents.measure.source(data))), data.row_names, calls)


def _of_sketches(sketches: Sketches, rerank: Any, relative: bool, skip_missing: bool | None) -> IndexState:
    contents, data = OfSketches(sketches[:0], relative), None
    if rerank is not None:
        rows = as_rows(rerank, sketches.reading)
        data = Segments(data_for_rerank(sketches, rows, relative))
        # Data that is too large to be laid out is only ever read a row at a time.
        fits = all(segment.keeps for segment in data.large)
        is_slower = fits and rerank_is_slower(rows, sketches.n_bits, widens=relative or sketches.recipe.learns)
        if is_slower:
            warn(SLOW_RERANK + " Search the data itself, with no sketch.")
        like = replace(contents.like, _reading=sketches.reading or rows.reading)
        contents = OfSketches(like, relative, rows.take(np.arange(0)), is_slower)
    if skip_missing is not None:
        agreed = replace(contents.like, _reading=contents.like.reading.changed(counts_missing=True))
        contents = replace(contents, like=agreed)
    return IndexState(contents, contents.searcher(Segments(source_of(sketches, relative)), data), sketches.row_names)


def distance_sources(
    data: Any, *others: Any, relative: bool = False, skip_missing: bool | None = None, proportion: bool = False
) -> list[DistanceSource]:
    """Of any ``RowSet``, and of any that are to be compared with it."""
    require_one_divisor(relative, proportion)
    if data.is_exact:
        return exact_sources([data, *others], relative, skip_missing, proportion)
    sources = [source_of(part, relative) for part in (data, *others)]
    if proportion and data.n_columns is None:
        raise ValueError(option("proportion", True) + " needs the number of columns, which these sketches do not know.")
    return (
        [ProportionSource(source, np.full(len(source), data.n_columns)) for source in sources]
        if proportion
        else sources
    )


def nearest_of_own_rows(index: Index, rows: slice, k: int) -> Neighbours:
    """A part of ``index.nearest()``, for a caller that cannot hold the whole."""
    state = index._state
    searcher = state.searcher_for(k)
    # A fixed number of candidates is as many as if the row itself were one more neighbour.
    candidates = None if searcher.widens_rerank else CANDIDATES_A_NEIGHBOUR * (k + 1) - 1
    found = searcher.nearest(searcher.own_rows(rows), k, candidates)
    state.short_rows.look(searcher.rows, rows, found.indices, state.contents.lengths)
    return found

"""The index that users build once and query often."""

import os
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from cabin.data.calls import (
    CANNOT_SKIP,
    NOBODYS_NEIGHBOUR,
    NOTHING_IS_SKIPPED,
    Calls,
    called,
    has_missing_calls,
    must_skip,
    require_clear_gaps,
)
from cabin.data.reading import Reading
from cabin.data.rows import ExactRows, name_of
from cabin.distances.matrix import distance_matrix
from cabin.distances.neighbours import Neighbours
from cabin.distances.segments import Segments
from cabin.distances.selection import Pairs, without_self
from cabin.distances.source import DistanceSource
from cabin.exact.measure import ExactMeasure
from cabin.inputs.conversion import as_exact, as_query, as_rows, sketches_in
from cabin.kernels.threads import split_range
from cabin.search import engines
from cabin.search import file as index_file
from cabin.search.file import Contents
from cabin.search.recall import Recall, warn_if_long
from cabin.search.short_rows import ShortRowWatch
from cabin.sketches.sketches import Sketches, SketchMeasure
from cabin.support.atomic import atomic_write, open_replaceable
from cabin.support.options import is_count, option

_CANDIDATES_AT_A_TIME = 2**22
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
        The distances are then exact. This data is searched, unless ``nearest`` is given a number of ``candidates``.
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
            self._hold(contents_of_data(data, bool(relative), skip_missing, min_called))
        else:
            self._hold(_contents_of_sketches(sketches, bool(relative), rerank, skip_missing))
        if min_called is not None and self.calls is None:
            raise ValueError(NOTHING_IS_SKIPPED)
        self.name_thin_rows()
        self.ask_for_recall(recall)
        if rerank is None:
            engines.lay_out(self.rows)
        self.share_for(engines.USUAL_K)

    def _hold(self, contents: Contents) -> None:
        self.measure, self.rows, self.row_names, self._skip_missing, self.calls, self.recall, sketches = contents
        self.rows.passed_over = np.arange(0) if self.calls is None else self.calls.thin
        # It gives the candidates of a rerank.
        self._of_sketches = None if sketches is None else Index.of(Contents(*sketches, None))
        self.short_rows = ShortRowWatch()

    @classmethod
    def of(cls, contents: Contents) -> Self:
        """Make an index that checks and prepares nothing until it is searched."""
        index = cls.__new__(cls)
        index._hold(contents)
        return index

    @classmethod
    def of_sketches(cls, sketches: Sketches, relative: bool, rerank: Any = None) -> Self:
        """Make the index through which ``Sketches`` search. It gives no advice."""
        index = cls.of(_contents_of_sketches(sketches, relative, rerank, None))
        index.short_rows.has_advised = True
        return index

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        like: Any = (self if self._of_sketches is None else self._of_sketches).measure.like
        engine = ", exact" if like.is_exact else f" of {like.n_bits:,} bits, {like.recipe.algorithm}"
        for k, tuning in list(self.recall.tunings.items() if self.recall else ())[-1:]:
            if tuning.share is not None:
                engine = f", likely groups, measured recall {tuning.recall:.3f} for k={k}"
        traits = {
            "reranked": self._of_sketches is not None,
            "relative": self.measure.relative,
            "skipping missing values": self.measure.skips,
        }
        return ", ".join([f"<Index: {len(self):,} rows{engine}", *filter(traits.get, traits)]) + ">"

    def __sizeof__(self) -> int:
        """Give a rough size, since Dask moves the smaller of a task's inputs."""
        return sum(segment.source.tile_bytes for segment in self.rows.large)

    @property
    def is_exact(self) -> bool:
        """Whether it holds the data itself, and so gives true distances."""
        return self.measure.like.is_exact

    @property
    def reading(self) -> Reading:
        """How a further file is to be read."""
        return self.measure.like.reading

    @property
    def measured_recall(self) -> float:
        """The share of true neighbours that was found, for the latest k, on rows that the tuning did not see.

        It is 1.0 where the search is exact, and NaN for an index of sketches, which is not measured.
        """
        if not self.is_exact:
            return float("nan")
        return 1.0 if self.recall is None else self.recall.measured(self)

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
            With a rerank, check only so many rows for each query: those whose sketches are nearest. A neighbour may
            then be missed, and it is seldom quicker.

        Returns
        -------
        Neighbours
            It unpacks as (distances, indices), and its ``to_frame()`` has the rows' names.
        """
        rows = None if queries is None else self.comparable(queries)
        require_k(k, self.rows.n_to_choose_from - (queries is None))
        if candidates is not None and not (is_count(candidates) and candidates >= k):
            raise ValueError(f"candidates={candidates!r} is fewer than k={k}, or no whole number.")
        k = int(k)
        if candidates is not None and self._of_sketches is not None:
            return self._with_names(self._reranked(self._of_sketches, rows, k, int(candidates)), rows)
        if self.recall is None:
            warn_if_long(self, len(self if rows is None else rows), k)
        if rows is None:
            parts = [self.nearest_of_own_rows(run, k) for run in self._runs()]
            found = parts[0] if len(parts) == 1 else Neighbours(*map(np.concatenate, zip(*parts, strict=True)))
        else:
            source = self.measure.source(rows)
            found = self.search(source, k, None) if self.recall is None else self.recall.nearest(self, source, k)
            self._look_at(source, found)
        return self._with_names(found, rows)

    def _with_names(self, found: Neighbours, queries: Any) -> Neighbours:
        """Call it after the search, which may have met rows that another thread was adding."""
        return found._named((self if queries is None else queries).row_names, self.row_names)

    def nearest_of_own_rows(self, run: slice, k: int) -> Neighbours:
        """Find a part of ``nearest()``, for a caller that cannot hold the whole."""
        source = self.rows.take(run)
        with_self = self.search(source, k + 1, self.share_for(k))
        found = Neighbours(*without_self(*with_self, np.arange(run.start, run.stop)))
        self._look_at(source, found)
        return found

    def search(self, queries: DistanceSource, k: int, share: float | None) -> Neighbours:
        return Neighbours(*engines.find_nearest(self.rows, queries, k, share))

    def _look_at(self, queries: DistanceSource, found: Neighbours) -> None:
        engines.warn_if_saturated(self.rows, found.indices[:, -1], queries, np.arange(len(queries)))
        self.short_rows.look(self.measure, self.rows, queries, found.indices)

    def _reranked(self, of_sketches: "Index", queries: Any, k: int, candidates: int) -> Neighbours:
        n_queries = len(self if queries is None else queries)
        candidates = min(candidates, len(self) - (queries is None))
        distances = np.empty((n_queries, k), np.float32)
        indices = np.empty((n_queries, k), np.int64)
        for run in split_range(n_queries, max(1024, _CANDIDATES_AT_A_TIME // candidates)):
            if queries is None:
                source = self.rows.take(run)
                with_self = of_sketches.search(of_sketches.rows.take(run), candidates + 1, None)
                rows = without_self(*with_self, np.arange(run.start, run.stop))[1]
            else:
                source = self.measure.source(queries.take(run))
                rows = of_sketches.search(of_sketches.source_of(queries.take(run)), candidates, None).indices
            distances[run], indices[run] = engines.rerank(self.rows, source, rows, k)
        return Neighbours(distances, indices)

    def _runs(self) -> list[slice]:
        return [slice(segment.first_row, segment.end) for segment in self.rows.large]

    def within(self, queries: Any = None, *, radius: float) -> Neighbours:
        """All the rows within a distance of each query, nearest first.

        ``recall`` does not apply: in data, none is missed.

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
        if not radius >= 0:
            raise ValueError(f"radius must be at least 0, not {radius!r}.")
        if queries is not None:
            rows = self.comparable(queries)
            pairs = engines.find_within(self.rows, self.measure.source(rows), radius)
            return self._with_names(Neighbours(*pairs.by_query(len(rows))), rows)
        found = []
        runs = self._runs()
        for run in runs:
            queries = self.rows.take(run)
            if self.is_exact and not len(self.rows.passed_over):
                # Each pair is found once, and serves both of its rows.
                firsts, seconds, distances = engines.find_within(self.rows, queries, radius, run.start)
                found += [(firsts + run.start, seconds, distances), (seconds, firsts + run.start, distances)]
            else:
                pairs = engines.find_within(self.rows, queries, radius)
                found.append(pairs._replace(queries=pairs.queries + run.start).without_self())
        n_rows = runs[-1].stop if runs else 0
        pairs = Pairs.joined(found)
        # Rows that were added meanwhile have not asked.
        return self._with_names(Neighbours(*pairs.where(pairs.queries < n_rows).by_query(n_rows)), None)

    def add(self, more: Any) -> None:
        """Copy more rows into the index. They are numbered on from ``len(index)``.

        Parameters
        ----------
        more : data or Sketches
            Of any kind that queries may be.
        """
        rows = self.comparable(more)
        source = self.measure.source(rows)
        sketches = None if self._of_sketches is None else self._of_sketches.source_of(rows)
        with _ADDING:
            first_row = len(self)
            if rows.row_names is not None or self.row_names is not None:
                self._add_names(rows.row_names, len(rows))
            # In this order, a search in another thread finds no row that it cannot check, or must not find.
            if self.calls is not None:
                self.calls = self.calls.followed_by(called(rows))
                self.rows.passed_over = self.calls.thin
            self.rows.add(source)
            if self._of_sketches is not None:
                self._of_sketches.rows.add(sketches)
        self.name_thin_rows(first_row)

    def _add_names(self, names: np.ndarray | None, n_added: int) -> None:
        """Among named rows, those without a name get their number. A list grows without being copied."""
        known: Any = self.row_names
        if not isinstance(known, list):
            known = self.row_names = [name_of(known, row) for row in range(len(self))]
        known.extend(map(str, range(len(self), len(self) + n_added)) if names is None else names)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the rows, their names, the way they were read and what was measured to one file.

        Parameters
        ----------
        path : str or path
            The file to write. It is either written whole or left as it was.
        """
        other: Any = self._of_sketches
        sketches = None if other is None else (other.measure, other.rows)
        with _ADDING, atomic_write(Path(path).expanduser()) as file:
            writer = index_file.IndexWriter(file)
            writer.add(self.rows.large)
            parts = (self.measure, self.rows, self.row_names, self._skip_missing, self.calls, self.recall)
            writer.finish(Contents(*parts, sketches))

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
        with open_replaceable(Path(path).expanduser()) as file:
            return cls.of(index_file.read(file, path, mmap))

    def comparable(self, X: Any) -> Any:
        """Convert further rows to data or to sketches, as the index's own are, or say why they cannot be compared."""
        if isinstance(self.measure, SketchMeasure):
            sketches = sketches_in(X)
            given = as_rows(as_query(X, self.reading), self.reading) if sketches is None else sketches
            return self.measure.sketched(given)
        data = as_exact(as_query(X, self.reading), self.reading)
        if self.measure.skips:
            require_clear_gaps(data.reading)
        elif self._skip_missing is None and has_missing_calls(data):
            raise ValueError(
                "These rows have missing calls, but the index was not made to skip any. Make it with "
                + option("skip_missing", True) + " or, to count them, with " + option("skip_missing", False) + "."
            )  # fmt: skip
        return data

    def source_of(self, X: Any) -> DistanceSource:
        return self.measure.source(self.comparable(X))

    def widen(self, n_columns: int) -> None:
        """Let a wider matrix be matched by position. Its reader has told of that."""
        measure: Any = self.measure
        is_fixed = self.is_exact and (measure.like.columns is not None or measure.is_dense)
        if not is_fixed and n_columns > (measure.like.n_columns or n_columns):
            self.measure = replace(measure, like=measure.like.widened(n_columns))

    def name_thin_rows(self, first_row: int = 0) -> None:
        if self.calls is not None:
            self.calls.name_thin_rows(self.row_names, NOBODYS_NEIGHBOUR, first_row)

    def ask_for_recall(self, recall: float | None) -> None:
        """It is measured at the first search. None leaves any recall that the index has."""
        if recall is None or (self.recall is not None and self.recall.wanted == recall):
            return
        asked = Recall(recall)
        if not self.is_exact:
            raise ValueError(
                option("recall") + " is measured against true distances, so it needs the data, not sketches."
            )
        self.recall = asked

    def share_for(self, k: int) -> float | None:
        """Give the share of the rows that each of them must meet to keep the recall. None is an exact search."""
        return None if self.recall is None else self.recall.tuning(self, k).share

    def can_group(self, k: int) -> bool:
        """Say whether any of the rows could be left out of a search."""
        return any(engines.can_group(segment, k) for segment in self.rows.large)

    def pick(self, numbers: np.ndarray) -> DistanceSource:
        """Make queries of the rows that have these rising numbers."""
        return self.rows.pick(numbers)

    def distances_among(self, queries: DistanceSource) -> np.ndarray:
        return distance_matrix(queries)


def require_k(k: int, most: int) -> None:
    if not is_count(k) or k > most:
        raise ValueError(f"k must be a whole number from 1 to {most}, the number of rows to choose from, not {k!r}.")


def measure_of_data(data: ExactRows, relative: bool, skip_missing: bool | None) -> tuple[ExactMeasure, bool | None]:
    """Choose how data is held, and give ``skip_missing`` as ``Contents`` has it.

    Calls are held so that they can be skipped even if none is missing, since a query may lack some.
    """
    measure = ExactMeasure.of(data, relative, data.reading.skips(skip_missing))
    return measure, None if skip_missing is None and not measure.skips else measure.skips


def contents_of_data(
    data: ExactRows, relative: bool, skip_missing: bool | None, min_called: float | None = None
) -> Contents:
    return contents_by(*measure_of_data(data, relative, skip_missing), data, min_called)


def contents_by(
    measure: ExactMeasure, skip_missing: bool | None, data: ExactRows, min_called: float | None = None
) -> Contents:
    """Hold the data in the way that ``measure_of_data`` chose, for it or for other rows."""
    calls = Calls.of(data, min_called=min_called) if measure.skips else None
    return Contents(measure, Segments(measure.source(data)), data.row_names, skip_missing, calls)


def _contents_of_sketches(sketches: Sketches, relative: bool, rerank: Any, skip_missing: bool | None) -> Contents:
    data = None if rerank is None else sketches.require_data(rerank)
    reading = sketches.reading if data is None else sketches.reading or data.reading
    if skip_missing is not None:
        reading = reading.changed(counts_missing=True)
    measure = SketchMeasure(replace(sketches[:0], _reading=reading), relative)
    rows = Segments(measure.source(sketches))
    if data is None:
        return Contents(measure, rows, sketches.row_names)
    # The sketches cannot skip, so neither may the data.
    exact = ExactMeasure.of(data, relative)
    skip_missing = False if reading.counts_missing else None
    return Contents(exact, Segments(exact.source(data)), sketches.row_names, skip_missing, sketches=(measure, rows))

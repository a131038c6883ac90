"""What an index holds, data or sketches, and how further rows are put into the same form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from cabin.data.calls import warn_if_coded_apart
from cabin.data.conversion import as_rows, sketches_in
from cabin.data.reading import Reading
from cabin.data.rows import Rows
from cabin.distances.matrix import distance_matrix
from cabin.distances.neighbours import Neighbours
from cabin.distances.searcher import Queries, Searcher
from cabin.distances.segments import Segments
from cabin.distances.source import DistanceSource
from cabin.exact.measure import ExactMeasure, checked_data
from cabin.exact.source import rerank_source
from cabin.search.recall import Promise, Searchable
from cabin.sketches.sketches import Sketches, reading_to_follow, source_of
from cabin.support.options import is_count, option


@dataclass(frozen=True)
class OfData:
    measure: ExactMeasure
    # As the user gave it.
    skip_missing: bool | None

    @property
    def reading(self) -> Reading:
        """How a further file is to be read."""
        like = self.measure.like
        return like.reading or Reading.from_stored({"columns": like.columns or ()})

    @property
    def relative(self) -> bool:
        return self.measure.relative

    @property
    def n_columns(self) -> int | None:
        return self.measure.like.n_columns

    def __str__(self) -> str:
        return (", relative" if self.relative else "") + (", skipping missing values" if self.measure.skips else "")

    def widened(self, n_columns: int) -> Self:
        """So that a wider matrix is matched by position. Its reader has told of that."""
        like = self.measure.like
        if like.columns is not None or self.measure.is_dense or n_columns <= like.n_columns:
            return self
        return replace(self, measure=replace(self.measure, like=like.widened(n_columns)))

    def searcher(self, rows: Segments, data: Segments | None = None) -> Searcher:
        return Searcher(rows)

    def queries(self, X: Any) -> tuple[Queries, np.ndarray | None]:
        """And their names."""
        data = checked_data(X, self.skip_missing, self.measure.like.reading)
        return Queries(self.measure.source(data)), data.row_names


@dataclass(frozen=True)
class OfSketches:
    # No rows, but all that is needed to sketch more.
    like: Sketches
    relative: bool
    # Likewise of the data for a rerank, if there is one.
    like_data: Rows | None = None
    # As in ``Searcher``.
    ends_exactly: bool = False

    @property
    def reading(self) -> Reading:
        return reading_to_follow(self.like)

    @property
    def n_columns(self) -> int | None:
        return self.like.n_columns

    def widened(self, n_columns: int) -> Self:
        if n_columns <= (self.n_columns or n_columns):
            return self
        data = None if self.like_data is None else self.like_data.widened(n_columns)
        return replace(self, like=self.like.widened(n_columns), like_data=data)

    def __str__(self) -> str:
        reranked, relative = "" if self.like_data is None else ", reranked", ", relative" if self.relative else ""
        return f" of {self.like.n_bits:,} bits, {self.like.recipe.algorithm}{reranked}{relative}"

    def searcher(self, rows: Segments, data: Segments | None = None) -> Searcher:
        return Searcher(rows, data, self.like.recipe.learns, self.ends_exactly)

    def queries(self, X: Any) -> tuple[Queries, np.ndarray | None]:
        given, data = sketches_in(X), None
        if given is None:
            given = as_rows(X, self.like.reading)
            warn_if_coded_apart(self.like.reading, given.reading)
        if self.like_data is not None:
            data = rerank_source(self.like_data.comparable(given).sparse(), self.relative)
        sketches = self.like.comparable(given)
        if given.is_exact:
            # With the index's own record of warnings, a search in blocks warns once.
            sketches = replace(sketches, _shared=self.like._shared)
        return Queries(source_of(sketches, self.relative), data), sketches.row_names


@dataclass(frozen=True)
class LocalRows(Searchable):
    """Its queries are sources of distances."""

    searcher: Searcher

    def __len__(self) -> int:
        return len(self.searcher.rows)

    def can_group(self, k: int) -> bool:
        return any(segment.can_group(k) for segment in self.searcher.rows.large)

    def rows(self, numbers: np.ndarray) -> DistanceSource:
        segments = self.searcher.rows
        return segments.empty.joined([source.take(own) for source, _, own in segments.locate(numbers)])

    def distances_among(self, queries: DistanceSource) -> np.ndarray:
        return distance_matrix(queries)

    def nearest(self, queries: DistanceSource, k: int, share: float | None) -> Neighbours:
        return replace(self.searcher, share=share).nearest(Queries(queries), k)


@dataclass
class IndexState:
    """All that an index is."""

    contents: OfData | OfSketches
    searcher: Searcher
    names: Sequence[str] | np.ndarray | None
    promise: Promise | None = None

    @property
    def rows(self) -> LocalRows:
        return LocalRows(self.searcher)

    def with_recall(self, recall: float | None) -> Self:
        """It measures when it is first searched. None leaves any recall that it has."""
        if recall is None or (self.promise is not None and self.promise.wanted == recall):
            return self
        promise = Promise(recall)
        if not isinstance(self.contents, OfData):
            raise ValueError(
                option("recall") + " is measured against true distances, so it needs the data, not sketches."
            )
        return replace(self, promise=promise)

    def searcher_for(self, k: int) -> Searcher:
        """For the index's own rows."""
        if self.promise is None or not is_count(k):
            return self.searcher
        return replace(self.searcher, share=self.promise.tuning(self.rows, k).share)

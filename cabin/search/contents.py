"""What an index holds, data or sketches, and how further rows are put into the same form."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from cabin.data.calls import NOBODYS_NEIGHBOUR, Calls, has_missing_calls, require_clear_gaps, require_coded_alike
from cabin.data.reading import Reading
from cabin.data.rows import ExactRows, Rows
from cabin.distances.matrix import distance_matrix
from cabin.distances.neighbours import Neighbours
from cabin.distances.searcher import Queries, Searcher
from cabin.distances.segments import Segments
from cabin.distances.source import DistanceSource
from cabin.exact.dense.source import DenseSource
from cabin.exact.measure import ExactMeasure
from cabin.exact.source import ExactSource, rerank_source
from cabin.inputs.conversion import as_exact, as_query, as_rows, sketches_in
from cabin.search.recall import Promise, Searchable
from cabin.search.short_rows import ShortRowWatch
from cabin.sketches.sketches import Sketches, row_lengths, source_of
from cabin.support.options import is_count, option


@dataclass(frozen=True)
class OfData:
    measure: ExactMeasure
    # True if it skips. Otherwise it is as the user gave it: with None, nobody has said that missing calls may count.
    skip_missing: bool | None

    @classmethod
    def of(cls, data: ExactRows, relative: bool, skip_missing: bool | None) -> "OfData":
        """Calls are held so that they can be skipped even if none is missing, since a query may lack some."""
        measure = ExactMeasure.of(data, relative, data.reading.skips(skip_missing))
        return cls(measure, True if measure.skips else None if skip_missing is None else False)

    @property
    def reading(self) -> Reading:
        """How a further file is to be read."""
        return self.measure.like.reading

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

    def lengths(self, source: Any) -> np.ndarray | None:
        """Count the values of these rows, if having few makes a row near to others."""
        if isinstance(source, DenseSource) and not source.skips:
            return source.rows.lengths
        # Few departures from a reference mark a typical row, not a short one.
        is_plain = isinstance(source, ExactSource) and not (source.reference.size or self.reading.has_consensus)
        return source.rows.lengths if is_plain else None

    def queries(self, X: Any) -> tuple[Queries, np.ndarray | None]:
        """And their names."""
        data = as_exact(as_query(X, self.reading), self.reading)
        if self.measure.skips:
            require_clear_gaps(data.reading)
        elif self.skip_missing is None and has_missing_calls(data):
            raise ValueError(
                "These rows have missing calls, but the index was not made to skip any. Make it with "
                + option("skip_missing", True) + " or, to count them, with " + option("skip_missing", False) + "."
            )  # fmt: skip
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
        return self.like.reading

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

    def lengths(self, source: Any) -> np.ndarray | None:
        if self.relative or self.like.reading.has_consensus or self.like.reading.holds_bits:
            return None
        return row_lengths(self.like.recipe, replace(source, saturation=None))

    def queries(self, X: Any) -> tuple[Queries, np.ndarray | None]:
        given, data = sketches_in(X), None
        if given is None:
            given = as_rows(as_query(X, self.reading), self.reading)
            require_coded_alike(self.like.reading, given.reading)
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
        return self.searcher.rows.pick(numbers)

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
    # Of the rows, if missing values are skipped.
    calls: Calls | None = None
    promise: Promise | None = None
    short_rows: ShortRowWatch = field(default_factory=ShortRowWatch)

    def __post_init__(self) -> None:
        self.pass_over_thin_rows(self.calls)

    def pass_over_thin_rows(self, calls: Calls | None) -> None:
        self.calls = calls
        self.searcher.rows.passed_over = np.arange(0) if calls is None else calls.thin

    def name_thin_rows(self, first_row: int = 0) -> None:
        if self.calls is not None:
            self.calls.name_thin_rows(self.names, NOBODYS_NEIGHBOUR, first_row)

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

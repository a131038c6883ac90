"""What an index holds, data or sketches, and how further rows are put into the same form."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from cabin.data.calls import warn_if_coded_apart
from cabin.data.conversion import as_rows, sketches_in
from cabin.data.reading import Reading
from cabin.data.rows import Rows
from cabin.distances.searcher import Queries, Searcher
from cabin.distances.segments import Segments
from cabin.exact.measure import ExactMeasure, checked_data
from cabin.exact.source import rerank_source
from cabin.sketches.sketches import Sketches, reading_to_follow, source_of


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

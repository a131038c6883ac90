"""Searches of any source of distances, with a check of the candidates against the data if that is at hand."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cabin.data.reference import NO_REFERENCE
from cabin.data.rows import Rows
from cabin.distances.segments import Segments
from cabin.distances.source import DistanceSource
from cabin.exact.source import ExactSource
from cabin.search.scan import scan_nearest, scan_within
from cabin.search.selection import Pairs, merge_nearest, without_self
from cabin.support.checks import is_count

CANDIDATES_A_NEIGHBOUR = 5


class Queries(NamedTuple):
    source: DistanceSource
    # The same rows as data, for a rerank.
    data: ExactSource | None = None
    # If they are some of the rows that are searched, the number of the first. None is then its own neighbour.
    first_row: int | None = None

    def take(self, rows: slice) -> "Queries":
        data = None if self.data is None else self.data.take(rows)
        return Queries(self.source.take(rows), data, None if self.first_row is None else self.first_row + rows.start)


@dataclass(frozen=True)
class Searcher:
    rows: Segments
    # The same rows as data, for a rerank.
    data: Segments[ExactSource] | None = None

    def own_rows(self, rows: slice) -> Queries:
        return Queries(self.rows.take(rows), None if self.data is None else self.data.take(rows), rows.start)

    def _batches(self, queries: Queries | None) -> Iterator[Queries]:
        if queries is not None:
            yield queries
            return
        for segment in self.rows:
            yield self.own_rows(slice(segment.first_row, segment.end))

    def nearest(self, queries: Queries | None, k: int, candidates: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """As ``Sketches.nearest``. Without queries, the rows ask."""
        among_self = queries is None or queries.first_row is not None
        most = len(self.rows) - 1 if among_self else len(self.rows)
        if not is_count(k) or k > most:
            raise ValueError(
                f"k must be a whole number from 1 to {most}, the number of rows to choose from, not {k!r}."
            )
        if candidates is not None and candidates < k:
            raise ValueError(f"candidates={candidates} is fewer than k={k}.")
        wanted = k if self.data is None else min(most, candidates or CANDIDATES_A_NEIGHBOUR * int(k))
        found = [self._nearest(batch, int(k), int(wanted)) for batch in self._batches(queries)]
        if len(found) == 1:
            return found[0]
        distances, indices = zip(*found, strict=True)
        return np.concatenate(distances), np.concatenate(indices)

    def _nearest(self, queries: Queries, k: int, wanted: int) -> tuple[np.ndarray, np.ndarray]:
        if queries.first_row is None:
            distances, indices = scan_nearest(self.rows, queries.source, wanted)
        else:
            distances, indices = without_self(*scan_nearest(self.rows, queries.source, wanted + 1), queries.first_row)
        asking = np.arange(len(indices))
        if self.data is None:
            self._check_range(queries, asking, indices[:, -1])
            return distances, indices
        exact = self._exact(queries, asking.repeat(wanted), indices.ravel())
        return merge_nearest([(exact.reshape(indices.shape), indices)], k)

    def within(self, queries: Queries | None, radius: float) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """As ``Sketches.within``."""
        if not radius >= 0:
            raise ValueError(f"radius must be at least 0, not {radius!r}.")
        distances, indices = [], []
        for batch in self._batches(queries):
            found = self.pairs(batch, radius).by_query(len(batch.source))
            distances += found[0]
            indices += found[1]
        return distances, indices

    def pairs(self, queries: Queries, radius: float) -> Pairs:
        reach = radius if self.data is None else radius + 4 * (radius + 1) ** 0.5
        pairs = scan_within(self.rows, queries.source, reach)
        if queries.first_row is not None:
            pairs = pairs.where(pairs.queries + queries.first_row != pairs.rows)
        if self.data is None:
            self._check_range(queries, pairs.queries, pairs.rows)
            return pairs
        exact = self._exact(queries, pairs.queries, pairs.rows)
        return Pairs.of([pairs._replace(distances=exact).where(exact <= np.floor(radius))])

    def _exact(self, queries: Queries, asking: np.ndarray, rows: np.ndarray) -> np.ndarray:
        assert self.data is not None and queries.data is not None
        distances = np.empty(len(rows), np.float32)
        for source, places, numbers in self.data.locate(rows):
            distances[places] = source.paired(numbers, queries.data, asking[places])
        return distances

    def _check_range(self, queries: Queries, asking: np.ndarray, rows: np.ndarray) -> None:
        """Warn if a pair that is returned is saturated. Those that were passed over do not matter."""
        for source, places, numbers in self.rows.locate(rows):
            if source.any_saturated(numbers, queries.source, asking[places]):
                source.warn_saturated(queries.source)
                return


def data_for_rerank(rows: Rows, columns: tuple[str, ...] | None, n_sketches: int) -> ExactSource:
    """Check that these can be the rows that were sketched."""
    rows.require_columns(columns)
    if len(rows) != n_sketches:
        raise ValueError(f"rerank has {len(rows):,} rows for {n_sketches:,} sketches: they must be the same.")
    return ExactSource(rows, NO_REFERENCE)

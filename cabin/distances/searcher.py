"""Searches of any source of distances, with a check of the candidates against the data if that is at hand."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cabin.distances.nearest import find_nearest
from cabin.distances.neighbours import Neighbours
from cabin.distances.relative import RelativeSource
from cabin.distances.scan import scan_later_pairs, scan_within
from cabin.distances.segments import Segments
from cabin.distances.selection import Pairs, merge_nearest, without_self
from cabin.distances.source import DistanceSource
from cabin.kernels.threads import split_range
from cabin.support.options import is_count

CANDIDATES_A_NEIGHBOUR, _MOST_CANDIDATES_A_NEIGHBOUR, _GROWTH = 5, 320, 4
_PAIRS_AT_A_TIME, _FEWEST_ROWS = 2**22, 16


class Queries(NamedTuple):
    source: DistanceSource
    # The same rows as data, for a rerank.
    data: DistanceSource | None = None
    # If they are some of the rows that are searched, the number of the first. None is then its own neighbour.
    first_row: int | None = None


@dataclass(frozen=True)
class Searcher:
    rows: Segments
    # The same rows as data, for a rerank.
    data: Segments | None = None
    # Whether a rerank takes more candidates where its first ones may be too few. A relative one always does.
    widens: bool = False
    # Whether it then searches the data exactly instead, since that is quicker.
    ends_exactly: bool = False
    # As in ``Finder.search``. With None no neighbour is missed.
    share: float | None = None

    @property
    def is_relative(self) -> bool:
        return isinstance(self.rows.empty, RelativeSource)

    @property
    def widens_rerank(self) -> bool:
        return self.widens or self.is_relative

    def own_rows(self, rows: slice) -> Queries:
        return Queries(self.rows.take(rows), None if self.data is None else self.data.take(rows), rows.start)

    def _batches(self, queries: Queries | None) -> Iterator[Queries]:
        if queries is not None:
            yield queries
            return
        for segment in self.rows.large:
            yield self.own_rows(slice(segment.first_row, segment.end))

    def nearest(self, queries: Queries | None, k: int, candidates: int | None = None) -> Neighbours:
        """As ``Sketches.nearest``. Without queries, the rows ask."""
        among_self = queries is None or queries.first_row is not None
        most = self.rows.n_to_choose_from - among_self
        if not is_count(k) or k > most:
            raise ValueError(
                f"k must be a whole number from 1 to {most}, the number of rows to choose from, not {k!r}."
            )
        if candidates is not None and candidates < k:
            raise ValueError(f"candidates={candidates} is fewer than k={k}.")
        found = [self._nearest(batch, int(k), candidates, most) for batch in self._batches(queries)]
        if len(found) == 1:
            return Neighbours(*found[0])
        distances, indices = zip(*found, strict=True)
        return Neighbours(np.concatenate(distances), np.concatenate(indices))

    def _estimated(self, queries: Queries, asking: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        """For some of the queries."""
        source = queries.source if len(asking) == len(queries.source) else queries.source.take(asking)
        if queries.first_row is None:
            return find_nearest(self.rows, source, k, self.share)
        return without_self(*find_nearest(self.rows, source, k + 1, self.share), queries.first_row + asking)

    def _nearest(self, queries: Queries, k: int, candidates: int | None, most: int) -> tuple[np.ndarray, np.ndarray]:
        asking = np.arange(len(queries.source))
        if self.data is None:
            distances, indices = self._estimated(queries, asking, k)
            self._check_range(queries, asking, indices[:, -1])
            return distances, indices
        wanted = last = min(most, int(candidates or CANDIDATES_A_NEIGHBOUR * k))
        if candidates is None and self.widens_rerank:
            last = min(most, _MOST_CANDIDATES_A_NEIGHBOUR * k)
        distances, indices = np.empty((len(asking), k), np.float32), np.empty((len(asking), k), np.int64)
        while len(asking):
            unsure = np.zeros(len(asking), bool)
            for part in split_range(len(asking), max(1024, _PAIRS_AT_A_TIME // wanted)):
                some = asking[part]
                distances[some], indices[some], unsure[part] = self._reranked(queries, some, k, wanted)
            asking, wanted = asking[unsure & (wanted < last)], min(_GROWTH * wanted, last)
            if self.ends_exactly and len(asking):
                of_data = Queries(queries.data or queries.source, None, queries.first_row)
                distances[asking], indices[asking] = Searcher(self.data)._estimated(of_data, asking, k)
                break
        return distances, indices

    def _reranked(self, queries: Queries, asking: np.ndarray, k: int, wanted: int) -> tuple[np.ndarray, ...]:
        """(distances, indices, whether more candidates are likely to hold a nearer row)."""
        rows = self._estimated(queries, asking, wanted)[1]
        exact = self._exact(queries, asking.repeat(wanted), rows.ravel()).reshape(rows.shape)
        distances, indices = merge_nearest([(exact, rows)], k)
        # If the later half of the candidates still gave a neighbour, so may those after them.
        return distances, indices, exact[:, wanted // 2 :].min(axis=1) < distances[:, -1]

    def within(self, queries: Queries | None, radius: float) -> Neighbours:
        """As ``Sketches.within``."""
        if not radius >= 0:
            raise ValueError(f"radius must be at least 0, not {radius!r}.")
        distances, indices = [], []
        for batch in self._batches(queries):
            found = self.pairs(batch, radius).by_query(len(batch.source))
            distances += found[0]
            indices += found[1]
        return Neighbours(distances, indices)

    def _reach(self, queries: Queries, radius: float) -> float | np.ndarray:
        """A rerank checks the rows that are estimated to be a little farther too."""
        if queries.data is None:
            return radius
        scale = (
            np.maximum(2.0 * queries.data.lengths, 1, dtype=float) if isinstance(queries.data, RelativeSource) else 1
        )
        return radius + 4 * (radius * scale + 1) ** 0.5 / scale

    def pairs(self, queries: Queries, radius: float) -> Pairs:
        pairs = scan_within(self.rows, queries.source, self._reach(queries, radius))
        if queries.first_row is not None:
            pairs = pairs.where(pairs.queries + queries.first_row != pairs.rows)
        if self.data is None:
            self._check_range(queries, pairs.queries, pairs.rows)
            return pairs
        exact = self._exact(queries, pairs.queries, pairs.rows)
        return Pairs.of(
            [pairs._replace(distances=exact).where(exact <= (radius if self.is_relative else np.floor(radius)))]
        )

    def later_pairs(self, own: slice, radius: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Some rows, the later rows within the radius, and their distances, in the order of the rows. No rerank."""
        found = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.float32))]
        scan_later_pairs(self.rows, own, radius, lambda *pairs: found.append(pairs))
        firsts, seconds, distances = map(np.concatenate, zip(*found, strict=True))
        self._check_range(self.own_rows(own), firsts - own.start, seconds)
        order = np.argsort(firsts * len(self.rows) + seconds)
        return firsts[order], seconds[order], distances[order]

    def runs_of_pairs(
        self, queries: DistanceSource | None, rows: slice, radius: float
    ) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Yield (some queries, the rows within the radius, their distances). Without queries, as ``later_pairs``."""
        # The first run is short, in case the radius lets nearly every pair through.
        start, step = rows.start, _FEWEST_ROWS
        while start < rows.stop:
            run = slice(start, min(start + step, rows.stop))
            if queries is None:
                firsts, seconds, distances = self.later_pairs(run, radius)
            else:
                found = self.pairs(Queries(queries.take(run)), radius)
                firsts, seconds, distances = found.where(np.lexsort((found.rows, found.queries)))
                firsts = firsts + start
            yield firsts, seconds, distances
            a_row = len(firsts) / (run.stop - start) + 1
            start, step = run.stop, int(np.clip(_PAIRS_AT_A_TIME / 2 / a_row, _FEWEST_ROWS, 8 * step))

    def _exact(self, queries: Queries, asking: np.ndarray, rows: np.ndarray) -> np.ndarray:
        assert self.data is not None and queries.data is not None
        distances = np.empty(len(rows), np.float32)
        for source, positions, numbers in self.data.locate(rows):
            distances[positions] = source.paired(numbers, queries.data, asking[positions])
        return distances

    def _check_range(self, queries: Queries, asking: np.ndarray, rows: np.ndarray) -> None:
        """Warn if a pair that is returned is saturated. Those that were passed over do not matter."""
        for source, positions, numbers in self.rows.locate(rows):
            if source.any_saturated(numbers, queries.source, asking[positions]):
                source.warn_saturated(queries.source)
                return

"""Search sparse rows through tiles of bits: all the tiles, which is exact, or only each query's likeliest."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cabin.data.rows import Rows
from cabin.distances.relative import RelativeSource
from cabin.distances.source import DistanceSource
from cabin.exact.filtered import grouping
from cabin.exact.filtered.scoring import Found, Visits, visit_tiles
from cabin.exact.filtered.tiles import Asking, BitTiles, Numbered, lay_out, number_rows, prepare
from cabin.exact.source import ExactSource

# Their lists of planes share the second-level cache with a tile. A search that leaves tiles out takes more at a
# time, so that a tile still serves many queries once it is in the cache.
_QUERIES_AT_A_TIME = 2048
_QUERIES_IF_GROUPED = 2**14
# Comparing one row in full costs about as much as scanning this many. A good filter lets through under 30 rows
# for each neighbour.
_ROWS_A_CHECK = 128
_CHECKS_A_NEIGHBOUR = 30
_FIRST_TILES = 4
_GROWTH = 4
# A query goes down its ranking of the tiles this many times as far as the last that was of use.
_PATIENCE = 1.25
# A filter compares some rows in full for each neighbour, each at the cost of its values and 20 more. A scan is
# quicker unless it has this many rows for each such value. Longer rows would overflow the filter's counts.
_ROWS_TO_FILTER = 6
_CHECK_OVERHEAD = 20
_LONGEST_TO_FILTER = 400


class Grouped(NamedTuple):
    tiles: BitTiles
    votes: grouping.Votes


def _rows_and_divisors(source: Any) -> tuple[Rows, np.ndarray]:
    if isinstance(source, RelativeSource):
        return _rows_and_divisors(source.plain)[0], source.lengths
    return source.rows, np.zeros(len(source), np.float32)


def repays_filter(source: DistanceSource, k: int) -> bool:
    """Say whether a filter finds k neighbours among these rows more quickly than a scan."""
    plain = source.plain if isinstance(source, RelativeSource) else source
    if not isinstance(plain, ExactSource):
        return False
    mean_length = len(plain.rows.attributes) / max(len(plain), 1)
    return mean_length <= _LONGEST_TO_FILTER and len(plain) >= _ROWS_TO_FILTER * k * (mean_length + _CHECK_OVERHEAD)


@dataclass
class Filter:
    """Sparse rows, laid out so that the nearest are found without working out every distance."""

    rows: Numbered
    # The rows in order of length, and in groups of alike rows.
    by_length: BitTiles
    grouped: Grouped | None = None

    @classmethod
    def of(cls, source: Any) -> "Filter":
        rows = number_rows(*_rows_and_divisors(source))
        return cls(rows, lay_out(rows, np.argsort(np.diff(rows.indptr), kind="stable")))

    def ready_for(self, share: float | None) -> int:
        """Prepare for such searches, and say how many queries each should have."""
        if share is None:
            return _QUERIES_AT_A_TIME
        if self.grouped is None:
            tiles = lay_out(self.rows, grouping.alike_order(self.rows))
            self.grouped = Grouped(tiles, grouping.count_votes(self.rows, tiles))
        return _QUERIES_IF_GROUPED

    def search(self, queries: Any, distances: np.ndarray, indices: np.ndarray, share: float | None) -> np.ndarray:
        """Offer the rows to the queries' heaps (see ``selection``). Returns False for each query that it gave up.

        With a ``share``, a query meets only its likeliest rows: those up to the last that is of use, and this share
        of all rows beyond it.
        """
        asking = prepare(*_rows_and_divisors(queries), self.rows, self.by_length)
        checks = len(self.by_length.order) // _ROWS_A_CHECK + _CHECKS_A_NEIGHBOUR * distances.shape[1]
        # The first test starts with all of a query's planes.
        steps = np.full(len(queries), 2**30, np.int32)
        found = Found(distances, indices, steps, np.full(len(queries), checks, np.int32))
        if share is None or self.grouped is None:
            self._visit_all(asking, found, queries.favours_short_rows)
        else:
            self._visit_likeliest(asking, found, self.grouped, share)
        return found.checks_left > 0

    def _visit_all(self, asking: Asking, found: Found, favours_short_rows: bool) -> None:
        """Rows about as long as the queries come first: the sooner near rows are met, the more they rule out."""
        n_queries = len(asking.lists)
        shortest = self.by_length.ranges[:, 0]
        middle = asking.indptr[n_queries // 2 + 1] - asking.indptr[n_queries // 2]
        order = np.argsort(np.abs(shortest - middle), kind="stable")
        if favours_short_rows:
            order[_FIRST_TILES:].sort()
        everyone = (
            np.zeros(len(order), np.int64),
            np.full(len(order), n_queries),
            np.arange(n_queries, dtype=np.int32),
        )
        visit_tiles(self.rows, self.by_length, asking, Visits(order, *everyone), found)

    def _visit_likeliest(self, asking: Asking, found: Found, grouped: Grouped, share: float) -> None:
        """Each round is sorted by tile. A query whose neighbours are scattered goes on for more rounds."""
        ranked = grouping.rank_tiles(self.rows, grouped.votes, asking)
        n_queries, n_tiles = ranked.shape
        n_visited = np.zeros(n_queries, np.int64)
        wanted = np.full(n_queries, min(_FIRST_TILES, n_tiles))
        while (wanted > n_visited).any():
            firsts, queries = grouping.queries_by_tile(ranked, n_visited, wanted)
            tiles = np.flatnonzero(np.diff(firsts))
            visit_tiles(
                self.rows, grouped.tiles, asking, Visits(tiles, firsts[tiles], firsts[tiles + 1], queries), found
            )
            n_visited = np.maximum(n_visited, wanted)
            useful = grouping.worst_useful_ranks(ranked, n_visited, found.indices, grouped.votes)
            enough = np.where(np.isinf(found.distances[:, 0]), n_tiles, _PATIENCE * useful + share * n_tiles)
            wanted = np.minimum(np.minimum(np.ceil(enough), n_tiles), _GROWTH * n_visited).astype(np.int64)

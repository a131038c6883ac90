"""Find near rows by scanning in blocks, so that the whole matrix of distances never exists."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from cabin.distances.segments import Segment, Segments
from cabin.distances.selection import Pairs, keep_nearest, list_within, merge_nearest, new_heaps
from cabin.distances.source import DistanceSource
from cabin.kernels.jit import plain_kernel
from cabin.kernels.planes import CLOSED, TILE_ROWS
from cabin.kernels.threads import RANGES_PER_THREAD, count_threads, for_each, split_range
from cabin.support.progress import Progress, progress

_BLOCK_ENTRIES = 2**20
# A cache line after each line of a block, or the lines would all compete for the same places in the cache.
_PADDING = 16
# The first blocks are small, since they set the limits that let later ones be skipped.
# For a few queries they are larger, as each block also costs some calls.
_FIRST_TILES = 2
_FIRST_ENTRIES = 2**15
_GROWTH = 4
# A pair counts as a whole step of work only if its rows have so many bytes.
_BYTES_A_STEP = 256
_FEWEST_FOR_A_THREAD = 256
# Bounds are widened by this share, which is more than single precision can round away.
_SLACK = np.float32(1e-5)

# Takes (the thread's number within its group, the group, block, reach, order, first row); see ``selection``.
Collector = Callable[[int, slice, np.ndarray, np.ndarray, np.ndarray, int], None]
# It is given pairs in any order, and by several threads.
Take = Callable[[Pairs], None]


@plain_kernel
def _open_tiles(norms: np.ndarray, limits: np.ndarray, lows: np.ndarray, highs: np.ndarray, reach: np.ndarray) -> bool:
    """Set each query's reach in each tile. Returns whether any tile is open."""
    any_open = False
    for query in range(len(norms)):
        norm = norms[query]
        limit = limits[query]
        for tile in range(len(lows)):
            gap = max(lows[tile] - norm, norm - highs[tile]) - _SLACK * max(highs[tile], norm)
            reach[query, tile] = limit if gap <= limit else CLOSED
            any_open |= gap <= limit
    return any_open


def _spans(n_tiles: int, home: int, size: int, most: int, from_the_shortest: bool) -> list[slice]:
    """Runs of tiles, likeliest first. Rows like the queries come before all others, as they may be duplicates."""
    first = slice(home, min(home + size, n_tiles))
    spans = [first]
    if from_the_shortest:
        for start, end in ((0, first.start), (first.stop, n_tiles)):
            while start < end:
                spans.append(slice(start, min(start + size, end)))
                start = start + size
                size = min(_GROWTH * size, most)
        return spans
    below = first.start
    above = first.stop
    while below > 0 or above < n_tiles:
        spans += [slice(above, min(above + size, n_tiles)), slice(max(below - size, 0), below)]
        below = below - size
        above = above + size
        size = min(_GROWTH * size, most)
    return [span for span in spans if span.start < span.stop]


class _Scan:
    """One search. Queries go in groups of like norm; if the groups are few, several threads take each."""

    def __init__(
        self, rows: Iterable[Segment], queries: DistanceSource, limit: float | np.ndarray,
        first_rows: np.ndarray | None = None,
    ) -> None:  # fmt: skip
        """Each query wants no row before its number in ``first_rows``."""
        self._rows = rows
        self._queries = queries
        self._first_rows = first_rows
        self._n_rows = sum(map(len, rows.large if isinstance(rows, Segments) else rows))
        self._passed_over = rows.passed_over if isinstance(rows, Segments) else np.arange(0)
        norms = queries.norms()
        self.order = np.argsort(norms, kind="stable")
        self._positions = norms[self.order]
        self.limits = np.full(len(queries), limit, np.float32)[self.order]
        self._n_threads = count_threads(min(len(queries), queries.tile_bytes / _BYTES_A_STEP) * self._n_rows)
        # Threads that share a group each keep their own neighbours, and so have looser limits. It is a last resort.
        size = queries.queries_at_a_time
        is_shared = len(queries) < _FEWEST_FOR_A_THREAD * self._n_threads
        if not is_shared:
            n_groups = -(-len(queries) // (size * self._n_threads)) * self._n_threads
            size = -(-len(queries) // n_groups)
        self._groups = split_range(len(queries), size)
        self.n_threads_a_group = self._n_threads if is_shared else 1

    def run(self, collect: Collector) -> None:
        with progress("Searching") as update:
            for segment in self._rows:
                if self._groups:
                    self._scan_segment(segment, collect, update)

    def _scan_segment(self, segment: Segment, collect: Collector, update: Progress) -> None:
        layout = segment.layout()
        first_row = segment.first_row
        if len(self._passed_over):
            is_passed_over = np.isin(first_row + layout.order, self._passed_over)
            layout = layout._replace(order=np.where(is_passed_over, np.int32(-1), layout.order))
        n_tiles = len(layout.lows)
        most = _BLOCK_ENTRIES // (self._groups[0].stop * TILE_ROWS)
        if self.n_threads_a_group > 1:
            most = min(most, n_tiles // (RANGES_PER_THREAD * self.n_threads_a_group))
        most = max(1, min(most, n_tiles))

        def take(turn: tuple[int, slice, Iterator[slice]]) -> None:
            thread, group, spans = turn
            norms = self._positions[group]
            limits = self.limits[group]
            prepared = layout.tiles.prepare(self._queries.take(self.order[group]))
            block = np.empty((len(norms), most * TILE_ROWS + _PADDING), self._queries.dtype)
            earliest = 0 if self._first_rows is None else self._first_rows[self.order[group]].min() - first_row
            for span in spans:
                if earliest > 0 and layout.last_rows[span].max() < earliest:
                    continue
                reach = np.empty((len(norms), span.stop - span.start), np.float32)
                if _open_tiles(norms, limits, layout.lows[span], layout.highs[span], reach):
                    layout.tiles.fill(prepared, span.start, reach, block, 0)
                    order = layout.order[span.start * TILE_ROWS : span.stop * TILE_ROWS]
                    collect(thread, group, block, reach, order, first_row)
            update((first_row + len(segment.source) * group.stop / len(self._queries)) / self._n_rows)

        turns = []
        for group in self._groups:
            middle = self._positions[(group.start + group.stop) // 2]
            home = min(int(layout.highs.searchsorted(middle)), n_tiles - 1)
            size = min(max(_FIRST_TILES, _FIRST_ENTRIES // TILE_ROWS // (group.stop - group.start)), most)
            spans = iter(_spans(n_tiles, home, size, most, self._queries.favours_short_rows))
            turns += [(thread, group, spans) for thread in range(self.n_threads_a_group)]
        for_each(take, turns, self._n_threads)


def scan_nearest(
    rows: Iterable[Segment], queries: DistanceSource, k: int, limit: float | np.ndarray = np.inf
) -> tuple[np.ndarray, np.ndarray]:
    """(distances, indices), nearest first. The limit is one for all queries, or one for each."""
    scan = _Scan(rows, queries, limit)
    heaps, members = new_heaps(scan.n_threads_a_group, len(queries), k)

    def collect(thread: int, group: slice, *block: Any) -> None:
        keep_nearest(*block, scan.limits[group], heaps[thread, group], members[thread, group])

    scan.run(collect)
    distances, indices = merge_nearest(list(zip(heaps, members, strict=True)), k)
    as_asked = np.argsort(scan.order)
    return distances[as_asked], indices[as_asked]


def _limit(queries: DistanceSource, radius: float) -> float:
    if np.issubdtype(queries.dtype, np.integer):
        # Single precision could round it up to the next whole distance.
        radius = np.floor(radius)
    return min(radius, float(np.finfo(np.float32).max))


def scan_pairs(rows: Segments, queries: DistanceSource, radius: float, first_rows: np.ndarray, take: Take) -> None:
    """Hand ``take`` the pairs within the radius. Each query finds rows from its number in ``first_rows`` on."""
    scan = _Scan(rows, queries, _limit(queries, radius), first_rows)

    def collect(thread: int, group: slice, *block: Any) -> None:
        positions, near, distances = list_within(*block, scan.limits[group])
        pairs = Pairs(scan.order[group][positions], near, distances)
        take(pairs.where(near >= first_rows[pairs.queries]))

    scan.run(collect)

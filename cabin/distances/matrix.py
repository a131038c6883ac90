"""Matrices of distances, whole or a block of rows at a time."""

import functools
from typing import Any

import numpy as np

from cabin.distances.segments import Segment, Segments
from cabin.distances.source import DistanceSource
from cabin.kernels.jit import kernel
from cabin.kernels.lanes import SQUARE_SIDE, mirror_square
from cabin.kernels.planes import CLOSED, TILE_ROWS, count_tiles
from cabin.kernels.threads import count_threads, over_ranges, split_range
from cabin.support.memory import allocate
from cabin.support.progress import Progress, progress

# Filled by one call, and mirrored while they are in the cache.
_PIECE_ENTRIES = 2**18
# Of a block of whole rows of the matrix.
_BLOCK_ENTRIES = 2**23


@kernel
def _mirror(out: np.ndarray, first_row: int, last_row: int, first_column: int, last_column: int) -> None:
    """Copy the tiles of a piece that lie wholly above the diagonal to their places below it."""
    for left in range(first_column, last_column, SQUARE_SIDE):
        bottom = min(last_row, left // TILE_ROWS * TILE_ROWS)
        if left + SQUARE_SIDE <= last_column:
            for top in range(first_row, bottom, SQUARE_SIDE):
                mirror_square(out, top, left)
        else:
            for column in range(left, last_column):
                for row in range(first_row, bottom):
                    out[column, row] = out[row, column]


def _close_below_diagonal(reach: np.ndarray, first_row: int, first_column: int) -> None:
    for tile in range(reach.shape[1]):
        first_below = first_column + (tile + 1) * TILE_ROWS - first_row
        if first_below >= len(reach):
            return
        reach[max(first_below, 0) :, tile] = CLOSED


def _fill_columns(
    queries: DistanceSource, segment: Segment, out: np.ndarray, is_square: bool, n_wanted: int, update: Progress
) -> bool:
    """Returns whether any distance is saturated. If ``is_square``, the queries are the rows."""
    symmetric = is_square and queries.repays_mirroring
    tiles = segment.tiles()
    n_queries = segment.end if symmetric else len(queries)
    n_rows = min(len(segment.source), n_wanted - segment.first_row)
    steps = n_queries * n_rows
    tiles_a_piece = max(1, _PIECE_ENTRIES // (min(n_queries, queries.queries_at_a_time) * TILE_ROWS))
    pieces = [
        (group, span)
        for group in split_range(n_queries, queries.queries_at_a_time)
        for span in split_range(count_tiles(n_rows), tiles_a_piece)
        if not symmetric or group.start < segment.first_row + span.stop * TILE_ROWS
    ]

    @functools.lru_cache(2 * count_threads(steps))
    def prepared(start: int, stop: int) -> Any:
        if is_square and len(segment.source) == len(queries):
            return tiles.prepare_own(queries, slice(start, stop))
        return tiles.prepare(queries.take(slice(start, stop)))

    def fill(group: slice, span: slice) -> bool:
        left, right = (segment.first_row + tile * TILE_ROWS for tile in (span.start, span.stop))
        reach = np.full((group.stop - group.start, span.stop - span.start), np.inf, np.float32)
        if symmetric:
            _close_below_diagonal(reach, group.start, left)
        saturated = tiles.fill(prepared(group.start, group.stop), span.start, reach, out[group], left)
        if symmetric:
            _mirror(out, group.start, group.stop, left, min(right, segment.end))
        update((segment.first_row + n_rows * group.stop / n_queries) / n_wanted)
        return saturated

    # Threads take runs of pieces, so that they do not wait on each other for the same new pages of memory.
    filled = over_ranges(lambda start, stop: [fill(*piece) for piece in pieces[start:stop]], len(pieces), steps)
    return any(map(any, filled))


def _distances(queries: DistanceSource, rows: Segments, is_square: bool, n_wanted: int | None = None) -> np.ndarray:
    """Columns beyond ``n_wanted`` may be left unwritten."""
    n_wanted = len(rows) if n_wanted is None else n_wanted
    out = allocate((len(queries), len(rows)), queries.dtype, f"Work in blocks of rows instead: `{queries.blockwise}`.")
    with progress("Comparing") as update:
        for segment in rows:
            is_wanted = len(queries) and segment.first_row < n_wanted
            if is_wanted and _fill_columns(queries, segment, out, is_square, n_wanted, update):
                segment.source.warn_saturated(queries)
    return out


def distance_matrix(queries: DistanceSource, rows: DistanceSource | None = None) -> np.ndarray:
    """From each query to each row or, without rows, to each query."""
    if rows is None:
        return _distances(queries, Segments(queries, keep=False), is_square=True)
    if 8 * len(rows) < min(TILE_ROWS, len(queries)):
        # So few rows would leave their tile almost empty.
        return np.ascontiguousarray(distance_matrix(rows, queries).T)
    return _distances(queries, Segments(rows, keep=False), is_square=False)


class SquareMatrix:
    """The distances among some rows, a block of whole lines at a time."""

    def __init__(self, rows: DistanceSource | Segments) -> None:
        self._segments = rows if isinstance(rows, Segments) else Segments(rows)
        self.lines_at_a_time = max(16, _BLOCK_ENTRIES // max(len(rows), 1))

    def lines(self, rows: slice) -> np.ndarray:
        return self.to(self._segments.take(rows))

    def lines_to_diagonal(self, rows: slice) -> np.ndarray:
        """The same, but what lies right of the diagonal may be anything."""
        return _distances(self._segments.take(rows), self._segments, is_square=False, n_wanted=rows.stop)

    def to(self, queries: DistanceSource) -> np.ndarray:
        """The lines that other rows would have."""
        return _distances(queries, self._segments, is_square=False)

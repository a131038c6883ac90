"""Count the cells in which rows differ. Cells are numbers from ``data.numbering``, padded with zeros."""

from typing import Any

import numpy as np

from cabin.exact.dense.parities import MOST_REACH, lower_bounds
from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import LANE_BYTES, count_equal, load, repeat, sum_cells
from cabin.kernels.planes import CLOSED, TILE_ROWS, count_in_tile

# A single pair is given up after any so many cells, if it is already too far.
_CELLS_A_LOOK = 512
# If the filter passes more of a tile than this, comparing all of it is quicker.
_MOST_PASSED = TILE_ROWS // 2


@inline
def _distance(query: np.ndarray, row: np.ndarray, skips: bool, limit: np.float32) -> int:
    """Or, if that is beyond the limit, some count that is."""
    total = 0
    for first in range(0, len(row), _CELLS_A_LOOK):
        own, other, count = query[first : first + _CELLS_A_LOOK], row[first : first + _CELLS_A_LOOK], np.uint16(0)
        for at in range(len(own)):
            counted = (min(own[at], other[at]) != 0) | (not skips)
            count = np.uint16(count + np.uint16((own[at] != other[at]) & counted))
        total += count
        if total > limit:
            break
    return total


@inline
def _count_four(counts: Any, queries: Any, cells: Any, like: np.ndarray) -> Any:
    return (
        count_equal(counts[0], queries[0], cells, like),
        count_equal(counts[1], queries[1], cells, like),
        count_equal(counts[2], queries[2], cells, like),
        count_equal(counts[3], queries[3], cells, like),
    )


@inline
def _compare_four(
    queries: np.ndarray, four: np.ndarray, cells: np.ndarray, rows: np.ndarray, out: np.ndarray, column: int
) -> None:
    """The plain distances of four queries. Rows go two at a time, so that each vector loaded is used often."""
    a, b, c, d, width = queries[four[0]], queries[four[1]], queries[four[2]], queries[four[3]], cells.shape[1]
    for place in range(0, len(rows), 2):
        following = min(place + 1, len(rows) - 1)
        one, other = cells[rows[place]], cells[rows[following]]
        with_one = with_other = (repeat(0), repeat(0), repeat(0), repeat(0))
        for at in range(width * cells.itemsize // LANE_BYTES):
            asking = (load(a, at), load(b, at), load(c, at), load(d, at))
            with_one = _count_four(with_one, asking, load(one, at), cells)
            with_other = _count_four(with_other, asking, load(other, at), cells)
        _write_four(with_one, cells, four, out, column + place)
        _write_four(with_other, cells, four, out, column + following)


@inline
def _write_four(counts: Any, cells: np.ndarray, four: np.ndarray, out: np.ndarray, column: int) -> None:
    out[four[0], column] = cells.shape[1] - sum_cells(counts[0], cells)
    out[four[1], column] = cells.shape[1] - sum_cells(counts[1], cells)
    out[four[2], column] = cells.shape[1] - sum_cells(counts[2], cells)
    out[four[3], column] = cells.shape[1] - sum_cells(counts[3], cells)


@inline
def _count_passed(bounds: np.ndarray, limit: np.float32) -> int:
    count = np.int32(0)
    for row in range(len(bounds)):
        count = np.int32(count + np.int32(np.float32(bounds[row]) <= limit))
    return count


@kernel
def fill(
    queries: np.ndarray, query_sketches: np.ndarray, query_gaps: np.ndarray, gap_starts: np.ndarray,
    gap_columns: np.ndarray, cells: np.ndarray, order: np.ndarray, sketches: np.ndarray, gaps: np.ndarray,
    gap_tiles: np.ndarray, skips: bool, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int,
) -> None:  # fmt: skip
    """``gaps`` count each row's missing values, and ``gap_tiles`` has a plane of them for each column."""
    octets, counts = np.empty(TILE_ROWS, np.uint8), np.empty(TILE_ROWS, np.int32)
    in_full = np.empty(len(reach) + 3, np.int64)
    for number in range(reach.shape[1]):
        tile, column, n_in_full = first_tile + number, first_column + number * TILE_ROWS, 0
        rows, tile_gaps = order[tile * TILE_ROWS : (tile + 1) * TILE_ROWS], gaps[tile * TILE_ROWS :]
        for query in range(len(reach)):
            limit = reach[query, number]
            if limit == CLOSED:
                continue
            if limit <= MOST_REACH and lower_bounds(query_sketches[query], sketches[tile], counts) > limit:
                reach[query, number] = CLOSED
            elif limit <= MOST_REACH and _count_passed(counts[: len(rows)], limit) <= _MOST_PASSED:
                distances = out[query, column:]
                for row in range(len(rows)):
                    distances[row] = counts[row]
                for row in range(len(rows)):
                    if counts[row] <= limit:
                        distances[row] = _distance(queries[query], cells[rows[row]], skips, limit)
            else:
                in_full[n_in_full : n_in_full + 4] = query
                n_in_full += 1
        for first in range(0, n_in_full, 4):
            _compare_four(queries, in_full[first:], cells, rows, out, column)
        for query in in_full[: n_in_full if skips else 0]:
            count_in_tile(gap_tiles[tile], gap_columns, gap_starts[query], gap_starts[query + 1], octets, counts)
            distances, own_gaps = out[query, column:], query_gaps[query]
            for row in range(len(rows)):
                distances[row] -= own_gaps + tile_gaps[row] - 2 * counts[row]

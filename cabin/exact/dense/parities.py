"""A parity sketch of each row, which rules out most far pairs and never a near one.

The columns are dealt into cells, and a cell is the XOR of two-bit hashes of its values. Rows that differ in z cells
differ in at least z columns. To skip missing values, a cell counts only if neither row lacks a value in it.

A sketch is, for each 64 cells, a word of low bits, a word of high bits, and a word that says which cells count.
"""

import numpy as np

from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import popcount
from cabin.kernels.planes import CLOSED, TILE_ROWS

N_CELLS = 256
N_WORDS = 3 * N_CELLS // 64
# Far rows differ in three cells of four, or in fewer if values are missing. Beyond this too few pairs are ruled out.
MOST_REACH = N_CELLS // 2
# A pair that passes is given up after any so many columns, if it is already too far.
_CELLS_A_LOOK = 512
_SCATTER, _STIR = np.uint32(0x9E3779B1), np.uint32(0x85EBCA6B)


@kernel
def sketch_rows(cells: np.ndarray, n_columns: int, skips: bool, out: np.ndarray, start: int, stop: int) -> None:
    sums, gaps = np.empty(N_CELLS, np.uint32), np.empty(N_CELLS, np.uint32)
    for row in range(start, stop):
        sums[:], gaps[:] = 0, 0
        for first in range(0, n_columns, N_CELLS):
            numbers, salt = cells[row, first : min(first + N_CELLS, n_columns)], np.uint32(first * _STIR)
            for cell in range(len(numbers)):
                hashed = np.uint32(np.uint32(numbers[cell] + salt + cell) * _SCATTER)
                sums[cell] ^= np.uint32(np.uint32(hashed ^ (hashed >> np.uint32(15))) * _STIR)
                gaps[cell] |= numbers[cell] == 0
        for word in range(N_CELLS // 64):
            low = high = counted = np.uint64(0)
            for bit in range(64):
                cell, place = 64 * word + bit, np.uint64(bit)
                low |= np.uint64(sums[cell] >> 30 & 1) << place
                high |= np.uint64(sums[cell] >> 31) << place
                counted |= np.uint64(not (skips and gaps[cell])) << place
            out[row, 3 * word], out[row, 3 * word + 1], out[row, 3 * word + 2] = low, high, counted


@inline
def _lower_bounds(query: np.ndarray, tile: np.ndarray, bounds: np.ndarray) -> int:
    """Of the distances to a tile's rows, whose sketches lie word by word. Returns the least."""
    least = np.int32(N_CELLS)
    for row in range(TILE_ROWS):
        count = 0
        for word in range(0, N_WORDS, 3):
            at = word * TILE_ROWS + row
            differing = (tile[at] ^ query[word]) | (tile[at + TILE_ROWS] ^ query[word + 1])
            count += popcount(differing & tile[at + 2 * TILE_ROWS] & query[word + 2])
        bounds[row] = count
        least = min(least, np.int32(count))
    return least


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


@kernel
def fill_filtered(
    queries: np.ndarray, query_sketches: np.ndarray, cells: np.ndarray, order: np.ndarray, sketches: np.ndarray,
    skips: bool, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int,
) -> None:  # fmt: skip
    """Where the reach is short. A pair that is ruled out gets its bound."""
    bounds = np.empty(TILE_ROWS, np.int32)
    for number in range(reach.shape[1]):
        tile, column = first_tile + number, first_column + number * TILE_ROWS
        rows = order[tile * TILE_ROWS : (tile + 1) * TILE_ROWS]
        for query in range(len(reach)):
            limit = reach[query, number]
            if limit == CLOSED or limit > MOST_REACH:
                continue
            if _lower_bounds(query_sketches[query], sketches[tile], bounds) > limit:
                reach[query, number] = CLOSED
                continue
            distances, most = out[query, column:], np.int32(limit)
            for row in range(len(rows)):
                distances[row] = bounds[row]
            for row in range(len(rows)):
                if bounds[row] <= most:
                    distances[row] = _distance(queries[query], cells[rows[row]], skips, limit)

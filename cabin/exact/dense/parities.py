"""A parity sketch of each row, which rules out most far pairs and never a near one.

The columns are dealt into buckets, and a bucket is the XOR of two-bit hashes of its values. Rows that differ in z
buckets differ in at least z columns. To skip missing values, a bucket counts only if neither row lacks a value in it.

A sketch is, for each 64 buckets, a word of low bits, a word of high bits, and a word that says which buckets count.
"""

import numpy as np

from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import popcount
from cabin.kernels.planes import CLOSED, TILE_ROWS

N_BUCKETS = 256
N_WORDS = 3 * N_BUCKETS // 64
# Far rows differ in three buckets of four, or in fewer if values are missing. Beyond this too few pairs are ruled out.
MOST_REACH = N_BUCKETS // 2
# A pair that passes is given up after any so many columns, if it is already too far.
_COLUMNS_A_CHECK = 512
_SCATTER, _STIR = np.uint32(0x9E3779B1), np.uint32(0x85EBCA6B)


@kernel
def sketch_rows(cells: np.ndarray, n_columns: int, skips: bool, out: np.ndarray, start: int, stop: int) -> None:
    sums, gaps = np.empty(N_BUCKETS, np.uint32), np.empty(N_BUCKETS, np.uint32)
    for row in range(start, stop):
        sums[:], gaps[:] = 0, 0
        for first in range(0, n_columns, N_BUCKETS):
            numbers, salt = cells[row, first : min(first + N_BUCKETS, n_columns)], np.uint32(first * _STIR)
            for bucket in range(len(numbers)):
                hashed = np.uint32(np.uint32(numbers[bucket] + salt + bucket) * _SCATTER)
                sums[bucket] ^= np.uint32(np.uint32(hashed ^ (hashed >> np.uint32(15))) * _STIR)
                gaps[bucket] |= numbers[bucket] == 0
        for word in range(N_BUCKETS // 64):
            low = high = counted = np.uint64(0)
            for bit in range(64):
                bucket, shift = 64 * word + bit, np.uint64(bit)
                low |= np.uint64(sums[bucket] >> 30 & 1) << shift
                high |= np.uint64(sums[bucket] >> 31) << shift
                counted |= np.uint64(not (skips and gaps[bucket])) << shift
            out[row, 3 * word], out[row, 3 * word + 1], out[row, 3 * word + 2] = low, high, counted


@inline
def _lower_bounds(query: np.ndarray, tile: np.ndarray, bounds: np.ndarray) -> int:
    """Of the distances to a tile's rows, whose sketches lie word by word. Returns the least."""
    least = np.int32(N_BUCKETS)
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
    for first in range(0, len(row), _COLUMNS_A_CHECK):
        own, other, count = query[first : first + _COLUMNS_A_CHECK], row[first : first + _COLUMNS_A_CHECK], np.uint16(0)
        for at in range(len(own)):
            counted = (min(own[at], other[at]) != 0) | (not skips)
            count = np.uint16(count + np.uint16((own[at] != other[at]) & counted))
        total += count
        if total > limit:
            break
    return total


@kernel
def paired_distances(
    cells: np.ndarray, rows: np.ndarray, others: np.ndarray, other_rows: np.ndarray, skips: bool
) -> np.ndarray:
    distances = np.empty(len(rows), np.int32)
    for pair in range(len(rows)):
        distances[pair] = _distance(others[other_rows[pair]], cells[rows[pair]], skips, np.float32(np.inf))
    return distances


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

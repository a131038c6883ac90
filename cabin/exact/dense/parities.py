"""A parity sketch of each row, which rules out most far pairs and never a near one.

The columns are dealt into buckets, and a bucket is the XOR of two-bit hashes of its values. Rows that differ in z
buckets differ in at least z columns. To skip missing values, a bucket counts only if neither row lacks a value in it.

A sketch has four bits for each bucket, which say of each hash whether the row may have it. In tiles (see
``kernels.planes``), a query adds up the planes of its own hashes.
"""

import numpy as np

from cabin.kernels.jit import inline, kernel
from cabin.kernels.planes import CLOSED, TILE_ROWS, add_planes, any_at_least, count_in_tile, no_digits

# More buckets lose less to missing values, but take longer to count.
_MOST_BUCKETS = 512
# A tile of far rows is given up after so many planes, or twice or four times as many.
_FIRST_PLANES = 32
_LAST_PLANES = 128
# Beyond this too few pairs are ruled out.
MOST_REACH = 128
# A pair that passes is given up after any so many columns, if it is already too far.
_COLUMNS_A_CHECK = 512
_SCATTER = np.uint32(0x9E3779B1)
_STIR = np.uint32(0x85EBCA6B)


def count_words(cells: np.ndarray) -> int:
    """Give the length of a sketch of these rows."""
    return min(cells.shape[1], _MOST_BUCKETS) // 16


@kernel
def sketch_rows(
    cells: np.ndarray, n_columns: int, skips: bool, if_gap: int, out: np.ndarray, start: int, stop: int
) -> None:
    """A bucket gets the bit of its hash. One that does not count gets ``if_gap``: all four, or none in a query."""
    n_buckets = 16 * out.shape[1]
    sums = np.empty(n_buckets, np.uint32)
    gaps = np.empty(n_buckets, np.uint32)
    for row in range(start, stop):
        sums[:] = 0
        gaps[:] = 0
        for first in range(0, n_columns, n_buckets):
            numbers = cells[row, first : min(first + n_buckets, n_columns)]
            salt = np.uint32(first * _STIR)
            for bucket in range(len(numbers)):
                hashed = np.uint32(np.uint32(numbers[bucket] + salt + bucket) * _SCATTER)
                sums[bucket] ^= np.uint32(np.uint32(hashed ^ (hashed >> np.uint32(15))) * _STIR)
                gaps[bucket] |= numbers[bucket] == 0
        for word in range(out.shape[1]):
            bits = np.uint64(0)
            for place in range(16):
                bucket = 16 * word + place
                four = if_gap if skips and gaps[bucket] else 1 << (sums[bucket] >> 30)
                bits |= np.uint64(four) << np.uint64(4 * place)
            out[row, word] = bits


@inline
def _distance(query: np.ndarray, row: np.ndarray, skips: bool, limit: np.float32) -> int:
    """Or, if that is beyond the limit, some count that is."""
    total = 0
    for first in range(0, len(row), _COLUMNS_A_CHECK):
        own = query[first : first + _COLUMNS_A_CHECK]
        other = row[first : first + _COLUMNS_A_CHECK]
        count = np.uint16(0)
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


@inline
def _is_far(tile: np.ndarray, planes: np.ndarray, start: int, n_planes: int, most: int) -> bool:
    """Say whether a query's first planes show that every row of the tile differs in more than the most."""
    digits = no_digits()
    n_added = 0
    stop = _FIRST_PLANES
    while stop <= min(n_planes, _LAST_PLANES):
        digits = add_planes(tile, planes, start + n_added, start + stop, digits)
        if stop > most and not any_at_least(digits, np.float32(stop - most)):
            return True
        n_added = stop
        stop *= 2
    return False


@kernel
def fill_filtered(
    queries: np.ndarray, n_planes: np.ndarray, starts: np.ndarray, planes: np.ndarray, cells: np.ndarray,
    order: np.ndarray, tiles: np.ndarray, skips: bool, first_tile: int, reach: np.ndarray, out: np.ndarray,
    first_column: int,
) -> None:  # fmt: skip
    """Fill in the tiles in which the reach is short. A pair that is ruled out gets its bound."""
    octets = np.empty(TILE_ROWS, np.uint8)
    bounds = np.empty(TILE_ROWS, np.int32)
    for number in range(reach.shape[1]):
        tile = first_tile + number
        rows = order[tile * TILE_ROWS : (tile + 1) * TILE_ROWS]
        for query in range(len(reach)):
            limit = reach[query, number]
            if limit == CLOSED or limit > MOST_REACH:
                continue
            most = np.int32(limit)
            least = np.int32(MOST_REACH + 1)
            if not _is_far(tiles[tile], planes, starts[query], n_planes[query], most):
                count_in_tile(tiles[tile], planes, starts[query], starts[query + 1], octets, bounds)
                for row in range(len(rows)):
                    bounds[row] = n_planes[query] - bounds[row]
                    if bounds[row] <= most:
                        bounds[row] = _distance(queries[query], cells[rows[row]], skips, limit)
                        least = min(least, bounds[row])
            if least > most:
                reach[query, number] = CLOSED
                continue
            distances = out[query, first_column + number * TILE_ROWS :]
            for row in range(len(rows)):
                distances[row] = bounds[row]

"""Exact Hamming distances through an inverted index of elements (see ``elements``).

A rare element keeps a list of its rows. A common one keeps a bit for every row, as planes of tiles (see
``planes``), and so is counted for 256 rows at a time. ``planes[element]`` is its plane, or -1 if it is rare.
"""

import numpy as np

from cabin.kernels.jit import kernel
from cabin.kernels.lanes import LANE_BYTES
from cabin.kernels.planes import PLANE_GROUP, TILE_ROWS, count_in_tile

# Queries that take turns on a tile while it is in the cache.
_QUERY_BLOCK = 64


@kernel
def invert(
    indptr: np.ndarray, numbers: np.ndarray, parents: np.ndarray, planes: np.ndarray, starts: np.ndarray,
    tiles: np.ndarray,
) -> np.ndarray:  # fmt: skip
    """Fill the tiles, and return the rows of the rare elements, those of each from ``starts[element]``."""
    free, rows = starts.copy(), np.empty(starts[-1], np.uint32)
    for row in range(len(indptr) - 1):
        tile, byte, bit = tiles[row // TILE_ROWS], row % LANE_BYTES, 1 << (row % TILE_ROWS // LANE_BYTES)
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            pair = np.uint64(numbers[at])
            for element in (pair, np.uint64(parents[pair])):
                if planes[element] >= 0:
                    tile[np.uint64(planes[element] * LANE_BYTES + byte)] |= bit
                else:
                    rows[np.uint64(free[element])] = row
                    free[element] += 1
    return rows


@kernel
def exact_distances(
    indptr: np.ndarray, numbers: np.ndarray, parents: np.ndarray, planes: np.ndarray, starts: np.ndarray,
    tiles: np.ndarray, rows: np.ndarray, lengths: np.ndarray, out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """Distances from a range of queries, given as ``look_up`` numbers them, to the indexed rows."""
    octets, shared = np.empty(TILE_ROWS, np.uint8), np.empty(TILE_ROWS, np.int32)
    ends, rare_ends = np.zeros(_QUERY_BLOCK + 1, np.int64), np.zeros(_QUERY_BLOCK + 1, np.int64)
    for first in range(start, stop, _QUERY_BLOCK):
        n_queries = min(_QUERY_BLOCK, stop - first)
        room = 2 * (indptr[first + n_queries] - indptr[first]) + PLANE_GROUP * n_queries
        common, rare = np.empty(room, np.uint32), np.empty(room, np.uint32)
        n_common = n_rare = 0
        for query in range(n_queries):
            for at in range(np.uint64(indptr[first + query]), np.uint64(indptr[first + query + 1])):
                element = numbers[at]
                for _ in range(0 if element < 0 else 1 + (parents[element] != element)):
                    # Written to both lists and kept in one: a branch here would often be mispredicted.
                    plane = planes[np.uint64(element)]
                    common[np.uint64(n_common)], rare[np.uint64(n_rare)] = plane, element
                    n_common, n_rare = n_common + (plane >= 0), n_rare + (plane < 0)
                    element = parents[np.uint64(element)]
            while n_common % PLANE_GROUP:
                common[n_common] = tiles.shape[1] // LANE_BYTES - 1
                n_common += 1
            ends[query + 1], rare_ends[query + 1] = n_common, n_rare

        for number in range(len(tiles)):
            tile, columns = tiles[number], slice(number * TILE_ROWS, (number + 1) * TILE_ROWS)
            tile_lengths = lengths[columns]
            for query in range(n_queries):
                count_in_tile(tile, common, ends[query], ends[query + 1], octets, shared)
                length = np.int32(indptr[first + query + 1] - indptr[first + query])
                distances = out[first + query, columns]
                for row in range(len(distances)):
                    distances[row] = length + tile_lengths[row] - shared[row]

        for query in range(n_queries):
            distances = out[first + query]
            for element in rare[rare_ends[query] : rare_ends[query + 1]]:
                for place in range(np.uint64(starts[element]), np.uint64(starts[element + np.uint32(1)])):
                    distances[rows[place]] -= 1

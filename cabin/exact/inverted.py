"""Exact Hamming distances through an inverted index of elements (see ``data.elements``).

A rare element keeps a list of its rows. A common one keeps a bit for every row, as planes of tiles (see
``kernels.planes``), and so is counted for 256 rows at a time. ``planes[element]`` is its plane, or -1 if it is rare.
"""

from typing import Any

import numpy as np

from cabin.data import elements
from cabin.data.rows import Rows
from cabin.distances.source import Tiles
from cabin.kernels.jit import inline, kernel, plain_kernel
from cabin.kernels.lanes import LANE_BYTES
from cabin.kernels.planes import CLOSED, PLANE_GROUP, TILE_ROWS, count_in_tile, count_tiles, fetch_ahead, new_tiles

# An element in this share of the rows is quicker to count as a plane, at no more than 4 times the memory.
_COMMON_SHARE = 1 / 128


class InvertedIndex(Tiles):
    def __init__(self, rows: Rows, order: np.ndarray | None) -> None:
        numbers, self._slots, self._entries = elements.number_elements(rows.attributes, rows.categories)
        self._own_numbers = numbers if order is None else numbers[:0].copy()
        if order is None:
            order = np.arange(len(rows), dtype=np.int32)
        counts = elements.count_elements(numbers, self._entries)
        common = counts >= max(2, len(rows) * _COMMON_SHARE)
        self._n_planes = int(common.sum())
        self._parents = self._entries[:, elements.PARENT].astype(np.int32)
        self._planes = np.where(common, np.cumsum(common) - 1, -1).astype(np.int32)
        starts = np.concatenate([[0], np.cumsum(np.where(common, 0, counts))])
        tiles = new_tiles(count_tiles(len(rows)), self._n_planes)
        listed = _invert(rows.indptr, numbers, order, self._parents, self._planes, starts, tiles)
        self._index = (tiles, starts, listed, rows.lengths[order].astype(np.int32))

    def prepare(self, queries: Any) -> tuple[np.ndarray, ...]:
        rows = queries.rows
        return self._listed(rows, elements.look_up(rows.attributes, rows.categories, self._slots, self._entries))

    def prepare_own(self, source: Any, rows: slice) -> tuple[np.ndarray, ...]:
        indptr = source.rows.indptr
        return self._listed(source.rows.take(rows), self._own_numbers[indptr[rows.start] : indptr[rows.stop]])

    def _listed(self, rows: Rows, numbers: np.ndarray) -> tuple[np.ndarray, ...]:
        lists = _list_elements(rows.indptr, numbers, self._parents, self._planes, self._n_planes)
        return (rows.lengths.astype(np.int32), *lists)

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        _fill(*prepared, *self._index, first_tile, reach, out, first_column)
        return False


@plain_kernel
def _invert(
    indptr: np.ndarray, numbers: np.ndarray, order: np.ndarray, parents: np.ndarray, planes: np.ndarray,
    starts: np.ndarray, tiles: np.ndarray,
) -> np.ndarray:  # fmt: skip
    """Fill the tiles, and return the rising positions of each rare element's rows, from ``starts[element]``."""
    free = starts.copy()
    listed = np.empty(starts[-1], np.uint32)
    for position, row in enumerate(order):
        tile = tiles[position // TILE_ROWS]
        byte = position % LANE_BYTES
        bit = 1 << (position % TILE_ROWS // LANE_BYTES)
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            pair = np.uint64(numbers[at])
            for element in (pair, np.uint64(parents[pair])):
                if planes[element] >= 0:
                    tile[np.uint64(planes[element] * LANE_BYTES + byte)] |= bit
                else:
                    listed[np.uint64(free[element])] = position
                    free[element] += 1
    return listed


@plain_kernel
def _list_elements(
    indptr: np.ndarray, numbers: np.ndarray, parents: np.ndarray, planes: np.ndarray, blank_plane: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Of queries as ``look_up`` numbers them: (starts, the common elements' planes, starts, the rare elements)."""
    n_queries = len(indptr) - 1
    room = 2 * len(numbers) + PLANE_GROUP * n_queries
    common = np.empty(room, np.uint32)
    rare = np.empty(room, np.uint32)
    common_starts = np.zeros(n_queries + 1, np.int64)
    rare_starts = np.zeros(n_queries + 1, np.int64)
    n_common = n_rare = 0
    for query in range(n_queries):
        for at in range(np.uint64(indptr[query]), np.uint64(indptr[query + 1])):
            element = numbers[at]
            if element < 0:
                continue
            is_pair = parents[element] != element
            for _ in range(2 if is_pair else 1):
                # Written to both lists and kept in one: a branch here would often be mispredicted.
                plane = planes[np.uint64(element)]
                common[np.uint64(n_common)] = plane
                rare[np.uint64(n_rare)] = element
                n_common = n_common + (plane >= 0)
                n_rare = n_rare + (plane < 0)
                element = parents[np.uint64(element)]
        while n_common % PLANE_GROUP:
            common[n_common] = blank_plane
            n_common += 1
        common_starts[query + 1] = n_common
        rare_starts[query + 1] = n_rare
    return common_starts, common, rare_starts, rare


@inline
def _first_from(listed: np.ndarray, start: int, stop: int, position: int) -> int:
    """Where the first entry of at least ``position`` is, in a rising part of the list."""
    while start < stop:
        middle = (start + stop) >> 1
        if listed[np.uint64(middle)] < position:
            start = middle + 1
        else:
            stop = middle
    return start


@inline
def _least_unshared(lengths: np.ndarray, shared: np.ndarray) -> int:
    least = np.int32(2**31 - 1)
    for row in range(len(lengths)):
        least = min(least, np.int32(lengths[row] - shared[row]))
    return least


@kernel
def _fill(
    query_lengths: np.ndarray, common_starts: np.ndarray, common: np.ndarray, rare_starts: np.ndarray,
    rare: np.ndarray, tiles: np.ndarray, starts: np.ndarray, listed: np.ndarray, lengths: np.ndarray,
    first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int,
) -> None:  # fmt: skip
    octets = np.empty(TILE_ROWS, np.uint8)
    shared = np.empty(TILE_ROWS, np.int32)
    shift = first_column - first_tile * TILE_ROWS
    # The positions from each query's first open tile to its last.
    lows = np.full(len(reach), len(lengths))
    highs = np.zeros(len(reach), np.int64)
    for number in range(reach.shape[1]):
        tile = tiles[first_tile + number]
        start = (first_tile + number) * TILE_ROWS
        tile_lengths = lengths[start : start + TILE_ROWS]
        for query in range(len(reach)):
            if reach[query, number] == CLOSED:
                continue
            first = common_starts[query]
            last = common_starts[query + 1]
            fetch_ahead(tiles, first_tile + number, common, first, last, query, len(reach))
            count_in_tile(tile, common, first, last, octets, shared)
            length = query_lengths[query]
            distances = out[query, start + shift :]
            if reach[query, number] < np.inf:
                n_rare = rare_starts[query + 1] - rare_starts[query]
                if np.float32(length - n_rare + _least_unshared(tile_lengths, shared)) > reach[query, number]:
                    reach[query, number] = CLOSED
                    continue
            lows[query] = min(lows[query], start)
            highs[query] = start + len(tile_lengths)
            for row in range(len(tile_lengths)):
                distances[row] = length + tile_lengths[row] - shared[row]

    for query in range(len(reach)):
        distances = out[query]
        low = lows[query]
        high = highs[query]
        if low >= high:
            continue
        for element in rare[rare_starts[query] : rare_starts[query + 1]]:
            first = starts[element]
            last = starts[element + np.uint32(1)]
            if low:
                first = _first_from(listed, first, last, low)
            if high < len(lengths):
                last = _first_from(listed, first, last, high)
            for at in range(np.uint64(first), np.uint64(last)):
                distances[np.uint64(listed[at] + shift)] -= 1

"""Packed bits as a source of exact distances, through the kernel that compares sketches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from cabin.distances.source import DistanceSource, Tiles
from cabin.exact.source import ExactSource
from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import LANE_BYTES, load, popcount, repeat, store
from cabin.kernels.planes import (
    CLOSED,
    PLANE_GROUP,
    PLANES_PER_PASS,
    TILE_ROWS,
    add_planes,
    aligned_zeros,
    any_at_least,
    as_words,
    count_tiles,
    list_rarer_bits,
    no_digits,
    row_weights,
    store_transposed,
    tiles_of,
)
from cabin.kernels.threads import split_range

_TILES_TO_TURN = 512
# A few queries wait for memory, which is quickest for long runs of a few planes. Many share a short run in the cache.
_FEW_QUERIES = 4
_LONG_RUN = 256
_SHORT_RUN_BYTES = 2**18


@dataclass(frozen=True)
class BitSource(DistanceSource):
    packed: np.ndarray

    dtype = np.int32
    favours_short_rows = False
    queries_at_a_time = 1024
    rows_at_a_time = 2**20
    blockwise = ExactSource.blockwise

    def __len__(self) -> int:
        return len(self.packed)

    def take(self, rows: slice | np.ndarray) -> Self:
        return replace(self, packed=self.packed[rows])

    def joined(self, others: Sequence[Self]) -> Self:
        return replace(self, packed=np.concatenate([part.packed for part in (self, *others)]))

    def norms(self) -> np.ndarray:
        return row_weights(as_words(self.packed)).astype(np.float32)

    def tiles(self, order: np.ndarray | None) -> Tiles:
        return _BitTiles(as_words(self.packed if order is None else self.packed[order]), 8 * self.packed.shape[1])

    def paired(self, rows: np.ndarray, queries: Self, asking: np.ndarray) -> np.ndarray:
        return _paired_distances(self.packed, rows, queries.packed, asking)

    @property
    def tile_bytes(self) -> int:
        return self.packed.size + 8 * len(self)


@kernel
def _paired_distances(packed: np.ndarray, rows: np.ndarray, others: np.ndarray, other_rows: np.ndarray) -> np.ndarray:
    distances = np.empty(len(rows), np.int32)
    for pair in range(len(rows)):
        own = packed[rows[pair]]
        theirs = others[other_rows[pair]]
        distance = 0
        for at in range(len(own)):
            distance += popcount(np.uint64(own[at] ^ theirs[at]))
        distances[pair] = distance
    return distances


class _BitTiles(Tiles):
    """Each plane lies in one piece for all the tiles. So a lone query reads no more than half of the rows' bytes."""

    def __init__(self, words: np.ndarray, n_planes: int) -> None:
        weights = row_weights(words)
        firsts = np.arange(0, len(words), TILE_ROWS)
        self._weights = (weights, np.minimum.reduceat(weights, firsts), np.maximum.reduceat(weights, firsts))
        # Planes that are an odd number of cache lines apart do not compete for places in the cache.
        stride = count_tiles(len(words)) + 1 & -2 | 2
        self._planes = aligned_zeros((n_planes + 1) * stride * LANE_BYTES).view(f"V{LANE_BYTES}").reshape(-1, stride)
        for run in split_range(len(firsts), _TILES_TO_TURN):
            tiles = tiles_of(words[run.start * TILE_ROWS : run.stop * TILE_ROWS], n_planes)
            self._planes[:, run] = tiles.view(self._planes.dtype).T

    def prepare(self, queries: BitSource) -> tuple[np.ndarray, ...]:
        *lists, planes = list_rarer_bits(queries.packed, 0, len(self._planes) - 1)
        return (*lists, planes * np.uint32(self._planes.shape[1]))

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        if len(reach) <= _FEW_QUERIES:
            sweep = (_LONG_RUN, PLANE_GROUP)
        else:
            sweep = (max(2, _SHORT_RUN_BYTES // LANE_BYTES // len(self._planes)), 8 * PLANE_GROUP)
        bits = self._planes.ravel().view(np.uint8)
        _fill(*prepared, bits, *self._weights, *sweep, first_tile, reach, out, first_column)
        return False


@inline
def _load_digits(digits: np.ndarray) -> Any:
    low = load(digits, 0), load(digits, 1), load(digits, 2), load(digits, 3)
    return low + (load(digits, 4), load(digits, 5), load(digits, 6), load(digits, 7))  # noqa: RUF005


@inline
def _count_in_run(bits: np.ndarray, planes: np.ndarray, start: int, stop: int, step: int, digits: np.ndarray) -> None:
    """Add up planes for a run of tiles, ``step`` planes at a time. Each tile has a line of ``digits``."""
    for first in range(start, max(stop, start + 1), step):
        for tile in range(len(digits)):
            counts = no_digits() if first == start else _load_digits(digits[tile])
            counts = add_planes(bits[tile * LANE_BYTES :], planes, first, min(first + step, stop), counts)
            for place, digit in enumerate(counts):
                store(digits[tile], place, digit)


@inline
def _is_far(digits: Any, weight: int, flipped: bool, lightest: int, heaviest: int, limit: np.float32) -> bool:
    """Say whether these counts rule a whole tile out. That is quicker than turning them into distances."""
    wanted = np.float32(weight + lightest - limit) / 2
    if flipped:
        ones = repeat(~np.uint64(0))
        c1, c2, c4, c8, c16, c32, c64, c128 = digits
        digits = (c1 ^ ones, c2 ^ ones, c4 ^ ones, c8 ^ ones, c16 ^ ones, c32 ^ ones, c64 ^ ones, c128 ^ ones)
        wanted = 255 - np.float32(limit - weight + heaviest) / 2
    return bool(wanted > 0) and not any_at_least(digits, np.float32(wanted))


@kernel
def _fill(
    query_weights: np.ndarray, flipped: np.ndarray, starts: np.ndarray, planes: np.ndarray, bits: np.ndarray,
    weights: np.ndarray, lightest: np.ndarray, heaviest: np.ndarray, run: int, step: int, first_tile: int,
    reach: np.ndarray, out: np.ndarray, first_column: int,
) -> None:  # fmt: skip
    digits = np.empty((run, TILE_ROWS), np.uint8)
    octets = np.empty(TILE_ROWS, np.uint8)
    counts = np.empty((run, TILE_ROWS), np.int32)
    for first in range(0, reach.shape[1], run):
        for query in range(len(reach)):
            low = first
            high = min(first + run, reach.shape[1])
            while low < high and reach[query, low] == CLOSED:
                low += 1
            while low < high and reach[query, high - 1] == CLOSED:
                high -= 1
            weight = query_weights[query]
            # If the query's zeros are counted, the counts are of the bits that only the row has.
            sign = np.int32(-1 if flipped[query] else 1)
            for start in range(starts[query], max(starts[query + 1], starts[query] + 1), PLANES_PER_PASS):
                stop = min(start + PLANES_PER_PASS, starts[query + 1])
                _count_in_run(bits[(first_tile + low) * LANE_BYTES :], planes, start, stop, step, digits[: high - low])
                for number in range(low, high):
                    tile = first_tile + number
                    limit = reach[query, number]
                    of_pass = _load_digits(digits[number - low])
                    is_whole = stop - start == starts[query + 1] - starts[query]
                    if limit == CLOSED or (
                        is_whole and _is_far(of_pass, weight, flipped[query], lightest[tile], heaviest[tile], limit)
                    ):
                        reach[query, number] = CLOSED
                        continue
                    store_transposed(octets, 0, of_pass)
                    own = counts[number - low]
                    for row in range(TILE_ROWS):
                        own[row] = octets[row] + (own[row] if start > starts[query] else 0)
                    if stop < starts[query + 1]:
                        continue
                    tile_weights = weights[tile * TILE_ROWS : (tile + 1) * TILE_ROWS]
                    least = np.int32(2**31 - 1)
                    for row in range(len(tile_weights)):
                        own[row] = distance = np.int32(weight + sign * np.int32(tile_weights[row] - 2 * own[row]))
                        least = min(least, distance)
                    if least > limit:
                        reach[query, number] = CLOSED
                        continue
                    distances = out[query, first_column + number * TILE_ROWS :]
                    for row in range(len(tile_weights)):
                        distances[row] = own[row]

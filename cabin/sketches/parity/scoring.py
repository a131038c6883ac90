"""Distances between parity sketches, from the number of buckets in which they differ.

Tiles hold the sketches' own bits. For each (bucket, value) that some query has, a plane of the rows that have it too is
made as the tile is reached. A query's sum of such planes counts its equal buckets.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cabin.distances.source import Tiles
from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import load, repeat, store
from cabin.kernels.planes import (
    CLOSED,
    PLANE_GROUP,
    TILE_ROWS,
    as_words,
    count_in_tile,
    count_tiles,
    fill_tiles,
    new_tiles,
)
from cabin.sketches.source import Scoring, SketchSource, for_each_chunk


@dataclass(frozen=True, eq=False)
class ParityScoring(Scoring):
    n_buckets: int
    cell_bits: int
    # By the number of differing buckets, up to the first that is out of range.
    estimates: np.ndarray

    extra_bytes = 0

    @property
    def ceiling(self) -> float:
        return float(self.estimates[-1])

    def buckets(self, packed: np.ndarray) -> np.ndarray:
        return _read_buckets(np.array(packed, order="C"), self.n_buckets, self.cell_bits)

    def norms(self, packed: np.ndarray) -> np.ndarray:
        used = np.count_nonzero(self.buckets(packed), axis=1)
        return (used * min(1, float(self.estimates[1]), float(self.estimates[-1]) / self.n_buckets)).astype(np.float32)

    def lengths(self, packed: np.ndarray) -> np.ndarray:
        return self.estimates[np.minimum(np.count_nonzero(self.buckets(packed), axis=1), len(self.estimates) - 1)]

    def tiles(self, packed: np.ndarray, order: np.ndarray | None) -> Tiles:
        return _ParityTiles(self, packed, order)

    def any_saturated(self, packed: np.ndarray, others: np.ndarray) -> bool:
        return bool(np.count_nonzero(self.buckets(packed ^ others), axis=1).max() >= len(self.estimates) - 1)


class _ParityTiles(Tiles):
    def __init__(self, scoring: ParityScoring, packed: np.ndarray, order: np.ndarray | None) -> None:
        self._scoring = scoring
        self._n_rows = len(packed)
        self._tiles = new_tiles(count_tiles(len(packed)), 8 * packed.shape[1])
        for_each_chunk(lambda rows, tiles: fill_tiles(as_words(rows), self._tiles[tiles]), packed, order)

    def prepare(self, queries: SketchSource) -> tuple[np.ndarray, np.ndarray]:
        return _list_values(self._scoring.buckets(queries.packed), self._scoring.cell_bits)

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        scoring = self._scoring
        matches = new_tiles(1, len(prepared[0]))[0]
        rows = (self._tiles, self._n_rows, scoring.n_buckets, scoring.cell_bits, scoring.estimates)
        return bool(
            _fill(*prepared, matches, *rows, first_tile, reach, out, first_column) >= len(scoring.estimates) - 1
        )


@kernel
def _read_buckets(packed: np.ndarray, n_buckets: int, cell_bits: int) -> np.ndarray:
    buckets = np.empty((len(packed), n_buckets), np.uint8)
    last_byte = np.uint64(packed.shape[1] - 1)
    for row in range(len(packed)):
        bits = packed[row]
        for bucket in range(n_buckets):
            byte = np.uint64(bucket * cell_bits >> 3)
            both = np.int64(bits[byte]) | np.int64(bits[min(byte + np.uint64(1), last_byte)]) << 8
            buckets[row, bucket] = both >> (bucket * cell_bits & 7) & ((1 << cell_bits) - 1)
    return buckets


@kernel
def _list_values(buckets: np.ndarray, cell_bits: int) -> tuple[np.ndarray, np.ndarray]:
    """(each bucket·2ᵇ + value that the queries have, each query's planes among these, padded to whole groups)."""
    n_queries, n_buckets = buckets.shape
    plane_of = np.zeros(n_buckets << cell_bits, np.uint32)
    for query in range(n_queries):
        for bucket in range(n_buckets):
            plane_of[np.uint64(bucket << cell_bits | buckets[query, bucket])] = 1
    values = np.empty(len(plane_of), np.int64)
    n_values = 0
    for value in range(len(plane_of)):
        if plane_of[value]:
            values[n_values] = value
            plane_of[value] = n_values
            n_values += 1
    planes = np.full((n_queries, (n_buckets + PLANE_GROUP - 1) // PLANE_GROUP * PLANE_GROUP), n_values, np.uint32)
    for query in range(n_queries):
        for bucket in range(n_buckets):
            planes[query, bucket] = plane_of[np.uint64(bucket << cell_bits | buckets[query, bucket])]
    return values[:n_values], planes


@inline
def _match_values(tile: np.ndarray, values: np.ndarray, cell_bits: int, matches: np.ndarray) -> None:
    for plane in range(len(values)):
        value = values[plane]
        equal = repeat(~np.uint64(0))
        for bit in range(cell_bits):
            ones_if_unset = repeat(np.uint64((value >> bit & 1) - 1))
            equal = equal & (load(tile, (value >> cell_bits) * cell_bits + bit) ^ ones_if_unset)
        store(matches, plane, equal)


@kernel
def _fill(
    values: np.ndarray, planes: np.ndarray, matches: np.ndarray,
    tiles: np.ndarray, n_rows: int, n_buckets: int, cell_bits: int, estimates: np.ndarray,
    first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int,
) -> int:  # fmt: skip
    """Returns the most differing buckets among the pairs that it wrote, up to the first number out of range."""
    octets = np.empty(TILE_ROWS, np.uint8)
    counts = np.empty(TILE_ROWS, np.int32)
    limit = np.int32(len(estimates) - 1)
    farthest = 0
    for number in range(reach.shape[1]):
        size = min(TILE_ROWS, n_rows - (first_tile + number) * TILE_ROWS)
        matched = False
        for query in range(len(reach)):
            if reach[query, number] == CLOSED:
                continue
            if not matched:
                _match_values(tiles[first_tile + number], values, cell_bits, matches)
                matched = True
            count_in_tile(matches, planes[query], 0, planes.shape[1], octets, counts)
            least = limit
            most = np.int32(0)
            for row in range(size):
                counts[row] = differing = min(np.int32(n_buckets - counts[row]), limit)
                least = min(least, differing)
                most = max(most, differing)
            if estimates[least] > reach[query, number]:
                reach[query, number] = CLOSED
                continue
            distances = out[query, first_column + number * TILE_ROWS :]
            for row in range(size):
                distances[row] = estimates[np.uint32(counts[row])]
            farthest = max(farthest, most)
    return farthest

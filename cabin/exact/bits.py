"""Packed bits as a source of exact distances, through the kernel that compares sketches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from cabin.distances.source import DistanceSource, Tiles
from cabin.exact.source import ExactSource
from cabin.kernels.jit import kernel
from cabin.kernels.lanes import popcount
from cabin.kernels.planes import (
    CLOSED,
    TILE_ROWS,
    as_words,
    count_in_tile,
    fetch_ahead,
    list_rarer_bits,
    row_weights,
    tiles_of,
)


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
    def __init__(self, words: np.ndarray, n_planes: int) -> None:
        self._n_planes = n_planes
        self._weights = row_weights(words)
        self._tiles = tiles_of(words, n_planes)

    def prepare(self, queries: BitSource) -> tuple[np.ndarray, ...]:
        return list_rarer_bits(queries.packed, 0, self._n_planes)

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        _fill(*prepared, self._tiles, self._weights, first_tile, reach, out, first_column)
        return False


@kernel
def _fill(
    query_weights: np.ndarray, flipped: np.ndarray, starts: np.ndarray, planes: np.ndarray, tiles: np.ndarray,
    weights: np.ndarray, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int,
) -> None:  # fmt: skip
    octets, counts = np.empty(TILE_ROWS, np.uint8), np.empty(TILE_ROWS, np.int32)
    for number in range(reach.shape[1]):
        at = first_tile + number
        tile, tile_weights = tiles[at], weights[at * TILE_ROWS : (at + 1) * TILE_ROWS]
        for query in range(len(reach)):
            if reach[query, number] == CLOSED:
                continue
            fetch_ahead(tiles, at, planes, starts[query], starts[query + 1], query, len(reach))
            count_in_tile(tile, planes, starts[query], starts[query + 1], octets, counts)
            # If the query's zeros were counted, the counts are of the bits that only the row has.
            weight, sign, least = query_weights[query], np.int32(-1 if flipped[query] else 1), np.int32(2**31 - 1)
            for row in range(len(tile_weights)):
                counts[row] = distance = np.int32(weight + sign * np.int32(tile_weights[row] - 2 * counts[row]))
                least = min(least, distance)
            if least > reach[query, number]:
                reach[query, number] = CLOSED
                continue
            distances = out[query, first_column + number * TILE_ROWS :]
            for row in range(len(tile_weights)):
                distances[row] = counts[row]

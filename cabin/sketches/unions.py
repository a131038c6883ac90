"""Distances of the form 2·n(a OR b) − n(a) − n(b), where n depends on the number of set bits alone."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cabin.distances.matrix import distance_matrix
from cabin.distances.source import Tiles
from cabin.kernels.jit import inline, kernel
from cabin.kernels.planes import (
    CLOSED,
    TILE_ROWS,
    as_words,
    count_in_tile,
    count_tiles,
    fetch_ahead,
    fill_tiles,
    list_rarer_bits,
    new_tiles,
    row_weights,
)
from cabin.sketches.source import Scoring, SketchSource, for_each_chunk


def set_sizes(d: int) -> np.ndarray:
    """For each weight of a d-bit OR sketch, how many elements it stands for: ln(1 − w/d) / ln(1 − 1/d)."""
    # A full sketch would stand for infinitely many: count it as half a bit short of full.
    weights = np.minimum(np.arange(d + 1), d - 0.5)
    return np.log1p(-weights / d) / math.log1p(-1 / d) if d > 1 else np.arange(d + 1.0)


def collision_variance(size: np.ndarray, d: int) -> np.ndarray:
    """The variance of that estimate of a set's size. For two sets, their intersection gives the covariance."""
    return d * np.expm1(size / d) - size


@dataclass(frozen=True, eq=False)
class UnionScoring(Scoring):
    # n of each weight, as float32.
    sizes: np.ndarray
    # From this weight of a OR b, a pair is beyond what the sketch can measure.
    saturated: int

    extra_bytes = 4

    def norms(self, packed: np.ndarray) -> np.ndarray:
        return self.sizes[row_weights(as_words(packed))]

    def tiles(self, packed: np.ndarray, order: np.ndarray | None) -> Tiles:
        return _UnionTiles(self, packed, order)

    def any_saturated(self, packed: np.ndarray, others: np.ndarray) -> bool:
        return bool(row_weights(as_words(packed | others)).max() >= self.saturated)


class _UnionTiles(Tiles):
    def __init__(self, scoring: UnionScoring, packed: np.ndarray, order: np.ndarray | None) -> None:
        self._scoring = scoring
        self._n_planes = 8 * packed.shape[1]
        self._tiles = new_tiles(count_tiles(len(packed)), self._n_planes)
        self._weights = np.empty(len(packed), np.int32)
        for_each_chunk(self._lay_out, packed, order)

    def _lay_out(self, packed: np.ndarray, tiles: slice) -> None:
        words = as_words(packed)
        fill_tiles(words, self._tiles[tiles])
        self._weights[tiles.start * TILE_ROWS : tiles.stop * TILE_ROWS] = row_weights(words)

    def prepare(self, queries: SketchSource) -> tuple[np.ndarray, ...]:
        return list_rarer_bits(queries.packed, 0, self._n_planes)

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        rows = (self._tiles, self._weights, self._scoring.sizes)
        return bool(_fill(*prepared, *rows, first_tile, reach, out, first_column) >= self._scoring.saturated)


@inline
def _to_unions(counts: np.ndarray, weight: int, flipped: bool, weights: np.ndarray) -> tuple[int, int]:
    """Turn counts of listed bits into the weights of a OR b. Returns the least and the greatest."""
    least = np.int32(2**31 - 1)
    most = np.int32(0)
    for row in range(len(weights)):
        only_theirs = counts[row] if flipped else np.int32(weights[row] - counts[row])
        counts[row] = union = np.int32(weight + only_theirs)
        least = min(least, union)
        most = max(most, union)
    return least, most


@kernel
def _fill(
    query_weights: np.ndarray, flipped: np.ndarray, starts: np.ndarray, planes: np.ndarray,
    tiles: np.ndarray, weights: np.ndarray, sizes: np.ndarray,
    first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int,
) -> int:  # fmt: skip
    """Returns the heaviest union among the pairs that it wrote."""
    octets = np.empty(TILE_ROWS, np.uint8)
    counts = np.empty(TILE_ROWS, np.int32)
    row_sizes = np.empty(TILE_ROWS, np.float32)
    union_sizes = np.empty(TILE_ROWS, np.float32)
    heaviest = 0
    for number in range(reach.shape[1]):
        tile = tiles[first_tile + number]
        start = (first_tile + number) * TILE_ROWS
        tile_weights = weights[start : start + TILE_ROWS]
        largest = np.float32(-1)
        sized = False
        for query in range(len(reach)):
            if reach[query, number] == CLOSED:
                continue
            if largest < 0:
                largest = sizes[_greatest(tile_weights)]
            fetch_ahead(tiles, first_tile + number, planes, starts[query], starts[query + 1], query, len(reach))
            count_in_tile(tile, planes, starts[query], starts[query + 1], octets, counts)
            least, most = _to_unions(counts, query_weights[query], flipped[query], tile_weights)
            size = sizes[query_weights[query]]
            if (sizes[least] - size) + (sizes[least] - largest) > reach[query, number]:
                reach[query, number] = CLOSED
                continue
            if not sized:
                for row in range(len(tile_weights)):
                    row_sizes[row] = sizes[np.uint32(tile_weights[row])]
                sized = True
            for row in range(len(tile_weights)):
                union_sizes[row] = sizes[np.uint32(counts[row])]
            distances = out[query, first_column + number * TILE_ROWS :]
            for row in range(len(tile_weights)):
                # Two differences, each at least 0, so that rounding keeps the result symmetric and non-negative.
                distances[row] = (union_sizes[row] - size) + (union_sizes[row] - row_sizes[row])
            heaviest = max(heaviest, most)
    return heaviest


@inline
def _greatest(weights: np.ndarray) -> int:
    greatest = np.int32(0)
    for row in range(len(weights)):
        greatest = max(greatest, weights[row])
    return greatest


def bit_scoring(n_bytes: int, scale: float = 1) -> UnionScoring:
    """The number of bits that differ, times a scale: the same formula with n(x) = scale · |x|."""
    return UnionScoring(scale * np.arange(8 * n_bytes + 1, dtype=np.float32), 8 * n_bytes + 1)


def bit_distances(packed: np.ndarray) -> np.ndarray:
    return distance_matrix(SketchSource(packed, bit_scoring(packed.shape[1])))

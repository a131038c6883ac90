"""Distances between low-rank sketches.

HD = n_u + n_v − C − T. C counts the shared private elements, exactly. T, what the rows share besides, is predicted from
C, from the inner product of their scores, and from the product of the sizes of their tails.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cabin.distances.source import Tiles
from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import LANE_BYTES, add_scaled, load, repeat, store
from cabin.kernels.planes import (
    CLOSED,
    TILE_ROWS,
    as_words,
    count_in_tile,
    count_tiles,
    fill_tiles,
    list_planes,
    new_tiles,
    row_weights,
)
from cabin.sketches.learning import LENGTH_BYTES, read_lengths
from cabin.sketches.source import Scoring, SketchSource, for_each_chunk

# A sketch starts with the row's length and a fingerprint, without which rows of unseen elements would seem equal.
HEADER_BYTES = LENGTH_BYTES + 2
# What is known of each row: its length and the root of that, its tail's size, and the same up to a limit.
LENGTH, ROOT, TAIL, SIZE, _N_VALUES = range(5)
# The coefficients: the weights of the three, and the variance for each shared element.
_PRIVATE, _SCORES, _SIZES, VARIANCE = range(4)
# Scores are decoded to whole numbers of no greater norm, so that inner products are exact in single precision.
_MOST_NORM = 4000
_0 = np.float32(0)


class Parts(NamedTuple):
    values: np.ndarray
    scores: np.ndarray
    private: np.ndarray


@dataclass(frozen=True, eq=False)
class LowRankScoring(Scoring):
    side_bytes: int
    widths: np.ndarray
    # The worth of each level of each score, one score after another.
    levels: np.ndarray
    longest_tail: int
    coefficients: np.ndarray

    extra_bytes = 64

    @classmethod
    def of(
        cls, side_bytes: int, widths: np.ndarray, score_scales: np.ndarray, longest_tail: int, coefficients: np.ndarray
    ) -> "LowRankScoring":
        tables = []
        for width, (middle, scale, unit) in zip(widths.tolist(), score_scales.T.tolist(), strict=True):
            shares = (np.arange(2**width) + 0.5) / 2**width
            tables.append(unit * (middle + scale * np.log(shares / (1 - shares))))
        largest = math.sqrt(sum(np.abs(table).max() ** 2 for table in tables)) or 1
        levels = np.round(np.concatenate([[], *tables]) * (_MOST_NORM / largest)).astype(np.float32)
        return cls(side_bytes, widths, levels, longest_tail, coefficients)

    def norms(self, packed: np.ndarray) -> np.ndarray:
        return read_lengths(packed[:, :LENGTH_BYTES].copy())

    def tiles(self, packed: np.ndarray, order: np.ndarray | None) -> Tiles:
        return _LowRankTiles(self, packed, order)

    def values(self, packed: np.ndarray) -> np.ndarray:
        lengths = self.norms(packed)
        tails = np.maximum(2 * lengths - row_weights(as_words(packed[:, self.side_bytes :])).astype(np.float32), 0)
        return np.column_stack([lengths, np.sqrt(lengths), tails, np.minimum(tails, np.float32(self.longest_tail))])

    def scores(self, packed: np.ndarray) -> np.ndarray:
        turned = np.empty((len(self.widths), len(packed)), np.float32)
        _decode(packed[:, : self.side_bytes].copy(), self.widths, self.levels, turned)
        return np.ascontiguousarray(turned.T)

    def parts(self, packed: np.ndarray) -> Parts:
        return Parts(self.values(packed), self.scores(packed), np.unpackbits(packed[:, self.side_bytes :], axis=1))


class _LowRankTiles(Tiles):
    """Scores stay packed, and are decoded as each tile is reached."""

    def __init__(self, scoring: LowRankScoring, packed: np.ndarray, order: np.ndarray | None) -> None:
        self._scoring = scoring
        self._n_planes = 8 * (packed.shape[1] - scoring.side_bytes)
        self._tiles = new_tiles(count_tiles(len(packed)), self._n_planes)
        self._leading = np.empty((len(packed), scoring.side_bytes), np.uint8)
        self._values = np.empty((_N_VALUES, len(packed)), np.float32)
        for_each_chunk(self._lay_out, packed, order)

    def _lay_out(self, packed: np.ndarray, tiles: slice) -> None:
        rows = slice(tiles.start * TILE_ROWS, tiles.stop * TILE_ROWS)
        side_bytes = self._scoring.side_bytes
        fill_tiles(as_words(packed[:, side_bytes:]), self._tiles[tiles])
        self._leading[rows] = packed[:, :side_bytes]
        self._values[:, rows] = self._scoring.values(packed).T

    def prepare(self, queries: SketchSource) -> tuple[np.ndarray, ...]:
        scoring = self._scoring
        packed = queries.packed
        private = list_planes(as_words(packed[:, scoring.side_bytes :]), 0, self._n_planes)
        return (packed[:, : scoring.side_bytes].copy(), scoring.values(packed), scoring.scores(packed), *private)

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        model = (self._scoring.widths, self._scoring.levels, self._scoring.coefficients)
        _fill(*prepared, self._tiles, self._leading, self._values, *model, first_tile, reach, out, first_column)
        return False


@kernel
def _decode(leading: np.ndarray, widths: np.ndarray, levels: np.ndarray, lines: np.ndarray) -> None:
    """Write a line for each score."""
    position = 8 * HEADER_BYTES
    first_level = 0
    last_byte = leading.shape[1] - 1
    for score in range(len(widths)):
        width = np.int64(widths[score])
        byte = position >> 3
        for row in range(len(leading)):
            three = np.int64(0)
            for offset in range(3):
                three |= np.int64(leading[row, min(byte + offset, last_byte)]) << 8 * offset
            lines[score, row] = levels[first_level + (three >> (position & 7) & (1 << width) - 1)]
        position = position + width
        first_level = first_level + (1 << width)


@inline
def _inner_products(scores: np.ndarray, lines: np.ndarray, products: np.ndarray) -> None:
    """Four vectors at a time, so that no sum waits for the one before."""
    per_line = 4 * TILE_ROWS // LANE_BYTES
    for first in range(0, per_line, 4):
        a = b = c = d = repeat(0)
        for score in range(len(scores)):
            at = score * per_line + first
            own = scores[score]
            a = add_scaled(a, load(lines, at), own)
            b = add_scaled(b, load(lines, at + 1), own)
            c = add_scaled(c, load(lines, at + 2), own)
            d = add_scaled(d, load(lines, at + 3), own)
        for offset, total in enumerate((a, b, c, d)):
            store(products, first + offset, total)


@inline
def _are_equal(own: np.ndarray, other: np.ndarray) -> bool:
    for byte in range(len(own)):  # noqa: SIM110
        if own[byte] != other[byte]:
            return False
    return True


@kernel
def _fill(
    query_leading: np.ndarray, query_values: np.ndarray, query_scores: np.ndarray, starts: np.ndarray,
    planes: np.ndarray, tiles: np.ndarray, leading: np.ndarray, values: np.ndarray, widths: np.ndarray,
    levels: np.ndarray, coefficients: np.ndarray, first_tile: int, reach: np.ndarray, out: np.ndarray,
    first_column: int,
) -> None:  # fmt: skip
    octets = np.empty(TILE_ROWS, np.uint8)
    private = np.empty(TILE_ROWS, np.int32)
    lines = np.zeros((len(widths), TILE_ROWS), np.float32)
    products = np.empty(TILE_ROWS, np.float32)
    of_private = coefficients[_PRIVATE]
    of_scores = coefficients[_SCORES]
    of_sizes = coefficients[_SIZES]
    for number in range(reach.shape[1]):
        rows = slice((first_tile + number) * TILE_ROWS, (first_tile + number + 1) * TILE_ROWS)
        decoded = False
        lengths = values[LENGTH][rows]
        roots = values[ROOT][rows]
        tails = values[TAIL][rows]
        sizes = values[SIZE][rows]
        for query in range(len(reach)):
            if reach[query, number] == CLOSED:
                continue
            if not decoded:
                _decode(leading[rows], widths, levels, lines)
                decoded = True
            count_in_tile(tiles[first_tile + number], planes, starts[query], starts[query + 1], octets, private)
            _inner_products(query_scores[query], lines, products)
            own = query_values[query]
            distances = out[query, first_column + number * TILE_ROWS :]
            length = own[LENGTH]
            root = own[ROOT]
            tail = own[TAIL]
            size = own[SIZE]
            any_same = False
            for row in range(len(lengths)):
                counted = np.float32(private[row])
                shared = of_private * counted + of_scores * products[row] * (root * roots[row])
                shared = min(max(shared + of_sizes * (size * sizes[row]), _0), min(tail, tails[row]))
                distances[row] = max(length + lengths[row] - counted - shared, abs(length - lengths[row]))
                any_same |= counted >= length + length - tail
            if not any_same:
                continue
            # Equal sketches are taken for equal rows.
            for row in range(len(lengths)):
                same_private = private[row] >= length + length - tail and tails[row] == tail
                if same_private and _are_equal(query_leading[query], leading[rows][row]):
                    distances[row] = 0

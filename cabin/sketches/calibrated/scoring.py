"""Distances between calibrated sketches: count the shared private and tail bits, and let ``blending`` weigh them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cabin.distances.source import CLOSED, Tiles
from cabin.kernels.hashing import combine, mix
from cabin.kernels.jit import kernel
from cabin.kernels.lanes import popcount
from cabin.kernels.planes import TILE_ROWS, as_words, count_in_tile, count_tiles, fill_tiles, list_planes, new_tiles
from cabin.sketches.calibrated import blending
from cabin.sketches.calibrated.encoding import LENGTH_BYTES, MOST_LOAD, read_lengths
from cabin.sketches.source import Scoring, SketchSource, for_each_chunk
from cabin.sketches.unions import list_rarer_bits

# Queries are all counted and then all scored, so that the tile and its side values take turns in the cache.
_BATCH = 16


@dataclass(frozen=True, eq=False)
class CalibratedScoring(Scoring):
    """Long rows are thinned, so no pair saturates."""

    # Where the private bits and the tail begin.
    side_bytes: int
    tail_start: int
    # The elements that each weight of a tail stands for.
    sizes: np.ndarray
    calibration: np.ndarray
    # As in the recipe.
    longest_tail: int
    score_scales: np.ndarray
    mixing: np.ndarray

    extra_bytes = 4 * (1 + blending.N_VALUES)

    def positions(self, packed: np.ndarray) -> np.ndarray:
        return read_lengths(packed[:, :LENGTH_BYTES].copy())

    def tiles(self, packed: np.ndarray, order: np.ndarray | None) -> Tiles:
        return _CalibratedTiles(self, packed, order)

    def side_values(self, packed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        leading, private = packed[:, : self.side_bytes].copy(), as_words(packed[:, self.side_bytes : self.tail_start])
        words = np.hstack([private, as_words(packed[:, self.tail_start :])])
        model = (self.sizes, self.longest_tail, self.score_scales, self.mixing)
        return _side_values(leading, words, private.shape[1], *model)


class _CalibratedTiles(Tiles):
    def __init__(self, scoring: CalibratedScoring, packed: np.ndarray, order: np.ndarray | None) -> None:
        self._scoring, self._n_planes = scoring, 8 * (packed.shape[1] - scoring.side_bytes)
        self._tiles = new_tiles(count_tiles(len(packed)), self._n_planes)
        self._weights = np.empty(len(packed), np.int32)
        self._side = np.empty((len(self._tiles), blending.N_VALUES * TILE_ROWS), np.float32)
        for_each_chunk(self._lay_out, packed, order)

    def _lay_out(self, packed: np.ndarray, tiles: slice) -> None:
        fill_tiles(as_words(packed[:, self._scoring.side_bytes :]), self._tiles[tiles])
        weights, side = self._scoring.side_values(packed)
        self._weights[tiles.start * TILE_ROWS : tiles.stop * TILE_ROWS] = weights
        _turn_side_values(side, self._side[tiles])

    def prepare(self, queries: SketchSource) -> tuple[np.ndarray, ...]:
        scoring, packed = self._scoring, queries.packed
        private = list_planes(as_words(packed[:, scoring.side_bytes : scoring.tail_start]), 0, self._n_planes)
        first_plane = 8 * (scoring.tail_start - scoring.side_bytes)
        tail = list_rarer_bits(packed[:, scoring.tail_start :], first_plane, self._n_planes)
        return (scoring.side_values(packed)[1], *private, *tail)

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        rows = (self._tiles, self._weights, self._side, self._scoring.sizes, self._scoring.calibration)
        _fill(*prepared, *rows, first_tile, reach, out, first_column)
        return False


@kernel
def _side_values(
    leading: np.ndarray, words: np.ndarray, split: int, sizes: np.ndarray, longest_tail: int,
    score_scales: np.ndarray, mixing: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:  # fmt: skip
    """(the weights of the tails, the rows' values in the order of ``blending``), from their leading bytes."""
    n_bits, lengths = len(sizes) - 1, read_lengths(leading)
    weights, most_kept = np.zeros(len(words), np.int32), MOST_LOAD * n_bits
    side = np.zeros((len(words), blending.FACTORS + mixing.shape[1]), np.float32)
    features = np.empty(len(mixing), np.float32)
    for row in range(len(words)):
        private, weight, fingerprint = 0, 0, np.uint64(0)
        for word in range(words.shape[1]):
            private += popcount(words[row, word]) * (word < split)
            weight += popcount(words[row, word]) * (word >= split)
            fingerprint = mix(fingerprint + words[row, word] + np.uint64(1))
        tail, values = max(2.0 * lengths[row] - private, 0.0), side[row]
        features[0], features[1] = min(tail, longest_tail), private
        for score in range(len(features) - 2):
            level = leading[row, LENGTH_BYTES + score]
            features[2 + score] = features[0] * (score_scales[0, score] + score_scales[1, score] * level)
            fingerprint = combine(fingerprint, level)
        weights[row], values[blending.LENGTH], values[blending.TAIL] = weight, lengths[row], tail
        values[blending.RATE] = min(1, most_kept / max(tail, 1))
        values[blending.FREE] = 1 - weight / n_bits
        values[blending.SPREAD] = weight * (n_bits - weight) / n_bits**1.5
        values[blending.CHANCE] = weight / n_bits**0.5
        # The elements that the tail's weight suggests, for each that it should have kept; halved, to be averaged.
        values[blending.HALF_SHORTFALL] = (sizes[weight] / min(tail, most_kept) if weight and tail else 1.0) / 2
        values[blending.FINGERPRINT] = fingerprint >> np.uint64(40)
        for feature in range(len(features)):
            for factor in range(mixing.shape[1]):
                values[blending.FACTORS + factor] += features[feature] * mixing[feature, factor]
    return weights, side


@kernel
def _turn_side_values(side: np.ndarray, lines: np.ndarray) -> None:
    """For each tile, a line of each value. The last row stands in for any that the last tile lacks."""
    for number in range(len(lines)):
        for place in range(TILE_ROWS):
            row = min(number * TILE_ROWS + place, len(side) - 1)
            for value in range(blending.N_VALUES):
                lines[number, value * TILE_ROWS + place] = side[row, value]


@kernel
def _fill(
    query_side: np.ndarray, private_starts: np.ndarray, private_planes: np.ndarray,
    query_weights: np.ndarray, flipped: np.ndarray, tail_starts: np.ndarray, tail_planes: np.ndarray,
    tiles: np.ndarray, weights: np.ndarray, side: np.ndarray, sizes: np.ndarray, calibration: np.ndarray,
    first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int,
) -> None:  # fmt: skip
    octets, batch = np.empty(TILE_ROWS, np.uint8), np.empty(_BATCH, np.int64)
    private, shared = np.empty((_BATCH, TILE_ROWS), np.int32), np.empty((_BATCH, TILE_ROWS), np.int32)
    work = np.ones((blending.SCRATCH_LINES + blending.N_VALUES) * TILE_ROWS, np.float32)
    for number in range(reach.shape[1]):
        tile, lines, start = tiles[first_tile + number], side[first_tile + number], (first_tile + number) * TILE_ROWS
        tile_weights, column, loaded = weights[start : start + TILE_ROWS], first_column + number * TILE_ROWS, False
        for first in range(0, len(reach), _BATCH):
            n_open = 0
            for query in range(first, min(first + _BATCH, len(reach))):
                limit = reach[query, number]
                if limit == CLOSED:
                    continue
                count_in_tile(
                    tile, private_planes, private_starts[query], private_starts[query + 1], octets, private[n_open]
                )
                if limit < np.inf and not blending.may_be_within(private[n_open], query_side[query], lines, limit):
                    reach[query, number] = CLOSED
                    continue
                counts = shared[n_open]
                count_in_tile(tile, tail_planes, tail_starts[query], tail_starts[query + 1], octets, counts)
                if flipped[query]:
                    for row in range(len(tile_weights)):
                        counts[row] = tile_weights[row] - counts[row]
                batch[n_open] = query
                n_open += 1
            if n_open and not loaded:
                blending.load_side_values(lines, work)
                loaded = True
            for line, query in enumerate(batch[:n_open]):
                own, distances = query_side[query], out[query, column : column + len(tile_weights)]
                blending.score_blend(
                    private[line], shared[line], own, query_weights[query], tile_weights, work, octets, sizes,
                    calibration, distances,
                )  # fmt: skip

"""Distances between calibrated sketches: count the shared private and tail bits, and let ``blending`` weigh them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cabin.distances.source import Tiles
from cabin.kernels.jit import kernel
from cabin.kernels.planes import (
    CLOSED,
    TILE_ROWS,
    as_words,
    count_in_tile,
    count_tiles,
    fetch_ahead,
    fetch_line,
    fill_tiles,
    list_planes,
    new_tiles,
)
from cabin.sketches.calibrated import blending, bounds, side
from cabin.sketches.learning import LENGTH_BYTES, read_lengths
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

    extra_bytes = 4 * (2 + side.N_STORED)

    def norms(self, packed: np.ndarray) -> np.ndarray:
        return read_lengths(packed[:, :LENGTH_BYTES].copy())

    def tiles(self, packed: np.ndarray, order: np.ndarray | None) -> Tiles:
        return _CalibratedTiles(self, packed, order)

    def side_values(self, packed: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        leading, private = packed[:, : self.side_bytes].copy(), as_words(packed[:, self.side_bytes : self.tail_start])
        words = np.hstack([private, as_words(packed[:, self.tail_start :])])
        model = (self.sizes, self.longest_tail, self.score_scales, self.mixing)
        return side.side_values(leading, words, private.shape[1], *model)


class _CalibratedTiles(Tiles):
    def __init__(self, scoring: CalibratedScoring, packed: np.ndarray, order: np.ndarray | None) -> None:
        self._scoring, self._n_planes = scoring, 8 * (packed.shape[1] - scoring.side_bytes)
        self._tiles = new_tiles(count_tiles(len(packed)), self._n_planes)
        self._n_rows, n_tiles = len(packed), len(self._tiles)
        self._weights = np.zeros((n_tiles, TILE_ROWS), np.int32)
        self._fingerprints = np.zeros((n_tiles, TILE_ROWS), np.uint32)
        self._lines = np.empty((n_tiles, side.N_STORED * TILE_ROWS), np.float32)
        self._bounds = np.empty((n_tiles, bounds.N_BOUNDS), np.float32)
        for_each_chunk(self._lay_out, packed, order)

    def _lay_out(self, packed: np.ndarray, tiles: slice) -> None:
        fill_tiles(as_words(packed[:, self._scoring.side_bytes :]), self._tiles[tiles])
        values, weights, fingerprints = self._scoring.side_values(packed)
        self._weights[tiles].reshape(-1)[: len(packed)] = weights
        self._fingerprints[tiles].reshape(-1)[: len(packed)] = fingerprints
        side.store_lines(values, self._lines[tiles])
        bounds.store_bounds(values, self._bounds[tiles])

    def prepare(self, queries: SketchSource) -> tuple[np.ndarray, ...]:
        scoring, packed = self._scoring, queries.packed
        private = list_planes(as_words(packed[:, scoring.side_bytes : scoring.tail_start]), 0, self._n_planes)
        first_plane = 8 * (scoring.tail_start - scoring.side_bytes)
        tail = list_rarer_bits(packed[:, scoring.tail_start :], first_plane, self._n_planes)
        values, _, fingerprints = scoring.side_values(packed)
        return (values, fingerprints, *private, *tail)

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        rows = (self._n_rows, self._tiles, self._weights, self._fingerprints, self._lines, self._bounds)
        _fill(*prepared, *rows, self._scoring.sizes, self._scoring.calibration, first_tile, reach, out, first_column)
        return False


@kernel
def _fill(
    query_values: np.ndarray, query_fingerprints: np.ndarray, private_starts: np.ndarray, private_planes: np.ndarray,
    query_weights: np.ndarray, flipped: np.ndarray, tail_starts: np.ndarray, tail_planes: np.ndarray,
    n_rows: int, tiles: np.ndarray, weights: np.ndarray, fingerprints: np.ndarray, lines: np.ndarray,
    tile_bounds: np.ndarray, sizes: np.ndarray, calibration: np.ndarray,
    first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int,
) -> None:  # fmt: skip
    octets, batch = np.empty(TILE_ROWS, np.uint8), np.empty(_BATCH, np.int64)
    private, shared = np.empty((_BATCH, TILE_ROWS), np.int32), np.empty((_BATCH, TILE_ROWS), np.int32)
    work = np.ones((blending.SCRATCH_LINES + side.N_VALUES) * TILE_ROWS, np.float32)
    for number in range(reach.shape[1]):
        at, column, loaded = first_tile + number, first_column + number * TILE_ROWS, False
        tile, tile_weights, size = tiles[at], weights[at], min(TILE_ROWS, n_rows - at * TILE_ROWS)
        fetch_line(weights, at)
        for first in range(0, len(reach), _BATCH):
            n_open = 0
            for query in range(first, min(first + _BATCH, len(reach))):
                limit, own, counts = reach[query, number], query_values[query], shared[n_open]
                if limit == CLOSED:
                    continue
                # It is opened again if it passes both bounds.
                reach[query, number] = CLOSED
                start, stop = private_starts[query], private_starts[query + 1]
                fetch_ahead(tiles, at, private_planes, start, stop, query, len(reach))
                count_in_tile(tile, private_planes, start, stop, octets, private[n_open])
                if limit < np.inf and not bounds.tails_are_long_enough(private[n_open], own, tile_bounds[at], limit):
                    continue
                start, stop = tail_starts[query], tail_starts[query + 1]
                fetch_ahead(tiles, at, tail_planes, start, stop, query, len(reach))
                count_in_tile(tile, tail_planes, start, stop, octets, counts)
                if flipped[query]:
                    for row in range(TILE_ROWS):
                        counts[row] = tile_weights[row] - counts[row]
                if limit < np.inf and not bounds.tails_are_alike_enough(
                    private[n_open],
                    counts,
                    own,
                    query_weights[query],
                    tile_weights,
                    tile_bounds[at],
                    calibration,
                    limit,
                ):
                    continue
                reach[query, number] = limit
                batch[n_open] = query
                n_open += 1
            if n_open and not loaded:
                side.load_lines(lines[at], tile_weights, sizes, work[blending.SCRATCH_LINES * TILE_ROWS :])
                loaded = True
            for line, query in enumerate(batch[:n_open]):
                distances = out[query, column : column + size]
                blending.score_blend(
                    private[line], shared[line], query_values[query], query_weights[query], query_fingerprints[query],
                    tile_weights, fingerprints[at], work, octets, sizes, calibration, distances,
                )  # fmt: skip

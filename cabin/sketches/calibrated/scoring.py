"""Distances between calibrated sketches: count the shared private and tail bits, and let ``blending`` weigh them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cabin.distances.source import Tiles
from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import LANE_BYTES, has_set_bit, load
from cabin.kernels.planes import (
    CLOSED,
    PLANE_GROUP,
    PLANES_PER_PASS,
    TILE_ROWS,
    add_planes,
    any_at_least,
    as_words,
    count_in_tile,
    count_tiles,
    fetch_ahead,
    fetch_line,
    fill_tiles,
    list_planes,
    list_rarer_bits,
    new_tiles,
    no_digits,
    row_weights,
    three_quarters,
)
from cabin.sketches.calibrated import blending, bounds, side
from cabin.sketches.learning import LENGTH_BYTES, read_lengths
from cabin.sketches.source import Scoring, SketchSource, for_each_chunk

# Queries are all counted and then all scored, so that the tile and its side values take turns in the cache.
_BATCH = 16
# A first test takes a query's commonest private bits as shared, in whole groups, up to this share of them.
_GRANTED = np.float32(0.4)
_THREE_QUARTERS = np.float32(0.75)
# A search blends only those runs of a tile that may hold a near row. The marks of a run fill one vector.
_RUN_ROWS = LANE_BYTES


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
        leading = packed[:, : self.side_bytes].copy()
        private = as_words(packed[:, self.side_bytes : self.tail_start])
        words = np.hstack([private, as_words(packed[:, self.tail_start :])])
        model = (self.sizes, self.longest_tail, self.score_scales, self.mixing)
        return side.side_values(leading, words, private.shape[1], *model)


class _CalibratedTiles(Tiles):
    def __init__(self, scoring: CalibratedScoring, packed: np.ndarray, order: np.ndarray | None) -> None:
        self._scoring = scoring
        self._n_planes = 8 * (packed.shape[1] - scoring.side_bytes)
        self._tiles = new_tiles(count_tiles(len(packed)), self._n_planes)
        self._n_rows = len(packed)
        n_tiles = len(self._tiles)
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
        scoring = self._scoring
        packed = queries.packed
        words = as_words(packed[:, scoring.side_bytes : scoring.tail_start])
        first_plane = 8 * (scoring.tail_start - scoring.side_bytes)
        tail = list_rarer_bits(packed[:, scoring.tail_start :], first_plane, self._n_planes)
        values, weights, fingerprints = scoring.side_values(packed)
        for_bounds = bounds.query_lines(values, weights, scoring.calibration)
        return (values, for_bounds, fingerprints, row_weights(words), *list_planes(words, 0, self._n_planes), *tail)

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        rows = (self._n_rows, self._tiles, self._weights, self._fingerprints, self._lines, self._bounds)
        _fill(*prepared, *rows, self._scoring.sizes, self._scoring.calibration, first_tile, reach, out, first_column)
        return False


@inline
def _passes_first_test(
    tile: np.ndarray, private: np.ndarray, n_private: int, tail: np.ndarray, needs: np.ndarray, query: int,
    by_chance: np.float32,
) -> bool:  # fmt: skip
    """``private`` and ``tail`` are the query's planes. The counts stay as digits, which is several times quicker."""
    granted = np.int64(_GRANTED * np.float32(n_private)) & -PLANE_GROUP
    yields = needs[bounds.YIELDS, query]
    alone = needs[bounds.PRIVATE_ALONE, query] - np.float32(granted)
    counted = np.float32(n_private - granted)
    # Yields are commonly near 3/4, which digits are easily multiplied by. The rest, and the rounding, are granted.
    spared = yields * np.float32(granted) + max(yields - _THREE_QUARTERS, np.float32(0)) * counted + _THREE_QUARTERS
    with_tails = needs[bounds.WITH_TAILS, query] + by_chance - spared
    if min(with_tails, alone) <= 0 or len(tail) + len(private) > PLANES_PER_PASS:
        return True
    digits = add_planes(tile, private, granted, len(private), no_digits())
    if alone <= counted and any_at_least(digits, alone):
        return True
    digits = three_quarters(digits)
    without_tail = with_tails - np.float32(len(tail))
    if without_tail > 0 and not any_at_least(digits, without_tail):
        return False
    return any_at_least(add_planes(tile, tail, 0, len(tail), digits), with_tails)


@inline
def _list_passing(
    for_bounds: np.ndarray, n_private: np.ndarray, private_starts: np.ndarray, private_planes: np.ndarray,
    flipped: np.ndarray, tail_starts: np.ndarray, tail_planes: np.ndarray, tiles: np.ndarray, at: int,
    tile_bounds: np.ndarray, limits: np.ndarray, needs: np.ndarray, passing: np.ndarray,
) -> int:  # fmt: skip
    tile = tiles[at]
    n_passing = 0
    for query in range(len(limits)):
        if limits[query] == CLOSED:
            continue
        private = private_planes[np.uint64(private_starts[query]) : np.uint64(private_starts[query + 1])]
        tail = tail_planes[np.uint64(tail_starts[query]) : np.uint64(tail_starts[query + 1])]
        fetch_ahead(tiles, at, private, 0, len(private), query, len(limits))
        fetch_ahead(tiles, at, tail, 0, len(tail), query, len(limits))
        by_chance = bounds.least_by_chance(for_bounds, query, tile_bounds)
        passing[np.uint64(n_passing)] = query
        is_untested = flipped[query] or limits[query] == np.inf
        n_passing += is_untested or _passes_first_test(tile, private, n_private[query], tail, needs, query, by_chance)
    return n_passing


@inline
def _blend_marked(
    private: np.ndarray, shared: np.ndarray, values: np.ndarray, weight: int, fingerprint: int, weights: np.ndarray,
    fingerprints: np.ndarray, work: np.ndarray, octets: np.ndarray, sizes: np.ndarray, calibration: np.ndarray,
    marks: np.ndarray, limit: np.float32, out: np.ndarray,
) -> bool:  # fmt: skip
    """Returns whether any row is within the limit. Only then are the other runs written."""
    found = False
    size = _RUN_ROWS if limit < np.inf else TILE_ROWS
    for run, first in enumerate(range(0, len(out), size)):
        if limit == np.inf or has_set_bit(load(marks, run)):
            distances = out[first : first + size]
            blending.score_blend(
                private[first:], shared[first:], values, weight, fingerprint, weights[first:], fingerprints[first:],
                work[first:], octets[:size], sizes, calibration, distances,
            )  # fmt: skip
            for row in range(len(distances) if limit < np.inf else 0):
                found |= distances[row] <= limit
    for run, first in enumerate(range(0, len(out) if found else 0, size)):
        if not has_set_bit(load(marks, run)):
            out[first : first + size] = np.inf
    return found or limit == np.inf


@kernel
def _fill(
    query_values: np.ndarray, for_bounds: np.ndarray, query_fingerprints: np.ndarray, n_private: np.ndarray,
    private_starts: np.ndarray, private_planes: np.ndarray, query_weights: np.ndarray, flipped: np.ndarray,
    tail_starts: np.ndarray, tail_planes: np.ndarray, n_rows: int, tiles: np.ndarray, weights: np.ndarray,
    fingerprints: np.ndarray, lines: np.ndarray, tile_bounds: np.ndarray, sizes: np.ndarray, calibration: np.ndarray,
    first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int,
) -> None:  # fmt: skip
    octets = np.empty(TILE_ROWS, np.uint8)
    marks = np.empty((_BATCH, TILE_ROWS), np.uint8)
    private = np.empty((_BATCH, TILE_ROWS), np.int32)
    shared = np.empty((_BATCH, TILE_ROWS), np.int32)
    work = np.ones((blending.SCRATCH_LINES + side.N_VALUES) * TILE_ROWS, np.float32)
    limits = np.empty(len(reach), np.float32)
    passing = np.empty(len(reach), np.int64)
    needs = np.empty((bounds.N_NEEDS, len(reach)), np.float32)
    batch = np.empty(_BATCH, np.int64)
    planes = (private_starts, private_planes, flipped, tail_starts, tail_planes)
    for number in range(reach.shape[1]):
        at = first_tile + number
        column = first_column + number * TILE_ROWS
        loaded = False
        tile = tiles[at]
        tile_weights = weights[at]
        size = min(TILE_ROWS, n_rows - at * TILE_ROWS)
        fetch_line(weights, at)
        is_limited = False
        for query in range(len(reach)):
            # It is opened again if it has a near row.
            limits[query] = reach[query, number]
            reach[query, number] = CLOSED
            is_limited |= CLOSED < limits[query] < np.inf
        if is_limited:
            bounds.set_needs(for_bounds, limits, tile_bounds[at], calibration, needs)
        n_passing = _list_passing(for_bounds, n_private, *planes, tiles, at, tile_bounds[at], limits, needs, passing)
        for first in range(0, n_passing, _BATCH):
            n_open = 0
            for query in passing[first : min(first + _BATCH, n_passing)]:
                own = private[n_open]
                counts = shared[n_open]
                count_in_tile(tile, private_planes, private_starts[query], private_starts[query + 1], octets, own)
                count_in_tile(tile, tail_planes, tail_starts[query], tail_starts[query + 1], octets, counts)
                if flipped[query]:
                    for row in range(TILE_ROWS):
                        counts[row] = tile_weights[row] - counts[row]
                density = np.float32(query_weights[query]) * calibration[blending.PER_BIT]
                batch[n_open] = query
                n_open += limits[query] == np.inf or bounds.mark_near(
                    own, counts, tile_weights, density, needs, query, marks[n_open]
                )
            if n_open and not loaded:
                side.load_lines(lines[at], tile_weights, sizes, work[blending.SCRATCH_LINES * TILE_ROWS :])
                loaded = True
            for line, query in enumerate(batch[:n_open]):
                if _blend_marked(
                    private[line], shared[line], query_values[query], query_weights[query], query_fingerprints[query],
                    tile_weights, fingerprints[at], work, octets, sizes, calibration, marks[line], limits[query],
                    out[query, column : column + size],
                ):  # fmt: skip
                    reach[query, number] = limits[query]

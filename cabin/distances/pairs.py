"""Distances between all pairs of two sets of sketches."""

import numpy as np

from cabin.kernels.jit import inline, kernel
from cabin.kernels.planes import TILE_ROWS, count_in_rows, count_in_tile, fill_tile, lists_zeros, new_tile
from cabin.sketches.calibrated.blending import SCRATCH_LINES, score_blend

# Building a tile costs about as much as comparing this many queries with its rows one by one.
MIN_QUERIES_FOR_TILES = 8
# Rows are mirrored a cache line at a time.
_STRIP = 16


@inline
def score_unions(
    counts: np.ndarray, weight: int, weights: np.ndarray, own_sizes: np.ndarray, sizes: np.ndarray,
    out: np.ndarray,
) -> int:  # fmt: skip
    """Write 2·n(a OR b) − n(a) − n(b), where ``sizes`` tabulates n. Returns the heaviest a OR b."""
    heaviest = np.int32(0)
    for row in range(len(out)):
        counts[row] = weight + weights[row] - counts[row]
        heaviest = max(heaviest, counts[row])
    for row in range(len(out)):
        out[row] = sizes[np.uint32(counts[row])]
    size = sizes[weight]
    for row in range(len(out)):
        # Two differences, each at least 0, so that rounding keeps the result symmetric and non-negative.
        out[row] = (out[row] - size) + (out[row] - own_sizes[row])
    return heaviest


@inline
def _mirror(strip: np.ndarray, out: np.ndarray, start: int, stop: int, first_query: int) -> None:
    for row in range(stop - start):
        for offset in range(_STRIP):
            out[np.uint64(start + row), np.uint64(first_query + offset)] = strip[offset, row]


@kernel
def fill_distances(
    queries: np.ndarray, query_weights: np.ndarray, query_side: np.ndarray, starts: np.ndarray, planes: np.ndarray,
    chosen: np.ndarray, words: np.ndarray, weights: np.ndarray, side: np.ndarray,
    sizes: np.ndarray, split: int, calibration: np.ndarray | None, out: np.ndarray,
    symmetric: bool, first_tile: int, last_tile: int,
) -> int:  # fmt: skip
    """Fill the columns of ``out`` that belong to a range of tiles, a line for each chosen query.

    Returns the heaviest union met. Without lists of planes, rows are compared one by one.
    If ``symmetric``, the queries are the rows: tiles above the diagonal are computed and mirrored.
    With a ``calibration``, the words before ``split`` are counted apart, and ``blending`` does the scoring.
    """
    tiled = len(starts) > 1 and len(chosen) >= MIN_QUERIES_FOR_TILES
    tile = new_tile(words.shape[1] if tiled else 0)
    octets = np.empty(TILE_ROWS, np.uint8)
    counts, edges = np.zeros((_STRIP, 2, TILE_ROWS), np.int32), (0, split, words.shape[1])
    work = np.ones((SCRATCH_LINES + side.shape[1]) * TILE_ROWS, np.float32)
    strip = np.empty((_STRIP, TILE_ROWS), np.float32)
    heaviest = 0
    for start in range(first_tile * TILE_ROWS, min(last_tile * TILE_ROWS, len(words)), TILE_ROWS):
        stop = min(start + TILE_ROWS, len(words))
        tile_words, tile_weights = words[start:stop], weights[start:stop]
        for row in range(stop - start):
            work[row] = sizes[tile_weights[row]]
            for value in range(side.shape[1]):
                work[(SCRATCH_LINES + value) * TILE_ROWS + row] = side[start + row, value]
        if tiled:
            fill_tile(tile_words, tile)
        n_lines = stop if symmetric else len(chosen)
        for first in range(0, n_lines, _STRIP):
            # All are counted and then all scored, so that the tile and the side values take turns in the cache.
            batch = chosen[first : min(first + _STRIP, n_lines)]
            for line, query in enumerate(batch):
                for part in range(1 if calibration is None else 0, 2):
                    at = 2 * query + part
                    if tiled:
                        count_in_tile(tile, planes, starts[at], starts[at + 1], octets, counts[line, part])
                    else:
                        count_in_rows(queries[query], tile_words, edges[part], edges[part + 1], counts[line, part])
            for line, query in enumerate(batch):
                private, shared, scores = counts[line, 0], counts[line, 1], strip[line, : stop - start]
                own, weight = query_side[query], query_weights[query]
                for row in range(stop - start if tiled and lists_zeros(weight, edges[2] - split) else 0):
                    shared[row] = tile_weights[row] - shared[row]
                if calibration is None:
                    heaviest = max(heaviest, score_unions(shared, weight, tile_weights, work, sizes, scores))
                else:
                    score_blend(private, shared, own, weight, tile_weights, work, octets, sizes, calibration, scores)
                target = out[first + line, start:stop]
                for row in range(len(scores)):
                    target[row] = scores[row]
            if symmetric and first < start:
                _mirror(strip, out, start, stop, first)
    return heaviest

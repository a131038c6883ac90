"""Tell that no row of a tile is near a query, without blending and without the rows' side values.

To be within a limit, a pair must share ``need`` = n_u + n_v − C − limit elements of its tails. ``blending`` never
estimates more than the shorter tail, nor more than the larger of two figures:

- the prediction, which is bounded by the ranges of the factors in the tile;
- the shared bits beyond chance, over y_u·y_v. A row's *yield* y is the least chance that one of its elements was kept
  and shows on a free bit.
"""

import numpy as np

from cabin.kernels.jit import inline, kernel
from cabin.kernels.planes import TILE_ROWS
from cabin.sketches.calibrated.blending import PER_BIT, PRIVATE_WEIGHT, SIGNS
from cabin.sketches.calibrated.side import CHANCE, FACTORS, FREE, HALF_SHORTFALL, LENGTH, N_FACTORS, RATE, TAIL

# What is kept of each tile. The least and the greatest of each factor follow these.
_SHORTEST, _LONGEST_TAIL, _LEAST_YIELD, _LARGEST_MINOR, _RANGES = range(5)
N_BOUNDS = _RANGES + 2 * N_FACTORS
# More than single precision can round away.
_SLACK = np.float32(1e-4)
_0, _1 = np.float32(0), np.float32(1)


@inline
def _yield(values: np.ndarray) -> np.float32:
    if values[CHANCE] == 0 and values[TAIL] > 0:
        return _0
    return values[RATE] * values[FREE] * min(values[HALF_SHORTFALL] + values[HALF_SHORTFALL], _1)


@inline
def _minor_norm(values: np.ndarray) -> np.float32:
    """Of all factors but the first, which is by far the strongest."""
    squares = _0
    for factor in range(1, N_FACTORS):
        squares += values[FACTORS + factor] * values[FACTORS + factor]
    return np.sqrt(squares)


@kernel
def store_bounds(side: np.ndarray, bounds: np.ndarray) -> None:
    for number in range(len(bounds)):
        tile = bounds[number]
        tile[_SHORTEST] = tile[_LEAST_YIELD] = np.inf
        tile[_LONGEST_TAIL] = tile[_LARGEST_MINOR] = 0
        for factor in range(N_FACTORS):
            tile[_RANGES + 2 * factor], tile[_RANGES + 2 * factor + 1] = np.inf, -np.inf
        for row in range(number * TILE_ROWS, min((number + 1) * TILE_ROWS, len(side))):
            values = side[row]
            tile[_SHORTEST] = min(tile[_SHORTEST], values[LENGTH])
            tile[_LONGEST_TAIL] = max(tile[_LONGEST_TAIL], values[TAIL])
            tile[_LEAST_YIELD] = min(tile[_LEAST_YIELD], _yield(values))
            tile[_LARGEST_MINOR] = max(tile[_LARGEST_MINOR], _minor_norm(values))
            for factor in range(N_FACTORS):
                at = _RANGES + 2 * factor
                tile[at] = min(tile[at], values[FACTORS + factor])
                tile[at + 1] = max(tile[at + 1], values[FACTORS + factor])


@inline
def _need_beside_private(query: np.ndarray, tile: np.ndarray, limit: np.float32) -> np.float32:
    return (query[LENGTH] + tile[_SHORTEST]) * (_1 - _SLACK) - limit


@inline
def tails_are_long_enough(private: np.ndarray, query: np.ndarray, tile: np.ndarray, limit: np.float32) -> bool:
    most = np.int32(0)
    for row in range(TILE_ROWS):
        most = max(most, private[row])
    return _need_beside_private(query, tile, limit) - np.float32(most) <= min(query[TAIL], tile[_LONGEST_TAIL])


@inline
def _most_predicted(query: np.ndarray, tile: np.ndarray, calibration: np.ndarray) -> np.float32:
    """By the factors alone."""
    major = minor = _0
    for factor in range(N_FACTORS):
        own = query[FACTORS + factor] * calibration[SIGNS + factor]
        most = max(own * tile[_RANGES + 2 * factor], own * tile[_RANGES + 2 * factor + 1])
        if factor:
            minor += most
        else:
            major = most
    minor = min(minor, _minor_norm(query) * tile[_LARGEST_MINOR])
    return major + minor + _SLACK * (abs(major) + abs(minor))


@inline
def tails_are_alike_enough(
    private: np.ndarray, shared: np.ndarray, query: np.ndarray, weight: int, weights: np.ndarray, tile: np.ndarray,
    calibration: np.ndarray, limit: np.float32,
) -> bool:  # fmt: skip
    beside_private, predicted = _need_beside_private(query, tile, limit), _most_predicted(query, tile, calibration)
    yields, density = _yield(query) * tile[_LEAST_YIELD] * (_1 - _SLACK), np.float32(weight) * calibration[PER_BIT]
    # A full union counts as half a bit short of full.
    spare_bits, private_weight = np.float32(0.5) + _SLACK * np.float32(weight), calibration[PRIVATE_WEIGHT]
    found = False
    for row in range(TILE_ROWS):
        need = beside_private - np.float32(private[row])
        excess = np.float32(shared[row]) - density * np.float32(weights[row]) + spare_bits
        found |= (need <= max(predicted + private_weight * np.float32(private[row]), _0)) | (need * yields <= excess)
    return found

"""Tell that no row of a tile is near a query, without blending and without the rows' side values.

To be within a limit, a pair must share ``need`` = n_u + n_v − C − limit elements of its tails. ``blending`` never
estimates more than the larger of two figures:

- the prediction, which is bounded by the ranges of the factors in the tile;
- the shared bits beyond chance, over y_u·y_v. A row's *yield* y is the least chance that one of its elements was kept
  and shows on a free bit.
"""

import numpy as np

from cabin.kernels.jit import inline, kernel
from cabin.kernels.planes import TILE_ROWS
from cabin.sketches.calibrated.blending import PRIVATE_WEIGHT, SIGNS
from cabin.sketches.calibrated.side import CHANCE, FACTORS, FREE, HALF_SHORTFALL, LENGTH, N_FACTORS, RATE, TAIL

# What is kept of each tile. The least and the greatest of each factor follow these.
_SHORTEST, _LEAST_YIELD, _LEAST_CHANCE, _LARGEST_MINOR, _RANGES = range(5)
N_BOUNDS = _RANGES + 2 * N_FACTORS
# The lines of ``query_lines``, and of ``needs``.
_LENGTH, _YIELD, _MINOR, _CHANCE, _SPARE, _OWN_FACTORS = range(6)
PRIVATE_ALONE, YIELDS, WITH_TAILS, N_NEEDS = range(4)
# More than single precision can round away.
_SLACK = np.float32(1e-4)
_0 = np.float32(0)
_1 = np.float32(1)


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
        tile[_SHORTEST] = tile[_LEAST_YIELD] = tile[_LEAST_CHANCE] = np.inf
        tile[_LARGEST_MINOR] = 0
        for factor in range(N_FACTORS):
            tile[_RANGES + 2 * factor] = np.inf
            tile[_RANGES + 2 * factor + 1] = -np.inf
        for row in range(number * TILE_ROWS, min((number + 1) * TILE_ROWS, len(side))):
            values = side[row]
            tile[_SHORTEST] = min(tile[_SHORTEST], values[LENGTH])
            tile[_LEAST_YIELD] = min(tile[_LEAST_YIELD], _yield(values))
            tile[_LEAST_CHANCE] = min(tile[_LEAST_CHANCE], values[CHANCE])
            tile[_LARGEST_MINOR] = max(tile[_LARGEST_MINOR], _minor_norm(values))
            for factor in range(N_FACTORS):
                at = _RANGES + 2 * factor
                tile[at] = min(tile[at], values[FACTORS + factor])
                tile[at + 1] = max(tile[at + 1], values[FACTORS + factor])


@kernel
def query_lines(side: np.ndarray, weights: np.ndarray, calibration: np.ndarray) -> np.ndarray:
    """What the bounds need of each query, a line for each quantity, so that ``set_needs`` vectorises."""
    lines = np.empty((_OWN_FACTORS + N_FACTORS, len(side)), np.float32)
    for query, values in enumerate(side):
        lines[_LENGTH, query] = values[LENGTH]
        lines[_YIELD, query] = _yield(values)
        lines[_MINOR, query] = _minor_norm(values)
        lines[_CHANCE, query] = values[CHANCE]
        # A full union counts as half a bit short of full.
        lines[_SPARE, query] = np.float32(0.5) + _SLACK * np.float32(weights[query])
        for factor in range(N_FACTORS):
            lines[_OWN_FACTORS + factor, query] = values[FACTORS + factor] * calibration[SIGNS + factor]
    return lines


@inline
def set_needs(
    queries: np.ndarray, limits: np.ndarray, tile: np.ndarray, calibration: np.ndarray, needs: np.ndarray
) -> None:
    """A row may be within a query's limit if C ≥ needs[PRIVATE_ALONE], or else if

    needs[YIELDS] · C + (the shared bits of the tails beyond chance) ≥ needs[WITH_TAILS].
    """
    alone = needs[PRIVATE_ALONE]
    yields = needs[YIELDS]
    with_tails = needs[WITH_TAILS]
    alone[:] = 0
    for factor in range(1, N_FACTORS):
        own = queries[_OWN_FACTORS + factor]
        least = tile[_RANGES + 2 * factor]
        most = tile[_RANGES + 2 * factor + 1]
        for query in range(len(own)):
            alone[query] += max(own[query] * least, own[query] * most)
    own = queries[_OWN_FACTORS]
    least = tile[_RANGES]
    most = tile[_RANGES + 1]
    lengths = queries[_LENGTH]
    own_yields = queries[_YIELD]
    minors = queries[_MINOR]
    spares = queries[_SPARE]
    shortest = tile[_SHORTEST]
    least_yield = tile[_LEAST_YIELD] * (_1 - _SLACK)
    largest_minor = tile[_LARGEST_MINOR]
    growth = max(_1 + calibration[PRIVATE_WEIGHT], _1) * (_1 + _SLACK)
    for query in range(len(own)):
        major = max(own[query] * least, own[query] * most)
        minor = min(alone[query], minors[query] * largest_minor)
        predicted = major + minor + _SLACK * (abs(major) + abs(minor))
        needed = max((lengths[query] + shortest) * (_1 - _SLACK) - limits[query], _0)
        alone[query] = min(needed, (needed - predicted) / growth)
        yields[query] = own_yields[query] * least_yield
        with_tails[query] = needed * yields[query] - spares[query]


@inline
def least_by_chance(queries: np.ndarray, query: int, tile: np.ndarray) -> np.float32:
    """The bits that the query's tail shares with that of any row in the tile, by chance alone."""
    return queries[_CHANCE, query] * tile[_LEAST_CHANCE] * (_1 - _SLACK)


@inline
def mark_near(
    private: np.ndarray, shared: np.ndarray, weights: np.ndarray, density: np.float32, needs: np.ndarray, query: int,
    marks: np.ndarray,
) -> bool:  # fmt: skip
    """Mark the rows that may be within the limit. ``density`` is the share of the query's tail that is set."""
    alone = needs[PRIVATE_ALONE, query]
    yields = needs[YIELDS, query]
    with_tails = needs[WITH_TAILS, query]
    found = False
    for row in range(TILE_ROWS):
        count = np.float32(private[row])
        excess = np.float32(shared[row]) - density * np.float32(weights[row])
        marks[row] = is_near = (count >= alone) | (yields * count + excess >= with_tails)
        found |= is_near
    return found

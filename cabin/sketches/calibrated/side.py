"""What ``blending`` needs to know of each row, beside its bits."""

import numpy as np

from cabin.kernels.hashing import mix
from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import popcount
from cabin.kernels.planes import TILE_ROWS
from cabin.sketches.calibrated.encoding import MOST_LOAD
from cabin.sketches.learning import LENGTH_BYTES, read_lengths

# With no more than these, a tile's side values fit the first-level cache.
N_FACTORS = 8
# These are stored: the number of values, the size of the tail, and the factors of the prediction.
LENGTH, TAIL, FACTORS = range(3)
N_STORED = FACTORS + N_FACTORS
# These follow from the tail's size and weight, and are quicker to work out than to fetch from memory.
RATE, FREE, SPREAD, CHANCE, HALF_SHORTFALL, N_VALUES = range(N_STORED, N_STORED + 6)

_1 = np.float32(1)
_HALF = np.float32(0.5)


@inline
def _derived(tail: np.float32, weight: np.float32, size: np.float32, n_bits: np.float32) -> tuple[np.float32, ...]:
    """From RATE on. ``size`` is the number of elements that the tail's weight suggests."""
    most_kept = np.float32(MOST_LOAD) * n_bits
    bits = np.float64(n_bits)
    free = (bits - weight) * (1 / bits)
    chance = weight * (1 / np.sqrt(bits))
    # Of the elements that the tail should have kept, the share that it suggests; halved, to be averaged.
    shortfall = size / min(max(tail, _1), most_kept) if (weight > 0) & (tail > 0) else _1
    rate = min(_1, most_kept / max(tail, _1))
    return rate, np.float32(free), np.float32(chance * free), np.float32(chance), _HALF * shortfall


@kernel
def side_values(
    leading: np.ndarray, words: np.ndarray, split: int, sizes: np.ndarray, longest_tail: int,
    score_scales: np.ndarray, mixing: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:  # fmt: skip
    """(the rows' values, their tails' weights, fingerprints of their scores). Words before ``split`` are private."""
    lengths = read_lengths(leading)
    n_bits = np.float32(len(sizes) - 1)
    weights = np.empty(len(words), np.int32)
    fingerprints = np.empty(len(words), np.uint32)
    side = np.zeros((len(words), N_VALUES), np.float32)
    features = np.empty(len(mixing), np.float32)
    for row in range(len(words)):
        private = 0
        weight = 0
        fingerprint = np.uint64(0)
        values = side[row]
        for word in range(split):
            private += popcount(words[row, word])
        for word in range(split, words.shape[1]):
            weight += popcount(words[row, word])
        tail = max(2.0 * lengths[row] - private, 0.0)
        features[0] = min(tail, longest_tail)
        features[1] = private
        for score in range(len(features) - 2):
            level = leading[row, LENGTH_BYTES + score]
            features[2 + score] = features[0] * (score_scales[0, score] + score_scales[1, score] * level)
            fingerprint = fingerprint << np.uint64(8) | np.uint64(level)
        weights[row] = weight
        fingerprints[row] = mix(fingerprint)
        values[LENGTH] = lengths[row]
        values[TAIL] = tail
        for feature in range(len(features)):
            for factor in range(N_FACTORS):
                values[FACTORS + factor] += features[feature] * mixing[feature, factor]
        for offset, value in enumerate(_derived(values[TAIL], np.float32(weight), sizes[weight], n_bits)):
            values[RATE + offset] = value
    return side, weights, fingerprints


@kernel
def store_lines(side: np.ndarray, lines: np.ndarray) -> None:
    """For each tile, a line of each stored value. The last row stands in for any that the last tile lacks."""
    for number in range(len(lines)):
        for offset in range(TILE_ROWS):
            row = min(number * TILE_ROWS + offset, len(side) - 1)
            for value in range(N_STORED):
                lines[number, value * TILE_ROWS + offset] = side[row, value]


@inline
def _at(value: int, row: int) -> np.uint64:
    return np.uint64(value * TILE_ROWS) + np.uint64(row)


@inline
def load_lines(stored: np.ndarray, weights: np.ndarray, sizes: np.ndarray, lines: np.ndarray) -> None:
    """Write a line of every value of a tile."""
    for at in range(N_STORED * TILE_ROWS):
        lines[at] = stored[at]
    for row in range(TILE_ROWS):
        lines[_at(HALF_SHORTFALL, row)] = sizes[np.uint32(weights[row])]
    n_bits = np.float32(len(sizes) - 1)
    for row in range(TILE_ROWS):
        values = _derived(lines[_at(TAIL, row)], np.float32(weights[row]), lines[_at(HALF_SHORTFALL, row)], n_bits)
        lines[_at(RATE, row)] = values[0]
        lines[_at(FREE, row)] = values[1]
        lines[_at(SPREAD, row)] = values[2]
        lines[_at(CHANCE, row)] = values[3]
        lines[_at(HALF_SHORTFALL, row)] = values[4]

"""Rows to calibrated sketches. docs/formats.md gives the layout."""

import numpy as np

from cabin.kernels.hashing import bucket, combine, seed_key, set_bit
from cabin.kernels.jit import inline, kernel

LENGTH_BYTES = 2
# Elements for each bit of the tail. Differences show best near 1; a little more spares most rows any thinning.
MOST_LOAD = 1.5
_EXACT_LENGTHS = 2**15
_LOW = np.uint64(2**32 - 1)


@inline
def _length_code(length: int) -> int:
    """Exact below 32,768; from there a float with 11 bits of fraction, good to one part in 4,096."""
    exponent = 0
    while length >> exponent >= 2 * _EXACT_LENGTHS:
        exponent += 1
    return length if length < _EXACT_LENGTHS else _EXACT_LENGTHS + 2048 * (exponent - 1) + (length >> (exponent + 4))


@inline
def _length_of(code: int) -> int:
    if code < _EXACT_LENGTHS:
        return code
    return (2 * (2048 + code % 2048) + 1) << ((code - _EXACT_LENGTHS) // 2048 + 3)


@kernel
def element_keys(attributes: np.ndarray, categories: np.ndarray, seed: np.uint64) -> np.ndarray:
    """The low 32 bits of each element's hash. Category 0 stands for the attribute itself."""
    key, keys = seed_key(seed), np.empty(len(attributes), np.uint32)
    for at in range(len(keys)):
        hashed = combine(key, attributes[at])
        keys[at] = (combine(hashed, categories[at]) if categories[at] else hashed) & _LOW
    return keys


@inline
def _slot_of(slots: np.ndarray, key: np.uint64) -> np.uint64:
    mask = np.uint64(len(slots) - 1)
    slot = key & mask
    while slots[slot] and slots[slot] & _LOW != key:
        slot = (slot + np.uint64(1)) & mask
    return slot


@kernel
def key_slots(keys: np.ndarray, n_slots: int) -> np.ndarray:
    """A hash table. A slot holds a key, and above it the key's first place counted from 1."""
    slots = np.zeros(n_slots, np.uint64)
    for place in range(len(keys) - 1, -1, -1):
        slots[_slot_of(slots, np.uint64(keys[place]))] = np.uint64(place + 1) << np.uint64(32) | np.uint64(keys[place])
    return slots


@kernel
def calibrated_bits(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, slots: np.ndarray,
    n_private: int, loadings: np.ndarray, score_scales: np.ndarray, tail_start: int, tail_bits: int,
    out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    key, n_scores, longest = seed_key(seed), loadings.shape[1], 0
    for row in range(start, stop):
        longest = max(longest, indptr[row + 1] - indptr[row])
    hashes, sums = np.empty(2 * longest, np.uint64), np.empty(n_scores, np.int64)
    for row in range(start, stop):
        bits, length, n_tail = out[row], indptr[row + 1] - indptr[row], 0
        for at in range(length):
            hashes[2 * at] = hashed = combine(key, attributes[indptr[row] + at])
            hashes[2 * at + 1] = combine(hashed, categories[indptr[row] + at])
        sums[:] = 0
        for hashed in hashes[: 2 * length]:
            place = np.int64(slots[_slot_of(slots, hashed & _LOW)] >> np.uint64(32)) - 1
            if 0 <= place < n_private:
                set_bit(bits, np.uint64(8 * (LENGTH_BYTES + n_scores) + place), np.uint64(1))
                continue
            hashes[n_tail], n_tail = hashed, n_tail + 1
            for score in range(n_scores if place >= 0 else 0):
                sums[score] += loadings[np.uint64(place - n_private), score]

        # A longer tail is thinned, by a rule that similar rows share.
        limit = np.uint64(np.int64(MOST_LOAD * tail_bits * 2**32) // max(n_tail, 1))
        for hashed in hashes[:n_tail]:
            set_bit(bits, np.uint64(8 * tail_start) + bucket(hashed, tail_bits), np.uint64(hashed & _LOW < limit))
        code = _length_code(length)
        bits[0], bits[1] = code & 255, code >> 8
        for score in range(n_scores):
            level = (sums[score] / max(n_tail, 1) - score_scales[0, score]) / score_scales[1, score]
            bits[LENGTH_BYTES + score] = min(max(np.floor(level + 0.5), 0), 255)


@kernel
def read_lengths(packed: np.ndarray) -> np.ndarray:
    lengths = np.empty(len(packed), np.float32)
    for row in range(len(packed)):
        lengths[row] = _length_of(np.int64(packed[row, 0]) + 256 * np.int64(packed[row, 1]))
    return lengths

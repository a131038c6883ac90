"""The paper's random maps π and ψ, as integer hashes. docs/formats.md specifies them.

Stored sketches depend on every constant here: changing one breaks the golden vectors.
"""

import numpy as np

from cabin.kernels.jit import inline, kernel

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@inline
def mix(value: np.uint64) -> np.uint64:
    """The SplitMix64 finaliser."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inline
def combine(key: np.uint64, value: int) -> np.uint64:
    return mix(key + np.uint64(np.int64(value)) * GOLDEN)


@inline
def seed_key(seed: np.uint64) -> np.uint64:
    return mix(np.uint64(seed) + GOLDEN)


@inline
def bucket(hashed: np.uint64, n_buckets: int) -> np.uint64:
    """Map a hash to 0 … n_buckets − 1 by its high 32 bits. On ``combine(key, attribute)`` this is π."""
    return ((hashed >> np.uint64(32)) * np.uint64(n_buckets)) >> np.uint64(32)


@inline
def psi_bit(attribute_hash: np.uint64, category: int) -> np.uint64:
    """ψ: a random bit, 0 or 1 with equal chance, for each (attribute, category) pair."""
    return combine(attribute_hash, category) >> np.uint64(63)


@inline
def set_bit(packed_row: np.ndarray, position: np.uint64, bit: np.uint64) -> None:
    packed_row[position >> np.uint64(3)] |= np.uint8(bit << (position & np.uint64(7)))


@kernel
def hash_values(values: np.ndarray, seed: np.uint64) -> np.ndarray:
    key = seed_key(seed)
    out = np.empty(len(values), np.uint64)
    for at in range(len(values)):
        out[at] = combine(key, values[at])
    return out

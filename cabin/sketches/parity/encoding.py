"""Rows to parity sketches."""

import numpy as np

from cabin.kernels.hashing import bucket, combine, seed_key
from cabin.kernels.jit import inline, kernel


@inline
def _toggle(bits: np.ndarray, key: np.uint64, attribute: int, category: int, n_buckets: int, cell_bits: int) -> None:
    hashed = combine(key, attribute)
    position = bucket(hashed, n_buckets) * np.uint64(cell_bits)
    value = combine(hashed, category) >> np.uint64(64 - cell_bits) << (position & np.uint64(7))
    byte = position >> np.uint64(3)
    bits[byte] ^= np.uint8(value)
    # A bucket may straddle two bytes. In the last byte it cannot, and nothing is XORed.
    bits[min(byte + np.uint64(1), np.uint64(len(bits) - 1))] ^= np.uint8(value >> np.uint64(8))


@kernel
def parity_bits(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, n_buckets: int,
    cell_bits: int, out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    key = seed_key(seed)
    for row in range(start, stop):
        bits = out[row]
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            _toggle(bits, key, attributes[at], categories[at], n_buckets, cell_bits)


@kernel
def element_parities(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, n_bits: int,
    out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    key = seed_key(seed)
    for row in range(start, stop):
        bits = out[row]
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            hashed = combine(key, attributes[at])
            for position in (bucket(hashed, n_bits), bucket(combine(hashed, categories[at]), n_bits)):
                bits[position >> np.uint64(3)] ^= np.uint8(np.uint64(1) << (position & np.uint64(7)))

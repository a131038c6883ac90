"""Rows to parity sketches, and their cells to one bit for each possible value."""

import numpy as np

from cabin.kernels.hashing import bucket, combine, seed_key
from cabin.kernels.jit import inline, kernel


@inline
def _toggle(bits: np.ndarray, key: np.uint64, attribute: int, category: int, n_cells: int, cell_bits: int) -> None:
    hashed = combine(key, attribute)
    position = bucket(hashed, n_cells) * np.uint64(cell_bits)
    value = combine(hashed, category) >> np.uint64(64 - cell_bits) << (position & np.uint64(7))
    byte = position >> np.uint64(3)
    bits[byte] ^= np.uint8(value)
    # A cell may straddle two bytes. In the last byte it cannot, and nothing is XORed.
    bits[min(byte + np.uint64(1), np.uint64(len(bits) - 1))] ^= np.uint8(value >> np.uint64(8))


@kernel
def parity_bits(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, n_cells: int,
    cell_bits: int, out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    key = seed_key(seed)
    for row in range(start, stop):
        bits = out[row]
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            _toggle(bits, key, attributes[at], categories[at], n_cells, cell_bits)


@inline
def _cell(bits: np.ndarray, cell: int, cell_bits: int) -> int:
    byte = cell * cell_bits >> 3
    both = np.int64(bits[byte]) | np.int64(bits[min(byte + 1, len(bits) - 1)]) << 8
    return both >> (cell * cell_bits & 7) & ((1 << cell_bits) - 1)


@kernel
def spread_cells(packed: np.ndarray, n_cells: int, cell_bits: int, words: np.ndarray) -> None:
    """Set one bit for each cell, so that the bits that two rows share count their equal cells."""
    words[:] = 0
    for row in range(len(packed)):
        bits = packed[row]
        for cell in range(n_cells):
            position = cell << cell_bits | _cell(bits, cell, cell_bits)
            words[row, position >> 6] |= np.uint64(1) << np.uint64(position & 63)


@kernel
def count_used_cells(packed: np.ndarray, n_cells: int, cell_bits: int) -> np.ndarray:
    counts = np.zeros(len(packed), np.int32)
    for row in range(len(packed)):
        bits = packed[row]
        for cell in range(n_cells):
            counts[row] += _cell(bits, cell, cell_bits) != 0
    return counts

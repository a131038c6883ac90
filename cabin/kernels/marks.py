"""Set many scattered bits of a row quickly: mark a byte for each, and pack the bytes afterwards.

Mark 0 is nowhere, for values that are not kept.
"""

import numpy as np

from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import LANE_BYTES, load, repeat, store

_GROUP_BITS = 8 * LANE_BYTES
# Packing a row's marks costs about as much as setting one bit in this many directly.
BITS_PER_MARK = 64


@kernel
def new_marks(n_bits: int) -> tuple[np.ndarray, np.ndarray]:
    """(the marks, room to pack them)."""
    n_groups = (n_bits + _GROUP_BITS - 1) // _GROUP_BITS
    return np.zeros((n_groups + 1) * _GROUP_BITS, np.uint8), np.empty(n_groups * LANE_BYTES, np.uint8)


@inline
def mark_of(position: np.uint64) -> np.uint64:
    """A byte for each bit, so that setting one waits on no other. Ordered so that packing is an OR of vectors."""
    within = (position & np.uint64(7)) << np.uint64(5) | (position >> np.uint64(3)) & np.uint64(31)
    return (position & ~np.uint64(255) | within) + np.uint64(_GROUP_BITS)


@inline
def set_marks(marks: np.ndarray, batch: np.ndarray, size: np.uint64) -> None:
    """Eight are read before any is set, since a read may wait for earlier stores. ``batch`` has eight to spare."""
    store(batch[size:], 0, repeat(0))
    for at in range(np.uint64(0), size, np.uint64(8)):
        some = batch[at:]
        a, b, c, d, e, f, g, h = some[0], some[1], some[2], some[3], some[4], some[5], some[6], some[7]
        marks[a] = marks[b] = marks[c] = marks[d] = marks[e] = marks[f] = marks[g] = marks[h] = 1


@inline
def pack_marks(marks: np.ndarray, packed: np.ndarray, bits_out: np.ndarray) -> None:
    """Clears them too."""
    for group in range(len(packed) // LANE_BYTES):
        bits = repeat(0)
        for bit in range(8):
            bits = bits | (load(marks, 8 * group + 8 + bit) << repeat(bit))
            store(marks, 8 * group + 8 + bit, repeat(0))
        store(packed, group, bits)
    for byte in range(len(bits_out)):
        bits_out[byte] = packed[byte]

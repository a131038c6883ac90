"""One cheap pass that tells whether a CSR matrix can be used as it is."""

import numpy as np

from cabin.kernels.jit import kernel

UNSORTED, OUT_OF_RANGE, STORED_ZERO = 1, 2, 4
_BLOCK_ROWS = 64


@kernel
def find_faults(
    indptr: np.ndarray, indices: np.ndarray, values: np.ndarray, n_columns: int, start: int, stop: int
) -> int:
    """The faults in a range of rows, ORed. UNSORTED covers duplicates, and may hide OUT_OF_RANGE."""
    unsorted = outside = zero = False
    # A few rows at a time, so that their ends are still in the cache for the second loop.
    for block in range(start, stop, _BLOCK_ROWS):
        rows = range(block, min(block + _BLOCK_ROWS, stop))
        first, last = np.uint64(indptr[rows.start]), np.uint64(indptr[rows.stop])
        # Falls are counted straight through the rows, which vectorises; those between two rows are then taken off.
        falls, zero = np.int32(0), zero | (first < last and values[first] == 0)
        for at in range(first + np.uint64(1), last):
            falls = np.int32(falls + (indices[at] <= indices[at - np.uint64(1)]))
            zero |= values[at] == 0
        for row in rows:
            begin, end = np.uint64(indptr[row]), np.uint64(indptr[row + 1])
            if begin < end:
                outside |= (indices[begin] < 0) | (indices[end - np.uint64(1)] >= n_columns)
                falls = np.int32(falls - (begin > first and indices[begin] <= indices[begin - np.uint64(1)]))
        unsorted |= falls != 0
    return UNSORTED * unsorted + OUT_OF_RANGE * outside + STORED_ZERO * zero


@kernel
def whole_numbers(values: np.ndarray, out: np.ndarray, start: int, stop: int) -> int:
    """Convert floats to codes, NaN to 0. Returns the place of the first that is no code, or -1."""
    for at in range(np.uint64(start), np.uint64(stop)):
        value = values[at]
        if abs(value) < 2.0**63 and np.int64(value) == value:
            out[at] = np.int64(value)
        elif value != value:
            out[at] = 0
        else:
            return np.int64(at)
    return -1

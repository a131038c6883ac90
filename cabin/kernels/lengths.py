"""The lengths of sparse rows, for kernels. numba takes seconds to compile ``np.diff``."""

import numpy as np

from cabin.kernels.jit import inline


@inline
def longest_row(indptr: np.ndarray, start: int, stop: int) -> int:
    longest = 0
    for row in range(start, stop):
        longest = max(longest, indptr[row + 1] - indptr[row])
    return longest

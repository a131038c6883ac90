"""Write distances as text."""

import numpy as np

from cabin.kernels.jit import kernel

# A tab, ten digits, a point and four decimals.
MOST_CHARACTERS = 16
_TAB, _POINT, _ZERO = b"\t.0"


@kernel
def tabbed_numbers(values: np.ndarray, decimals: int, text: np.ndarray) -> int:
    """A tab before each value, which is rounded to 2 or 4 decimals if it is not whole. Returns the length."""
    at = 0
    for value in values:
        if decimals == 2:
            whole, fraction = divmod(np.int64(np.float64(value) * 100 + 0.5), 100)
        else:
            whole, fraction = divmod(np.int64(np.float64(value) * 10_000 + 0.5), 10_000)
        text[at], n_digits, rest = _TAB, 1, whole // 10
        while rest:
            n_digits, rest = n_digits + 1, rest // 10
        for place in range(at + n_digits, at, -1):
            text[place], whole = _ZERO + whole % 10, whole // 10
        at += n_digits + 1
        if fraction:
            text[at] = _POINT
            for place in range(at + decimals, at, -1):
                text[place], fraction = _ZERO + fraction % 10, fraction // 10
            at += decimals + 1
    return at

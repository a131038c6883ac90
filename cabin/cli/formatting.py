"""Write distances as text."""

import numpy as np

from cabin.kernels.jit import kernel

# A tab, ten digits, a point and two decimals.
MOST_CHARACTERS = 14
_TAB, _POINT, _ZERO = b"\t.0"


@kernel
def tabbed_numbers(values: np.ndarray, text: np.ndarray) -> int:
    """A tab before each value, which is rounded to two decimals if it is not whole. Returns the length."""
    at = 0
    for value in values:
        whole, hundredths = divmod(np.int64(np.float64(value) * 100 + 0.5), 100)
        text[at], n_digits, rest = _TAB, 1, whole // 10
        while rest:
            n_digits, rest = n_digits + 1, rest // 10
        for place in range(at + n_digits, at, -1):
            text[place], whole = _ZERO + whole % 10, whole // 10
        at += n_digits + 1
        text[at], text[at + 1], text[at + 2] = _POINT, _ZERO + hundredths // 10, _ZERO + hundredths % 10
        at += 3 * (hundredths > 0)
    return at

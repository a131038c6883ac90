"""Write distances as text."""

import numpy as np

from cabin.kernels.jit import kernel

# A tab, ten digits, a point and four decimals.
MOST_CHARACTERS = 16
_TAB, _NEWLINE, _POINT, _ZERO = b"\t\n.0"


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


@kernel
def join_pairs(
    names: np.ndarray, starts: np.ndarray, lengths: np.ndarray, firsts: np.ndarray, seconds: np.ndarray,
    numbers: np.ndarray, text: np.ndarray,
) -> None:  # fmt: skip
    """A line for each pair. ``numbers`` is the text of the distances, with a tab before each."""
    at, read = 0, 1
    for pair in range(len(firsts)):
        for row in (firsts[pair], seconds[pair]):
            for offset in range(lengths[row]):
                text[at + offset] = names[starts[row] + offset]
            text[at + lengths[row]] = _TAB
            at += lengths[row] + 1
        while read < len(numbers) and numbers[read] != _TAB:
            text[at] = numbers[read]
            at, read = at + 1, read + 1
        text[at] = _NEWLINE
        at, read = at + 1, read + 1

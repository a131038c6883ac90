"""Add up planes for 512 rows at once.

*Counts* are nine lines of 512 bits. The first eight are the binary digits of each row's count, lowest first. The
last marks the rows whose count went past 255.
"""

from typing import Any

import numpy as np

from cabin.kernels.jit import inline
from cabin.kernels.lanes import add_three, majority
from cabin.kernels.planes import PLANE_GROUP
from cabin.kernels.wide import fill_line, load_line, store_line

N_DIGITS, MOST_COUNTED = 8, 255


@inline
def _add_two_planes(tile: np.ndarray, planes: np.ndarray, at: int, ones: Any) -> tuple[Any, Any]:
    return add_three(load_line(tile, planes[np.uint64(at)]), load_line(tile, planes[np.uint64(at + 1)]), ones)


@inline
def _add_group(tile: np.ndarray, planes: np.ndarray, at: int, ones: Any, twos: Any, fours: Any) -> Any:
    """(the carry, and the three digits)."""
    first, ones = _add_two_planes(tile, planes, at, ones)
    second, ones = _add_two_planes(tile, planes, at + 2, ones)
    left, twos = add_three(first, second, twos)
    first, ones = _add_two_planes(tile, planes, at + 4, ones)
    second, ones = _add_two_planes(tile, planes, at + 6, ones)
    right, twos = add_three(first, second, twos)
    carry, fours = add_three(left, right, fours)
    return carry, ones, twos, fours


@inline
def count_planes(tile: np.ndarray, planes: np.ndarray, start: int, singles: int, stop: int) -> Any:
    """The counts of ``planes[start:stop]``. Those before ``singles`` count twice."""
    c1 = c2 = c4 = c8 = c16 = c32 = c64 = c128 = past = fill_line(0)
    for at in range(start, min(singles, stop), PLANE_GROUP):
        carry, c2, c4, c8 = _add_group(tile, planes, at, c2, c4, c8)
        carry, c16 = carry & c16, carry ^ c16
        carry, c32 = carry & c32, carry ^ c32
        carry, c64 = carry & c64, carry ^ c64
        past, c128 = past | (carry & c128), carry ^ c128
    for at in range(singles, stop, PLANE_GROUP):
        carry, c1, c2, c4 = _add_group(tile, planes, at, c1, c2, c4)
        carry, c8 = carry & c8, carry ^ c8
        carry, c16 = carry & c16, carry ^ c16
        carry, c32 = carry & c32, carry ^ c32
        carry, c64 = carry & c64, carry ^ c64
        past, c128 = past | (carry & c128), carry ^ c128
    return c1, c2, c4, c8, c16, c32, c64, c128, past


@inline
def _where_set(numbers: Any, digit: int) -> Any:
    """Words of all ones where a number has this binary digit."""
    return numbers << fill_line(63 - digit) >> fill_line(63)


@inline
def at_least(counts: Any, wanted: Any) -> Any:
    """The rows that may have counted as far as their word of ``wanted``: those that carry if 256 − wanted is added."""
    c1, c2, c4, c8, c16, c32, c64, c128, past = counts
    lacking = fill_line(MOST_COUNTED) - wanted
    carry = c1 | _where_set(lacking, 0)
    carry = majority(c2, carry, _where_set(lacking, 1))
    carry = majority(c4, carry, _where_set(lacking, 2))
    carry = majority(c8, carry, _where_set(lacking, 3))
    carry = majority(c16, carry, _where_set(lacking, 4))
    carry = majority(c32, carry, _where_set(lacking, 5))
    carry = majority(c64, carry, _where_set(lacking, 6))
    return past | majority(c128, carry, _where_set(lacking, 7))


@inline
def store_digits(counts: Any, out: np.ndarray) -> None:
    for digit, line in enumerate(counts):
        store_line(out, digit, line)

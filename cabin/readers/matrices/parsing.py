"""Parse lines of numbers. Every buffer ends in a line feed, which stops all the loops here."""

import numpy as np

from cabin.kernels.jit import inline, kernel

OK, MALFORMED, FRACTIONAL, OUT_OF_RANGE = range(4)
_NEWLINE, _SPACE, _TAB, _ZERO, _MINUS, _PLUS, _POINT, _HASH, _PERCENT, _E = b"\n \t0-+.#%e"
_COLON, _Q, _I, _D, _N, _A = b":qidna"
# What NaN, or R's NA, is given as. No number is parsed to it, and it is its own negative.
NAN = -(2**63)
_LARGEST_BEFORE_DIGIT = (2**63 - 1) // 10 - 1


@inline
def _byte(text: np.ndarray, at: int) -> int:
    return np.int64(text[np.uint64(at)])


@inline
def _skip_blanks(text: np.ndarray, at: int) -> int:
    while _byte(text, at) == _SPACE or _byte(text, at) == _TAB:
        at += 1
    return at


@inline
def _next_line(text: np.ndarray, at: int) -> int:
    while _byte(text, at) != _NEWLINE:
        at += 1
    return at + 1


@inline
def _digits(text: np.ndarray, at: int) -> tuple[int, int]:
    """(value, end). It stops before a digit that would overflow, which the caller then finds malformed."""
    value = 0
    while 0 <= _byte(text, at) - _ZERO <= 9 and value <= _LARGEST_BEFORE_DIGIT:
        value = 10 * value + _byte(text, at) - _ZERO
        at += 1
    return value, at


@kernel
def _decimal(text: np.ndarray, at: int) -> tuple[int, int, int]:
    """A whole number spelled with a sign, point or exponent, such as -3.0e+01: (value, end, status)."""
    sign = -1 if text[at] == _MINUS else 1
    at += text[at] == _MINUS or text[at] == _PLUS
    if text[at] | 32 == _N and text[at + 1] | 32 == _A:
        return NAN, at + 2 + (text[at + 2] | 32 == _N), OK
    value, end = _digits(text, at)
    found = end > at
    scale = 0
    inexact = False
    if text[end] == _POINT:
        end += 1
        while 0 <= _byte(text, end) - _ZERO <= 9:
            if value <= _LARGEST_BEFORE_DIGIT:
                value = 10 * value + _byte(text, end) - _ZERO
                scale = scale - 1
            else:
                inexact |= text[end] != _ZERO
            end = end + 1
            found = True
    if text[end] | 32 == _E:
        negative = text[end + 1] == _MINUS
        at = end + 1 + (negative or text[end + 1] == _PLUS)
        exponent, end = _digits(text, at)
        found &= end > at
        scale += -exponent if negative else exponent
    while value and scale < 0 and value % 10 == 0:
        value = value // 10
        scale = scale + 1
    while 0 < value <= _LARGEST_BEFORE_DIGIT and scale > 0:
        value = 10 * value
        scale = scale - 1
    if not found or (value and scale > 0):
        return 0, end, MALFORMED
    return sign * value, end, FRACTIONAL if inexact or (value and scale < 0) else OK


@inline
def _number(text: np.ndarray, at: int) -> tuple[int, int, int]:
    """A whole number followed by a blank or the line's end: (value, end, status)."""
    value, end = _digits(text, at)
    if end > at and _byte(text, end) <= _SPACE:
        return value, end, OK
    value, end, status = _decimal(text, at)
    return value, end, status if _byte(text, end) <= _SPACE else MALFORMED


@kernel
def parse_entries(
    text: np.ndarray, n_fields: int, n_rows: int, n_columns: int, out: np.ndarray
) -> tuple[int, int, int]:
    """Lines of "row column [value]", counted from 1, into ``out``: (entries, offset of a fault, status)."""
    at = count = 0
    while at < len(text):
        start = at = _skip_blanks(text, at)
        first = _byte(text, at)
        if first in (_NEWLINE, _HASH, _PERCENT):
            at = _next_line(text, at)
            continue
        out[2, count] = 1
        for field in range(n_fields):
            value, at, status = _number(text, at)
            if status != OK:
                return count, start, status
            out[field, count] = value
            at = _skip_blanks(text, at)
        if _byte(text, at) != _NEWLINE:
            return count, start, MALFORMED
        if not (1 <= out[0, count] <= n_rows and 1 <= out[1, count] <= n_columns):
            return count, start, OUT_OF_RANGE
        at = at + 1
        count = count + 1
    return count, at, OK


@kernel
def parse_values(text: np.ndarray, out: np.ndarray) -> tuple[int, int, int]:
    """Numbers with blanks or line feeds between them: (numbers, offset of a fault, status)."""
    at = count = 0
    while at < len(text):
        start = at = _skip_blanks(text, at)
        if _byte(text, at) in (_NEWLINE, _HASH, _PERCENT):
            at = _next_line(text, at)
            continue
        out[count], at, status = _number(text, at)
        if status != OK:
            return count, start, status
        count += 1
    return count, at, OK


@kernel
def parse_pairs(
    text: np.ndarray, first_index: int, weighted: bool, rows: np.ndarray, pairs: np.ndarray
) -> tuple[int, int, int]:
    """Lines of "label[:weight] index:value …": (rows, offset of a fault, status).

    ``rows`` gets the indptr and where each label starts and ends; ``pairs`` gets columns from 0 and values.
    """
    at = n_rows = count = 0
    while at < len(text):
        start = at = _skip_blanks(text, at)
        if _byte(text, at) == _NEWLINE or _byte(text, at) == _HASH:
            at = _next_line(text, at)
            continue
        while _byte(text, at) > _SPACE and _byte(text, at) != _COLON:
            at += 1
        if _byte(text, at) == _COLON and not weighted:
            at = start
        rows[1, n_rows] = start
        rows[2, n_rows] = at
        while weighted and _byte(text, at) > _SPACE:
            at += 1
        at = _skip_blanks(text, at)
        while _byte(text, at) != _NEWLINE and _byte(text, at) != _HASH:
            is_query_id = _byte(text, at) == _Q and _byte(text, at + 1) == _I and _byte(text, at + 2) == _D
            index, end = (first_index, at + 3) if is_query_id else _digits(text, at)
            if end == at or _byte(text, end) != _COLON:
                return n_rows, start, MALFORMED
            value, at, status = _number(text, end + 1)
            if status != OK or index < first_index:
                return n_rows, start, OUT_OF_RANGE if status == OK else status
            pairs[0, count] = index - first_index
            pairs[1, count] = 0 if value == NAN else value
            count = count + (not is_query_id)
            at = _skip_blanks(text, at)
        at = _next_line(text, at)
        n_rows = n_rows + 1
        rows[0, n_rows] = count
    return n_rows, at, OK

"""The cells of a result, and their quick conversion to lines of text."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cabin.data.rows import name_of
from cabin.kernels.jit import inline, plain_kernel
from cabin.support.messages import as_text

_NEEDS_QUOTES = re.compile(r'[\r\n"]')
# A separator, ten digits, a point and four decimals; or a separator, a digit, a point and twelve.
_MOST_CHARACTERS = 16
_NEWLINE, _POINT, _ZERO, _N, _A, _MINUS = b"\n.0Na-"


def decimals_for(relative: bool, proportion_of: int | None = None) -> int:
    """A proportion of so many attributes gets enough to show one difference to three digits."""
    return (4 if relative else 2) if proportion_of is None else min(max(6, len(str(proportion_of)) + 2), 12)


def quoted(name: str, separator: str) -> str:
    cell = as_text(name)
    return '"' + cell.replace('"', '""') + '"' if separator in cell or _NEEDS_QUOTES.search(cell) else cell


class Cells(NamedTuple):
    """A column as text. The cell of line i starts at ``starts[i]``, with its separator."""

    text: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray


class Names:
    """The names of some rows. Each is turned into text when it is first needed, since a search may need few."""

    def __init__(self, names: Sequence[str] | np.ndarray | None, n_rows: int) -> None:
        self.names = names
        self._text = np.empty(0, np.uint8)
        self._size = 0
        self._starts, self._lengths = np.zeros((2, n_rows), np.int64)

    def cells(self, rows: np.ndarray, separator: str, spell: Callable[[str], str]) -> Cells:
        if len(new := np.unique(rows[self._lengths[rows] == 0])):
            texts = [(separator + spell(name_of(self.names, row))).encode(errors="backslashreplace") for row in new]
            self._lengths[new] = list(map(len, texts))
            self._starts[new] = self._size + np.cumsum(self._lengths[new]) - self._lengths[new]
            added = np.frombuffer(b"".join(texts), np.uint8)
            if self._size + len(added) > len(self._text):
                self._text = np.resize(self._text, 2 * (self._size + len(added)))
            self._text[self._size : self._size + len(added)] = added
            self._size += len(added)
        return Cells(self._text, self._starts[rows], self._lengths[rows])


class Named(NamedTuple):
    names: Names
    rows: np.ndarray


# Some lines of a result, by columns. An array of two dimensions is several columns of numbers.
Block = Sequence[Named | np.ndarray]


@plain_kernel
def _write_numbers(values: np.ndarray, decimals: int, separator: int, text: np.ndarray, ends: np.ndarray) -> None:
    """Put a separator before each value, which is rounded to so many decimals if it is not whole."""
    at = 0
    scale = 10**decimals
    for line in range(len(values)):
        for column in range(values.shape[1]):
            at = _write_number(values[line, column], decimals, scale, separator, text, at)
        ends[line] = at


@inline
def _write_number(value: float, decimals: int, scale: int, separator: int, text: np.ndarray, at: int) -> int:
    if value != value:
        text[at] = separator
        text[at + 1] = _N
        text[at + 2] = _A
        text[at + 3] = _N
        return at + 4
    text[at] = separator
    if value < 0:
        at += 1
        text[at] = _MINUS
    size = abs(np.float64(value))
    # A division by a constant is many times quicker.
    if decimals == 2:
        whole, fraction = divmod(np.int64(size * 100 + 0.5), 100)
    elif decimals == 4:
        whole, fraction = divmod(np.int64(size * 10_000 + 0.5), 10_000)
    else:
        whole, fraction = divmod(np.int64(size * scale + 0.5), scale)
    n_digits = 1
    rest = whole // 10
    while rest:
        n_digits = n_digits + 1
        rest = rest // 10
    for digit in range(at + n_digits, at, -1):
        text[digit] = _ZERO + whole % 10
        whole = whole // 10
    at += n_digits + 1
    if fraction:
        text[at] = _POINT
        for digit in range(at + decimals, at, -1):
            text[digit] = _ZERO + fraction % 10
            fraction = fraction // 10
        at += decimals + 1
    return at


@plain_kernel
def _place(cells: np.ndarray, starts: np.ndarray, lengths: np.ndarray, positions: np.ndarray, text: np.ndarray) -> None:
    """Copy each line's cell to that line's position in the text, and move the position on."""
    for line in range(len(starts)):
        source = np.uint64(starts[line])
        target = np.uint64(positions[line])
        for offset in range(np.uint64(lengths[line])):
            text[target + offset] = cells[source + offset]
        positions[line] += lengths[line]


def number_cells(values: np.ndarray, decimals: int, separator: str) -> Cells:
    text = np.empty(_MOST_CHARACTERS * values.size, np.uint8)
    ends = np.empty(len(values), np.int64)
    _write_numbers(values[:, None] if values.ndim == 1 else values, decimals, ord(separator), text, ends)
    lengths = np.diff(ends, prepend=0)
    return Cells(text, ends - lengths, lengths)


def lines_of(columns: Sequence[Cells]) -> np.ndarray:
    """Join the cells. The separator before each line's first one becomes the end of the line before."""
    lengths = sum(column.lengths for column in columns)
    starts = np.cumsum(lengths) - lengths
    text = np.empty(np.sum(lengths) + 1, np.uint8)
    positions = starts.copy()
    for column in columns:
        _place(*column, positions, text)
    text[positions] = _NEWLINE
    return text[1:]

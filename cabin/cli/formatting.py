"""Rows' names and distances as text."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from cabin.data.rows import name_of
from cabin.kernels.jit import kernel
from cabin.support.messages import as_text, first_few, tell

_NEEDS_QUOTES = re.compile(r'[\t\r\n"]')
_NOT_IN_PHYLIP = re.compile(r"[\s():;,\[\]']")
_MOST_REMEMBERED = 2**20
_STRICT_WIDTH = 10
# A tab, ten digits, a point and four decimals; or a tab, a digit, a point and twelve.
_MOST_CHARACTERS = 16
_TAB, _NEWLINE, _POINT, _ZERO, _N, _A = b"\t\n.0Na"


def decimals_for(relative: bool, proportion_of: int | None = None) -> int:
    """A proportion of so many attributes gets enough to show one difference to three digits."""
    return (4 if relative else 2) if proportion_of is None else min(max(6, len(str(proportion_of)) + 2), 12)


class Names(dict[int, bytes]):
    """Look up a row to get its name as one cell of a tab-separated line. A search may need few of millions."""

    def __init__(self, names: Sequence[str] | np.ndarray | None) -> None:
        self._names = names

    def first(self, n_rows: int) -> list[bytes]:
        return [self[row] for row in range(n_rows)]

    def for_phylip(self, n_rows: int) -> list[bytes]:
        """Padded to ten characters, and never cut. What would end a name there, or in a tree, becomes _."""
        texts = [name_of(self._names, row) for row in range(n_rows)]
        names = [_NOT_IN_PHYLIP.sub("_", text) or "_" for text in texts]
        if len(set(names)) < len(set(texts)):
            raise ValueError("Some rows would get one name in PHYLIP, where blanks and ():;,[]' become _. Rename them.")
        encoded = [name.encode(errors="backslashreplace").ljust(_STRICT_WIDTH) for name in names]
        if long := [name for name, text in zip(names, encoded, strict=True) if len(text) > _STRICT_WIDTH]:
            tell(
                f"Some names are longer than strict PHYLIP's ten characters: {first_few(long, 3)}. They are not cut, "
                "so the program that reads this must take relaxed PHYLIP."
            )
        return encoded

    def __missing__(self, row: int) -> bytes:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        cell = as_text(name_of(self._names, row))
        if _NEEDS_QUOTES.search(cell):
            cell = '"' + cell.replace('"', '""') + '"'
        self[row] = encoded = cell.encode(errors="backslashreplace")
        return encoded


@kernel
def _tabbed_numbers(values: np.ndarray, decimals: int, text: np.ndarray) -> int:
    """A tab before each value, which is rounded to so many decimals if it is not whole. Returns the length."""
    at, scale = 0, 10**decimals
    for value in values:
        if value != value:
            text[at], text[at + 1], text[at + 2], text[at + 3], at = _TAB, _N, _A, _N, at + 4
            continue
        # A division by a constant is many times quicker.
        if decimals == 2:
            whole, fraction = divmod(np.int64(np.float64(value) * 100 + 0.5), 100)
        elif decimals == 4:
            whole, fraction = divmod(np.int64(np.float64(value) * 10_000 + 0.5), 10_000)
        else:
            whole, fraction = divmod(np.int64(np.float64(value) * scale + 0.5), scale)
        text[at], n_digits, rest = _TAB, 1, whole // 10
        while rest:
            n_digits, rest = n_digits + 1, rest // 10
        for digit in range(at + n_digits, at, -1):
            text[digit], whole = _ZERO + whole % 10, whole // 10
        at += n_digits + 1
        if fraction:
            text[at] = _POINT
            for digit in range(at + decimals, at, -1):
                text[digit], fraction = _ZERO + fraction % 10, fraction // 10
            at += decimals + 1
    return at


@kernel
def _join_pairs(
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


def tabbed(values: np.ndarray, decimals: int) -> bytes:
    text = np.empty(_MOST_CHARACTERS * len(values), np.uint8)
    return text[: _tabbed_numbers(values, decimals, text)].tobytes()


def pair_lines(starts: Iterable[bytes], distances: np.ndarray, decimals: int) -> bytes:
    """A line for each distance, after the cells that lead to it."""
    return b"".join(
        b"%b\t%b\n" % line for line in zip(starts, tabbed(distances, decimals).split(b"\t")[1:], strict=True)
    )


class PairWriter:
    """Lines of two names and a distance, of which there may be many millions."""

    def __init__(self, names: list[bytes], decimals: int) -> None:
        self._names, self._decimals = np.frombuffer(b"".join(names), np.uint8), decimals
        self._lengths = np.array([len(name) for name in names], np.int64)
        self._starts = np.cumsum(self._lengths) - self._lengths

    def lines(self, firsts: np.ndarray, seconds: np.ndarray, distances: np.ndarray) -> bytes:
        numbers = np.frombuffer(tabbed(distances, self._decimals), np.uint8)
        size = self._lengths[firsts].sum() + self._lengths[seconds].sum() + len(numbers) + 2 * len(firsts)
        text = np.empty(size, np.uint8)
        _join_pairs(self._names, self._starts, self._lengths, firsts, seconds, numbers, text)
        return text.tobytes()

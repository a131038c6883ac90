"""Cut plain delimited lines into cells, and number the distinct ones, without a Python string for each cell.

It takes only what is beyond doubt: lines of the right width, in which a quote can only enclose a whole cell.
"""

from typing import NamedTuple

import numpy as np

from cabin.kernels.jit import inline, kernel
from cabin.readers.text import count_lines

_DONE, _FULL, _NOT_PLAIN = range(3)
_NEWLINE, _TAB, _QUOTE, _SPACE = b'\n\t" '
# So many bytes and a column's kind fit a key, which is then the cell itself.
_SHORT = 7
_SCATTER = np.uint64(0x9E3779B97F4A7C15)
_START, _STOP, _KIND = range(3)


class Tokens(NamedTuple):
    # For each row and column, an index of the other two. Equal cells in columns of different kinds have different ones.
    numbers: np.ndarray
    texts: list[str]
    kinds: list[int]


@inline
def _is_same_cell(text: np.ndarray, start: int, stop: int, known: np.ndarray) -> bool:
    if stop - start != known[_STOP] - known[_START]:
        return False
    same = True
    for offset in range(stop - start):
        same &= text[start + offset] == text[known[_START] + offset]
    return same


@inline
def _long_key(text: np.ndarray, start: int, stop: int) -> np.uint64:
    key = np.uint64(0)
    for at in range(start, stop):
        key = (key + np.uint64(text[at])) * _SCATTER
    return key >> np.uint64(8) | np.uint64(1 << 63)


@kernel
def _number_cells(
    text: np.ndarray, separator: int, kinds: np.ndarray, keys: np.ndarray, slots: np.ndarray, known: np.ndarray,
    numbers: np.ndarray,
) -> tuple[int, int, int]:  # fmt: skip
    """(status, rows, distinct cells). The text ends in a line feed."""
    at = n_rows = n_known = 0
    mask, width = np.uint64(len(slots) - 1), len(kinds)
    while at < len(text):
        if text[at] == _NEWLINE:
            at += 1
            continue
        line = numbers[n_rows]
        for position in range(width):
            quoted = text[np.uint64(at)] == _QUOTE
            start = at = at + quoted
            key, byte = np.uint64(0), text[np.uint64(at)]
            while (byte != separator or quoted) and byte != _QUOTE and (byte >= _SPACE or byte == _TAB):
                key, at = key << np.uint64(8) | np.uint64(byte), at + 1
                byte = text[np.uint64(at)]
            stop = at
            if quoted:
                if byte != _QUOTE:
                    return _NOT_PLAIN, 0, 0
                at += 1
                byte = text[np.uint64(at)]
            if byte != (separator if position < width - 1 else _NEWLINE):
                return _NOT_PLAIN, 0, 0
            at, is_long = at + 1, stop - start > _SHORT
            key = (_long_key(text, start, stop) if is_long else key) | np.uint64(kinds[position] + 1) << np.uint64(56)
            slot = (key * _SCATTER >> np.uint64(32)) & mask
            while keys[slot] and (
                keys[slot] != key or (is_long and not _is_same_cell(text, start, stop, known[slots[slot]]))
            ):
                slot = (slot + np.uint64(1)) & mask
            if not keys[slot]:
                if n_known == len(known):
                    return _FULL, 0, 0
                keys[slot], slots[slot] = key, n_known
                known[n_known, _START], known[n_known, _STOP], known[n_known, _KIND] = start, stop, kinds[position]
                n_known += 1
            line[position] = slots[slot]
        n_rows += 1
    return _DONE, n_rows, n_known


def tokenise(chunk: bytes, separator: str, kinds: np.ndarray) -> Tokens | None:
    """Of whole lines in UTF-8, or None if they are not plain."""
    n_rows = min(count_lines(chunk), len(chunk) // len(kinds) + 1)
    text, numbers, room = np.frombuffer(chunk, np.uint8), np.empty((n_rows, len(kinds)), np.int32), 2**12
    while True:
        keys, slots, known = np.zeros(4 * room, np.uint64), np.empty(4 * room, np.int32), np.empty((room, 3), np.int64)
        status, n_rows, n_known = _number_cells(text, ord(separator), kinds, keys, slots, known, numbers)
        if status == _NOT_PLAIN:
            return None
        if status == _DONE:
            texts = [chunk[start:stop].decode() for start, stop in known[:n_known, :_KIND].tolist()]
            return Tokens(numbers[:n_rows], texts, known[:n_known, _KIND].tolist())
        room *= 16

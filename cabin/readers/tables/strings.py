"""Cells that hold a whole row: a string of letters, of bits, or of hex digits that stand for bits."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from cabin.readers.errors import ReadError
from cabin.readers.tables.identifiers import never_repeats
from cabin.support.messages import first_few
from cabin.support.options import option

SPLITS = {
    "chars": re.compile(r".+", re.DOTALL),
    "hex": re.compile(r"(0[xX])?[0-9a-fA-F]+"),
    "bits": re.compile(r"[01]+"),
}
_SHORTEST_NOTICED = 4
_HEADING = re.compile(r"(?i)\w{0,12}(hash|seq|sequence|barcode|string|word|code|bits|fingerprint|text|umi)(e?s)?")
_NAMES = re.compile(r"(?i)(row|sample|isolate)?[ _.]?(id|name)s?|sample|file(name)?|image|isolate|accession")
_FILE_NAME = re.compile(r"\w\.[A-Za-z]\w{1,3}\s*$")
_NIBBLES = np.array([int(chr(byte), 16) if SPLITS["hex"].fullmatch(chr(byte)) else 0 for byte in range(128)], np.uint8)


def _length(cells: Sequence[str], split: str) -> int:
    """That nearly all the cells have, if they can be split in this way. Otherwise 0."""
    lengths = [len(cell) for cell in map(str.strip, cells) if SPLITS[split].fullmatch(cell)]
    usual = max(set(lengths), key=lengths.count, default=0)
    return usual if lengths.count(usual) > 0.9 * len(cells) else 0


def split_that_suits(columns: Collection[Sequence[str]], has_names: bool) -> str | None:
    """For a table with nothing to compare but one column of equally long strings, and perhaps their names."""
    if len(columns) > (1 if has_names else 2):
        return None
    cells = max(columns, key=lambda cells: _length(cells, "chars"))
    if not all(other is cells or never_repeats(list(other)) for other in columns):
        return None
    if len(cells) < 2 or _length(cells, "chars") < _SHORTEST_NOTICED:
        return None
    return next(split for split in ("bits", "hex", "chars") if _length(cells, split))


def _is_heading(first: str, below: Sequence[str], split: str) -> bool:
    """A string that only has another length is none: it is refused later, and not lost."""
    if _HEADING.fullmatch(first) or not SPLITS[split].fullmatch(first):
        return True
    kinds = {unicodedata.category(letter) for letter in "".join(below)}
    is_word_among_others = first.isalpha() and first.upper() != first and "Ll" not in kinds
    is_far_off = bool(below) and abs(len(first) - _length(below, split)) > 2
    return split == "chars" and bool(below) and (is_word_among_others or is_far_off)


def has_header(rows: list[list[str]], split: str | None) -> bool | None:
    """Whether the first row is unlike the strings below. None if there are no such strings."""
    if len({len(cells) for cells in rows}) > 1 or (split is None and len(rows[0]) > 2):
        return None
    columns, kind = list(zip(*rows, strict=True)), split or ("chars" if len(rows[0]) == 1 else "hex")
    first, *below = max(columns, key=lambda cells: (_length(cells[1:], kind), _length(cells[:1], kind)))
    if split is None and _length(below, kind) < 2 * _SHORTEST_NOTICED:
        return None
    return _is_heading(first.strip(), below, kind) or (bool(below) and bool(_NAMES.fullmatch(rows[0][0].strip())))


def column_of_names(names: list[str], columns: dict[int, list[str]], split: str) -> int | None:
    """One that cannot be split, is headed as names, holds names of files, or is unlike the longest strings."""
    lengths = {at: _length(cells, split) for at, cells in columns.items()}
    longest = max(reversed(lengths), key=lengths.__getitem__, default=0)

    def is_unlike(at: int) -> bool:
        letters = set("".join(columns[at]))
        if split != "chars":
            return lengths[at] < min(2 * _SHORTEST_NOTICED, lengths[longest])
        return 2 * len(letters & set("".join(columns[longest]))) <= len(letters)

    distinct = [at for at, cells in columns.items() if len(columns) > 1 and len(set(cells)) == len(cells)]
    found = [at for at in distinct if _NAMES.fullmatch(names[at]) or all(map(_FILE_NAME.search, columns[at]))]
    found += [at for at in columns if len(columns) > 1 and not lengths[at] and lengths[longest]]
    return next(iter(found + list(filter(is_unlike, distinct))), None)


def in_order_of(path: Path, names: list[str], earlier: Sequence[str]) -> list[str]:
    """The columns to split, in the order of a file that these rows are compared with, if both name several."""
    if len(earlier) < 2 or all(map(str.isdecimal, names)) or all(map(str.isdecimal, earlier)):
        return names
    if set(names) != set(earlier):
        raise ReadError(path, f"its strings are in {first_few(names)}, and the other file's in {first_few(earlier)}.")
    return list(earlier)


class Splitter:
    """Turns each row's strings into a line of codes: letters by their code points, and bits as 0 and 1."""

    def __init__(self, path: Path, split: str, names: list[str], missing: Collection[str]) -> None:
        self._path, self._split, self._names, self._n_rows = path, split, names, 0
        self._missing = [ord(token) for token in missing if len(token) == 1]
        self._lengths: dict[str, int] = {}
        self.texts: dict[int, str] = {}

    def _checked(self, name: str, cells: Sequence[str]) -> list[str]:
        strings = [cell.strip() for cell in cells]
        if self._split == "hex":
            strings = [string[2:] if string[:2] in ("0x", "0X") else string for string in strings]
        length = self._lengths.setdefault(name, len(strings[0]))
        for row, string in enumerate(strings, self._n_rows + 1):
            if not SPLITS[self._split].fullmatch(string):
                remedy = "Correct it, or leave the column out with " + option("drop") + " or " + option("id_column")
                problem = f"in row {row:,} of column {name!r}, {string[:40]!r} is not a string of {self._split}. "
                raise ReadError(self._path, problem + remedy + ".")
            if len(string) != length:
                problem = f"in column {name!r}, row {row:,} has {len(string):,} characters and the first {length:,}."
                raise ReadError(self._path, f"{problem} Only equally long strings can be compared: pad or align them.")
        return strings

    def codes(self, rows: list[list[str]]) -> np.ndarray:
        columns = map(self._checked, self._names, zip(*rows, strict=True))
        text = "".join(map("".join, zip(*columns, strict=True))).encode("utf-32-le", "surrogatepass")
        letters, self._n_rows = np.frombuffer(text, "<i4").reshape(len(rows), -1), self._n_rows + len(rows)
        if self._split == "chars":
            self.texts |= {letter: chr(letter) for letter in np.unique(letters).tolist()}
            return np.where(np.isin(letters, self._missing), 0, letters)
        bits = np.unpackbits(_NIBBLES[letters][:, :, None], axis=2)[:, :, 4 if self._split == "hex" else 7 :]
        return bits.reshape(len(rows), -1).astype(np.int32)

"""Cells that hold a whole row: a string of letters, or bits that are spelled as 0 and 1, in hex or as a number."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from cabin.columns.identifiers import are_file_names, is_id_heading, is_text, never_repeats, shape_of
from cabin.data.categories import spelling
from cabin.data.reading import Column
from cabin.support.messages import first_few
from cabin.support.options import option

_FORMS = {
    "chars": re.compile(r".+", re.DOTALL),
    "bases": re.compile(r".+", re.DOTALL),
    "hex": re.compile(r"(0[xX])?[0-9a-fA-F]+"),
    "bits": re.compile(r"[01]+"),
    "number": re.compile(r"-?(0|[1-9][0-9]{0,999})"),
}
_BASES = re.compile(r"(?i)[ACGTUN-]{6,}")
_SHORTEST = 4
_SHORTEST_HASH = 8
_WORD_BITS = 64
_HEADING = re.compile(r"(?i)\w{0,12}(hash|seq|sequence|barcode|string|word|code|bits|fingerprint|text|umi)(e?s)?")
_OF_HASHES = re.compile(
    r"(?i)(?!pass|user|e?mail|ip|session|commit).*(hash|fingerprint|pdq).*|(\w*_)?(seq|sequence|barcode|bits|umi|fp)s?"
)
_OF_COUNTS = re.compile(
    r"(?i)(.*[ _])?(n|counts?|reads|freq(uency)?|abundance|qual(ity)?|q|score|size|bytes|"
    r"width|height|length|frame|depth|cov(erage)?|copies)"
)
# A float has no more digits, so a longer number is no count or measurement.
_DIGITS_OF_A_HASH = 16
_NIBBLES = np.array([int(chr(byte), 16) if _FORMS["hex"].fullmatch(chr(byte)) else 0 for byte in range(128)], np.uint8)


def _length(cells: Sequence[str], form: str) -> int:
    """Find the length that nearly all the cells have, if they are of this form. Otherwise it is 0."""
    lengths = Counter(len(cell) for cell in map(str.strip, cells) if _FORMS[form].fullmatch(cell))
    usual, count = max(lengths.items(), key=lambda item: item[1], default=(0, 0))
    return usual if count > 0.9 * len(cells) else 0


def _are_numbers(cells: Sequence[str]) -> bool:
    return all(_FORMS["number"].fullmatch(spelling(cell)) for cell in cells)


def _evident_split(cells: Sequence[str]) -> str | None:
    """Say how to split strings that could hardly be categories."""
    if (
        _length(cells, "bits") >= _SHORTEST
        and len(set(cells)) > 1
        and (not _are_numbers(cells) or _length(cells, "bits") >= _SHORTEST_HASH)
    ):
        return "bits"
    if cells and _are_numbers(cells) and 2 * sum(len(cell) > _DIGITS_OF_A_HASH for cell in cells) > len(cells):
        return "bits"
    if _length(cells, "chars") >= 6 and all(_BASES.fullmatch(cell.strip()) for cell in cells):
        return "chars"
    # One that is blank or has lost its leading zeros is named when it is reached.
    hashes = [cell for cell in map(str.strip, cells) if len(cell) >= _SHORTEST_HASH and _FORMS["hex"].fullmatch(cell)]
    return "hex" if 3 * len(hashes) > 2 * len(cells) and re.search("[a-fA-F]", "".join(hashes)) else None


def _is_heading(first: str, below: Sequence[str], split: str) -> bool:
    """A string that only has another length is none: it is refused later, and not lost."""
    if _HEADING.fullmatch(first) or not _FORMS[split].fullmatch(first):
        return True
    kinds = {unicodedata.category(letter) for letter in "".join(below)}
    is_word_among_others = first.isalpha() and first.upper() != first and "Ll" not in kinds
    is_far_off = bool(below) and abs(len(first) - _length(below, split)) > 2
    return split == "chars" and bool(below) and (is_word_among_others or is_far_off)


def has_header(rows: list[list[str]], split: str | None) -> bool | None:
    """Say whether the first row is unlike the strings below. It is None if there are no such strings."""
    if len({len(cells) for cells in rows}) > 1 or (split is None and len(rows[0]) > 4):
        return None
    columns = list(zip(*rows, strict=True))
    if split is None:
        if any(map(are_file_names, map(list, columns))):
            return False
        split = next(filter(None, (_evident_split(cells[1:]) for cells in columns)), None)
        words = columns[0][1:]
        if split is None and len(columns) == 1 and are_words_to_split(words):
            return _is_heading(columns[0][0].strip(), words, "chars") or len(columns[0][0].strip()) != _length(
                words, "chars"
            )
        if split is None:
            return None
    form = "hex" if split == "bits" else split
    first, *below = max(columns, key=lambda cells: (_length(cells[1:], form), _length(cells[:1], form), len(cells[-1])))
    if split == "bits" and _are_numbers([first]):
        return False
    return _is_heading(first.strip(), below, form) or (bool(below) and is_id_heading(rows[0][0].strip() or "-"))


def are_words_to_split(cells: Sequence[str]) -> bool:
    """Say whether a column that is all there is to compare holds equally long strings, rather than a few categories."""
    is_varied = len(set(cells)) > max(1, min(0.85 * len(cells), 50))
    are_numbers = all(cell.strip().isdecimal() for cell in cells) and not _length(cells, "bits")
    return is_varied and _length(cells, "chars") >= _SHORTEST and not are_numbers


def _names_rows(name: str, cells: list[str]) -> bool:
    return (is_id_heading(name) and not _OF_HASHES.fullmatch(name)) or are_file_names(cells)


def column_of_names(names: list[str], beside: dict[int, list[str]]) -> int | None:
    """Choose among the columns beside the strings."""
    found = [at for at, cells in beside.items() if _names_rows(names[at], cells)]
    found += [at for at, cells in beside.items() if never_repeats(cells) and is_text(cells)]
    return next(iter(found), None)


def unasked_split(names: list[str], columns: dict[int, list[str]], has_header: bool) -> tuple[int, str] | None:
    """Find a column of strings that is all there is to compare, but for names and counts, and say how to split it."""
    splits = {at: _evident_split(cells) for at, cells in columns.items() if len(columns) <= 8}
    if len(columns) > 1 and not any(splits.values()) and any(_OF_COUNTS.fullmatch(names[at]) for at in splits):
        # Beside its counts, any column of equally long strings is what they count.
        splits = {at: "chars" for at in splits if are_words_to_split(columns[at]) and "a" in shape_of(columns[at][0])}
    found = [at for at in splits if splits[at] and not (len(columns) > 1 and _names_rows(names[at], columns[at]))]
    headed = [at for at in found if _OF_HASHES.fullmatch(names[at])]
    found = headed or found
    if not found or (len(found) > 1 and not headed):
        return None
    beside = {at: cells for at, cells in columns.items() if at not in found}
    naming = column_of_names(names, beside)
    others = [at for at in beside if at != naming and not _OF_COUNTS.fullmatch(names[at])]
    others = [at for at in others if not _names_rows(names[at], beside[at])]
    # With no header, a number beside a hash and a file's name is its quality.
    if not has_header and naming is not None and len(others) == 1 and _are_numbers(beside[others[0]]):
        others = []
    if len(found) == 1 and not others:
        return found[0], str(splits[found[0]])
    if len(others) <= 2 and (headed or not has_header):
        shown = [names[at] for at in found]
        raise ValueError(
            f"column {first_few(shown)} holds strings, and it is unclear what is to be compared. For one column of "
            "strings, position by position, say " + option("columns", shown[:1]) + ". To go without them, say "
            + option("drop", shown) + "."
        )  # fmt: skip
    return None


def columns_to_split(names: list[str], columns: dict[int, list[str]], split: str) -> list[int]:
    """Choose the column of the longest strings, and those like it. Names, counts and qualities are unlike it."""
    fitting = [at for at in columns if not (_names_rows(names[at], columns[at]) or _OF_COUNTS.fullmatch(names[at]))]
    fitting = fitting or list(columns)
    form = "hex" if split == "bits" else split
    lengths = {at: _length(columns[at], form) for at in fitting}
    are_numbers = {at: _are_numbers(columns[at]) for at in fitting}
    if split == "bits":
        lengths |= {at: max(map(len, columns[at]), default=0) for at in fitting if are_numbers[at]}
    main = max(reversed(fitting), key=lambda at: (lengths[at], max(map(len, columns[at]), default=0)))

    def is_like_main(at: int) -> bool:
        if not lengths[at] or (are_numbers[at] and not are_numbers[main] and lengths[at] != lengths[main]):
            return False
        if split == "chars":
            letters = set("".join(columns[at]))
            return 2 * len(letters & set("".join(columns[main]))) > len(letters) or not never_repeats(columns[at])
        if split == "bits" and are_numbers[main]:
            return are_numbers[at] and (lengths[main] <= 3 or 4 * lengths[at] >= 3 * lengths[main])
        return lengths[at] >= min(_SHORTEST_HASH, lengths[main])

    return [at for at in fitting if at == main or is_like_main(at)]


def string_column(cells: list[str], split: str, why: str) -> Column:
    """``split`` is "chars", "hex" or "bits". The last takes bits in whichever form the cells have."""
    cells = [cell for cell in map(str.strip, cells) if cell]
    if split == "chars":
        # Sequences of bases are written in either case.
        form = "bases" if cells and all(map(_BASES.fullmatch, cells)) else ""
        return Column("letters", why, form, length=len(cells[0]) if cells else 0)
    if split == "bits" and not all(map(_FORMS["bits"].fullmatch, cells)):
        if _are_numbers(cells):
            n_bits = max(abs(int(spelling(cell))).bit_length() for cell in cells)
            return Column("bits", why, "number", length=_WORD_BITS * max(1, -(-n_bits // _WORD_BITS)))
        if re.search("[a-fA-Fx]", "".join(cells)):
            split = "hex"
    n_digits = len(cells[0].lower().removeprefix("0x")) if cells else 0
    return Column("bits", why, split, length=n_digits * (4 if split == "hex" else 1))


class Splitter:
    """Turns a column's strings into lines of codes: letters by their code points, and bits as 0 and 1."""

    def __init__(self, name: str, column: Column, missing: Collection[str]) -> None:
        self._name = name
        self._form = column.form or "chars"
        self._bits_a_digit = 4 if self._form in ("hex", "number") else 1
        self._n_digits = column.length // self._bits_a_digit
        self._missing = [ord(token) for token in missing if len(token) == 1 and token != "."]
        self._n_rows = 0

    def _digits(self, row: int, cell: str) -> str:
        string = spelling(cell) if self._form == "number" else cell.strip()
        if not _FORMS[self._form].fullmatch(string):
            what = "a whole number" if self._form == "number" else f"a string of {self._form}"
            raise ValueError(
                f"in row {row:,} of column {self._name!r}, {string[:40]!r} is not {what}. Correct it, or choose "
                "another column with " + option("columns") + "."
            )
        if self._form == "number":
            number = int(string)
            string = f"{number + 16**self._n_digits if number < 0 else number:0{self._n_digits}x}"
        elif self._form == "bases":
            string = string.upper()
        elif self._form == "hex" and string[:2] in ("0x", "0X"):
            string = string[2:]
        self._n_digits = self._n_digits or len(string)
        if len(string) != self._n_digits:
            problem = (
                f"in column {self._name!r}, row {row:,} has {len(string):,} characters and others {self._n_digits:,}."
            )
            raise ValueError(f"{problem} Only equally long strings can be compared: pad or align them.")
        return string

    def codes(self, cells: list[str]) -> np.ndarray:
        text = "".join(self._digits(row, cell) for row, cell in enumerate(cells, self._n_rows + 1))
        self._n_rows += len(cells)
        letters = np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<i4").reshape(len(cells), self._n_digits)
        if self._form in ("chars", "bases"):
            return np.where(np.isin(letters, self._missing), 0, letters)
        bits = np.unpackbits(_NIBBLES[letters][:, :, None], axis=2)[:, :, 8 - self._bits_a_digit :]
        return bits.reshape(len(cells), self._n_digits * self._bits_a_digit).astype(np.int32)

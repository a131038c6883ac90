"""How the cells of a table become category codes. docs/formats.md specifies it.

A code is a hash of the cell's text, so it is the same in every file. Stored sketches depend on that.
"""

import hashlib
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np

from cabin.data.reading import Reading
from cabin.support.messages import first_few, warn

# What chewBBACA writes for an allele that it could not call, and for one that it has just added.
ALLELE_MARK = re.compile(r"LNF|NIPH|NIPHEM|ALM|ASM|PLOT[35]|PLNF|LOTSC|PAMA|INF-(\*?\d+)")
# Failed calls in a profile, and ordinary values in any other table.
UNSURE_CALL = re.compile(r"0|-\d*")
# A checksum that was printed as a signed number is an allele all the same.
SIGNED_CHECKSUM = re.compile(r"-\d{6,}")
# Ridom's failed calls, such as "? (not found)".
RIDOM_MARK = re.compile(r"\?\s?\(.*\)")
# BIGSdb's missing, incomplete and unassigned loci. They are failed calls only in a table that is surely a profile.
LETTER_MARK = re.compile(r"[XIN]")
# mlst's partial match and its novel allele.
MLST_MARK = re.compile(r"\d+\?|~\d+")
# mlst's default report names the locus in every cell.
NAMED_CALL = re.compile(r"[\w.'-]+\((-|~?\d+\??(?:,~?\d+\??)*)\)")
MISSING = ("?", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null")
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|\.\d+)([eE][+-]?\d+)?")
_WHOLE_WITH_POINT = re.compile(r"(-?(?:0|[1-9][0-9]*))\.0+")
# Spreadsheets, pandas and Python each spell these their own way.
_TRUTH_VALUES = {"TRUE": "true", "True": "true", "FALSE": "false", "False": "false"}
_WIDE_FORMS = re.compile(r"[\uff00-\uffef]+")
_MOST_REMEMBERED, _MOST_UNSURE = 500_000, 100_000


def allele_of(text: str) -> str:
    """The allele that a cell of a profile stands for, or "" for a failed call."""
    if named := NAMED_CALL.fullmatch(text):
        # One column holds other loci for isolates of another species, so the locus stays part of the call.
        return text if allele_of(named[1]) else ""
    if mark := ALLELE_MARK.fullmatch(text):
        return mark[1] or ""
    return "" if UNSURE_CALL.fullmatch(text) or re.fullmatch(r"\d+\?", text) else text


def as_string(value: Any) -> str:
    """A cell of a DataFrame or workbook, as a CSV file would hold it."""
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, float | np.floating | Decimal) and np.isfinite(float(value)) and value == int(value):
        return str(int(value))
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip()


def _hash(text: str, bits: int) -> int:
    digest = hashlib.blake2b(text.encode(errors="backslashreplace"), digest_size=8).digest()
    return int.from_bytes(digest, "little") >> (64 - bits)


def column_attributes(names: Iterable[str]) -> np.ndarray:
    return np.array([_hash(name, 62) for name in names], np.int64)


def distinct_names(names: Iterable[Any]) -> list[str]:
    """A repeated name gets .1, .2 and so on, as in pandas."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in map(tidy, map(as_string, names)):
        while seen[name]:
            seen[name] += 1
            name = f"{name}.{seen[name] - 1}"
        seen[name] += 1
        distinct.append(name)
    return distinct


def folded(text: str) -> str:
    """Without regard to letter case, the kind of a space, full-width forms or a trailing full stop."""
    narrow = _WIDE_FORMS.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    plain = " ".join(narrow.casefold().split())
    return Codes.spelling(plain.rstrip(".。") or plain)


def code_of(text: str) -> int:
    """52 bits, which a float holds exactly, and never 0."""
    return _hash(text, 52) or 1


class Codes(dict[str, int]):
    """Look up a cell's text to get its code, which is 0 if it is missing."""

    def __init__(self, missing: Iterable[str] = MISSING, fold: bool = False) -> None:
        self._missing, self._fold = {"", *map(self.spelling, missing)}, fold
        if fold:
            self._missing |= set(map(folded, self._missing))
        self.missing_met: set[str] = set()

    @staticmethod
    def spelling(text: str) -> str:
        text = tidy(text)
        whole = _WHOLE_WITH_POINT.fullmatch(text)
        return whole[1] if whole else _TRUTH_VALUES.get(text, text)

    def meaning(self, text: str) -> str:
        return text

    def __missing__(self, cell: str) -> int:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        text = self.spelling(cell)
        meaning = self.meaning(text)
        if self._fold:
            meaning = folded(meaning)
        if text in self._missing or (meaning and meaning in self._missing):
            self.missing_met.add(text)
        self[cell] = code = 0 if meaning in self._missing else code_of(meaning)
        return code


class AlleleCodes(Codes):
    """Of a column of allele calls. Unless the file is known to be a profile, only chewBBACA's marks are read."""

    def __init__(self, missing: Iterable[str], fold: bool, is_allele_profile: bool, rules: int) -> None:
        super().__init__(missing, fold)
        self._is_allele_profile, self._rules = is_allele_profile, rules
        self.marks_met = False
        self.unsure_met: set[str] = set()

    def meaning(self, text: str) -> str:
        if self._rules >= 3 and SIGNED_CHECKSUM.fullmatch(text):
            return text
        if self._rules >= 3 and RIDOM_MARK.fullmatch(text):
            self.marks_met = True
            return ""
        if self._rules >= 3 and self._is_allele_profile and LETTER_MARK.fullmatch(text):
            return ""
        mark = ALLELE_MARK.fullmatch(text)
        self.marks_met |= mark is not None
        if UNSURE_CALL.fullmatch(text) and text not in self._missing and len(self.unsure_met) < _MOST_UNSURE:
            self.unsure_met.add(text)
        if self._is_allele_profile:
            return allele_of(text)
        if mark is None:
            return text
        allele = mark[1] or ""
        return allele if self._rules > 1 else allele.lstrip("*")


class TableCodes:
    """The codes of each column of a table that was read in this way."""

    def __init__(self, reading: Reading) -> None:
        defaults = MISSING if reading.default_missing else ()
        missing, fold = [*defaults, *reading.missing], reading.fold
        self._first_rules, self._has_alleles = reading.edition == 1, bool(reading.alleles)
        self._text_columns = set(reading.text_columns)
        self.plain = Codes(missing, fold)
        self.alleles = AlleleCodes(missing, fold, reading.profile == "marked", reading.edition)

    def of(self, column: str) -> Codes:
        return self.alleles if self._has_alleles and column not in self._text_columns else self.plain

    def in_full(self) -> AbstractContextManager[object]:
        """Meanwhile, the text of an array in a cell has all of it. NumPy would leave out a long one's middle."""
        return nullcontext() if self._first_rules else np.printoptions(threshold=sys.maxsize, floatmode="unique")

    def texts(self) -> dict[int, str]:
        """What the codes that were looked up stand for: of several spellings, the shortest."""
        known = sorted([*self.plain.items(), *self.alleles.items()], key=lambda item: len(item[0]), reverse=True)
        return {code: tidy(cell) for cell, code in known}


def frame_codes(frame: Any, table: TableCodes) -> np.ndarray:
    """The dense codes of a pandas DataFrame."""
    out = np.empty(frame.shape[::-1], np.int64)
    fractional, names = [], distinct_names(frame.columns)
    for position, (name, column) in enumerate(frame.items()):
        codes = table.of(names[position])
        if column.dtype == object:
            # To pandas, 1 and True are one value, and lists are none at all.
            with table.in_full():
                column = column.map(as_string, na_action="ignore")
        numbers, values = column.array.factorize()
        values = values.to_numpy() if column.dtype.kind == "f" else values
        if column.dtype.kind == "f" and (values != np.round(values)).any():
            fractional.append(str(name))
        # pandas numbers a missing value -1, which picks the last.
        out[position] = np.array([*(codes[as_string(value)] for value in values), 0], np.int64)[numbers]
    if fractional:
        warn(
            f"There are fractional values in {first_few(fractional)}. Each distinct value counts as its own "
            "category: bin or drop the columns that are measurements."
        )
    return out.T

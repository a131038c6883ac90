"""How the cells of a table become category codes. docs/formats.md specifies it.

A code is a hash of the cell's text, so it is the same in every file. Stored sketches depend on that.
"""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np

from cabin.support.messages import first_few, warn

MISSING = ("?", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null")
# What chewBBACA writes for an allele that it could not call, and for one that it has just added.
ALLELE_MARK = re.compile(r"LNF|NIPH|NIPHEM|ALM|ASM|PLOT[35]|PLNF|LOTSC|PAMA|INF-\*?(\d+)")
_WHOLE_WITH_POINT = re.compile(r"(-?(?:0|[1-9][0-9]*))\.0+")
# Spreadsheets, pandas and Python each spell these their own way.
_TRUTH_VALUES = {"TRUE": "true", "True": "true", "FALSE": "false", "False": "false"}
_MOST_REMEMBERED = 500_000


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


class Codes(dict[str, int]):
    """Look up a cell's text to get its code: 0 if it is missing, else 52 bits, which a float holds exactly."""

    def __init__(self, missing: Iterable[str] = MISSING, alleles: bool = False) -> None:
        self._missing, self._alleles = {"", *map(self.spelling, missing)}, alleles
        self.missing_met: set[str] = set()
        self.allele_marks_met = False

    @staticmethod
    def spelling(text: str) -> str:
        text = tidy(text)
        whole = _WHOLE_WITH_POINT.fullmatch(text)
        return whole[1] if whole else _TRUTH_VALUES.get(text, text)

    def __missing__(self, cell: str) -> int:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        text = self.spelling(cell)
        if self._alleles and (mark := ALLELE_MARK.fullmatch(text)):
            text, self.allele_marks_met = mark[1] or "", True
        elif text in self._missing:
            self.missing_met.add(text)
        self[cell] = code = 0 if text in self._missing else _hash(text, 52) or 1
        return code


def codes_of(reading: dict[str, Any]) -> Codes:
    """The codes of a table that was read in this way."""
    defaults = MISSING if reading.get("default_missing", True) else ()
    return Codes([*defaults, *reading.get("missing", ())], bool(reading.get("alleles")))


def frame_codes(frame: Any, codes: Codes) -> np.ndarray:
    """The dense codes of a pandas DataFrame."""
    out = np.empty(frame.shape[::-1], np.int64)
    fractional = []
    for place, (name, column) in enumerate(frame.items()):
        if column.dtype == object:
            # To pandas, 1 and True are one value, and lists are none at all.
            column = column.map(as_string, na_action="ignore")
        numbers, values = column.array.factorize()
        values = values.to_numpy() if column.dtype.kind == "f" else values
        if column.dtype.kind == "f" and (values != np.round(values)).any():
            fractional.append(str(name))
        # pandas numbers a missing value -1, which picks the last.
        out[place] = np.array([*(codes[as_string(value)] for value in values), 0], np.int64)[numbers]
    if fractional:
        warn(
            f"There are fractional values in {first_few(fractional)}. Each distinct value counts as its own "
            "category: bin or drop the columns that are measurements."
        )
    return out.T

"""How the cells of a table become category codes. docs/formats.md specifies it.

A code is a hash of the cell's text, so it is the same in every file. Stored sketches depend on that.
"""

import functools
import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Any

import numpy as np

MISSING = ("?", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", ".")
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|\.\d+)([eE][+-]?\d+)?")
_WHOLE_WITH_POINT = re.compile(r"(-?(?:0|[1-9][0-9]*))\.0+")
# Spreadsheets, pandas and Python each spell these their own way.
_TRUTH_VALUES = {"TRUE": "true", "True": "true", "FALSE": "false", "False": "false"}
_WIDE_FORMS = re.compile(r"[\uff00-\uffef]+")
# These are words, though as short as the codes whose letter case counts.
_SHORT_WORDS = ("no", "ok", "ja", "si", "sí", "da")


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


@functools.lru_cache(2**14)
def spelling(text: str) -> str:
    """Give one spelling to what programs write in several, such as 1 and 1.0."""
    text = tidy(text)
    whole = _WHOLE_WITH_POINT.fullmatch(text)
    return whole[1] if whole else _TRUTH_VALUES.get(text, text)


def folded(text: str, fold: str | None) -> str:
    """Disregard letter case, the kind of a space, full-width forms and a last full stop. See ``Reading.fold``."""
    if fold is None:
        return text
    plain = " ".join(_WIDE_FORMS.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), text).split())
    plain = plain.rstrip(".。") or plain
    is_code = fold == "words" and len(plain) <= 2 and plain.casefold() not in _SHORT_WORDS
    return spelling(plain if is_code else plain.casefold())


def code_of(text: str) -> int:
    """52 bits, which a float holds exactly, and never 0."""
    return _hash(text, 52) or 1

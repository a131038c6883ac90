"""Cells that have types, as in pandas and Arrow, become the text that a CSV file of them would hold."""

import sys
from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np

from cabin.columns.sets import as_list
from cabin.data.categories import as_string
from cabin.data.reading import Column

# A column's cells as numbers, and the texts that those stand for.
Numbered = tuple[np.ndarray, list[str]]
LISTS = (list, tuple, set, frozenset, np.ndarray)
_BITS = {"0": "0", "1": "1", "False": "0", "True": "1"}


def _is_text(value: bytes) -> bool:
    text = value.decode(errors="replace")
    return "\ufffd" not in text and "".join(text.split()).isprintable()


def _is_null(value: Any) -> bool:
    return value is None or type(value).__name__ == "NAType" or (not isinstance(value, LISTS) and value != value)


def texts_of(values: Sequence[Any], lists: str, column: Column | None) -> list[str]:
    """``lists`` is as in ``Reading``, and ``column`` is what has been decided about these cells, if anything."""
    binary = [value for value in values if isinstance(value, bytes)]
    if column is None:
        are_bits = not all(map(_is_text, binary))
    else:
        are_bits = column.kind == "bits" and bool(binary) and 8 * len(binary[0]) == column.length

    def text_of(value: Any) -> str:
        if isinstance(value, str):
            return value
        if isinstance(value, bytes) and are_bits:
            return f"0x{value.hex()}"
        if isinstance(value, LISTS) and lists == "items":
            items = [as_string(item) for item in value if not _is_null(item)]
            # No set lists 0 or 1 twice, so these are bits.
            bits = [_BITS.get(item, "") for item in items]
            return "".join(bits) if len(bits) > 2 and all(bits) else as_list(items)
        if isinstance(value, float) and abs(value) > 2**53 and lists == "items":
            # It has lost digits, and must not pass for a whole number.
            return repr(float(value))
        return "" if _is_null(value) else as_string(value)

    # NumPy would leave out the middle of a long array.
    with nullcontext() if lists == "abridged" else np.printoptions(threshold=sys.maxsize, floatmode="unique"):
        return list(map(text_of, values))


def of_series(series: Any, lists: str, column: Column | None) -> Numbered:
    if series.dtype == object:
        # To pandas, 1 and True are one value, and lists are none at all.
        series = type(series)(texts_of(series.to_numpy(), lists, column), dtype=object)
    numbers, values = series.array.factorize()
    texts = texts_of(values.to_numpy() if series.dtype.kind == "f" else list(values), lists, column)
    # pandas numbers a missing value -1.
    return numbers + 1, ["", *texts]


def _text_of_time(array: Any, row: int) -> str | None:
    try:
        return as_string(array[row].as_py()) if array[row].is_valid else None
    except (OverflowError, ValueError):
        return str(array.slice(row, 1).to_string().strip("[]\n "))


def _is_beyond_python(array: Any) -> bool:
    """Python's dates end with the year 9999."""
    import pyarrow.compute

    if not any(kind in str(array.type) for kind in ("date32", "date64", "timestamp", "duration")):
        return False
    try:
        if pyarrow.types.is_date(array.type) or pyarrow.types.is_timestamp(array.type):
            pyarrow.compute.min_max(array).as_py()
        else:
            array.to_pylist()
    except (OverflowError, ValueError):
        return True
    return False


def of_arrow(array: Any, lists: str, column: Column | None) -> Numbered:
    import pyarrow.compute

    if pyarrow.types.is_dictionary(array.type):
        numbers, texts = of_arrow(array.dictionary, lists, column)
        indices = array.indices.cast("int64").fill_null(len(numbers)).to_numpy()
        return np.append(numbers, len(texts))[indices], [*texts, ""]
    if array.type == pyarrow.time64("ns"):
        # Python's times of day end at microseconds. One that it can hold is spelled as it spells it.
        array = pyarrow.compute.replace_substring_regex(array.cast("string"), r"\.0{9}$", "")
        array = pyarrow.compute.replace_substring_regex(array, r"(\.\d{6})000$", r"\1")
    elif _is_beyond_python(array):
        array = pyarrow.array([_text_of_time(array, row) for row in range(len(array))], "string")
    if "list" in str(array.type).partition("<")[0] and lists == "items":
        return np.arange(len(array)), texts_of(array.to_pylist(), lists, column)
    if pyarrow.types.is_integer(array.type) or "string" in str(array.type).partition("<")[0]:
        encoded = array.cast("large_string").fill_null("").dictionary_encode()
        return encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
    return of_series(array.to_pandas(integer_object_nulls=True), lists, column)

"""Replace rows by their departures from a reference row, which makes dense tables sparse.

XOR with a fixed code is one-to-one in each column, so no Hamming distance changes. The reference's own
value becomes 0, and a missing value becomes a category. A reference is a 2 × n array: attributes, categories.
"""

from dataclasses import replace

import numpy as np

from cabin.data import elements, merging
from cabin.data.rows import Rows
from cabin.kernels.threads import over_ranges
from cabin.support.memory import allocate

NO_REFERENCE = np.empty((2, 0), np.int64)


def commonest_values(rows: Rows) -> np.ndarray:
    """The mode of each column. A tie goes to missing, then to the lowest code, so row order decides nothing."""
    numbers, _, entries = elements.number_elements(rows.attributes, rows.categories)
    parents, categories = entries[:, elements.PARENT].astype(np.int32), entries[:, elements.CATEGORY].copy()
    chosen = entries[elements.element_mode(rows.indptr, numbers, parents, categories, np.arange(len(rows)))]
    return np.ascontiguousarray(chosen[np.argsort(chosen[:, elements.ATTRIBUTE]), :2].T)


def _room(size: int, own: np.ndarray, of_reference: np.ndarray) -> np.ndarray:
    """As narrow as the rows' own array, if the reference allows."""
    fits = np.array_equal(of_reference.astype(own.dtype), of_reference)
    return allocate((size,), own.dtype if fits else np.int64, "Pass fewer rows at a time.")


def departures(rows: Rows, reference: np.ndarray) -> Rows:
    if not reference.size:
        return rows
    given, indptr = (rows.indptr, rows.attributes, rows.categories, reference), np.zeros(len(rows) + 1, np.int64)
    steps = len(rows.attributes) + len(rows) * reference.shape[1]
    over_ranges(lambda *part: merging.count_departures(*given, indptr[1:], *part), len(rows), steps)
    size = int(np.cumsum(indptr, out=indptr)[-1])
    attributes, categories = _room(size, rows.attributes, reference[0]), _room(size, rows.categories, reference[1])
    over_ranges(lambda *part: merging.write_departures(*given, indptr, attributes, categories, *part), len(rows), steps)
    return replace(rows, indptr=indptr, attributes=attributes, categories=categories)

"""Replace rows by their departures from a reference row, which makes dense tables sparse.

XOR with a fixed code is one-to-one in each column, so no Hamming distance changes. The reference's own
value becomes 0, and a missing value becomes a category. A reference is a 2 × n array: attributes, categories.
"""

from dataclasses import replace

import numpy as np

from cabin.data import elements
from cabin.data.rows import Rows
from cabin.kernels.jit import inline, plain_kernel
from cabin.kernels.threads import over_ranges
from cabin.support.memory import allocate

NO_REFERENCE = np.empty((2, 0), np.int64)
_1 = np.uint64(1)


def commonest_values(rows: Rows) -> np.ndarray:
    """The mode of each column. A tie goes to missing, then to the lowest code, so row order decides nothing."""
    numbers, _, entries = elements.number_elements(rows.attributes, rows.categories)
    parents = entries[:, elements.PARENT].astype(np.int32)
    categories = entries[:, elements.CATEGORY].copy()
    chosen = entries[elements.element_mode(rows.indptr, numbers, parents, categories, np.arange(len(rows)))]
    return np.ascontiguousarray(chosen[np.argsort(chosen[:, elements.ATTRIBUTE]), :2].T)


def _room(size: int, own: np.ndarray, of_reference: np.ndarray) -> np.ndarray:
    """As narrow as the rows' own array, if the reference allows."""
    fits = np.array_equal(of_reference.astype(own.dtype), of_reference)
    return allocate((size,), own.dtype if fits else np.int64, "Pass fewer rows at a time.")


def departures(rows: Rows, reference: np.ndarray) -> Rows:
    if not reference.size:
        return rows
    given = (rows.indptr, rows.attributes, rows.categories, reference)
    indptr = np.zeros(len(rows) + 1, np.int64)
    steps = len(rows.attributes) + len(rows) * reference.shape[1]
    over_ranges(lambda *part: _count_departures(*given, indptr[1:], *part), len(rows), steps)
    size = int(np.cumsum(indptr, out=indptr)[-1])
    attributes = _room(size, rows.attributes, reference[0])
    categories = _room(size, rows.categories, reference[1])
    over_ranges(lambda *part: _write_departures(*given, indptr, attributes, categories, *part), len(rows), steps)
    return replace(rows, indptr=indptr, attributes=attributes, categories=categories)


@inline
def _skip_below(attributes: np.ndarray, at: np.uint64, last: np.uint64, attribute: int) -> np.uint64:
    while at < last and attributes[at] < attribute:
        at += _1
    return at


@plain_kernel
def _count_departures(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, reference: np.ndarray,
    lengths: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """In how many attributes each row differs from the reference, which is (attributes, categories)."""
    for row in range(start, stop):
        at = np.uint64(indptr[row])
        last = np.uint64(indptr[row + 1])
        length = indptr[row + 1] - indptr[row] + reference.shape[1]
        for other in range(reference.shape[1]):
            at = _skip_below(attributes, at, last, reference[0, other])
            if at < last and attributes[at] == reference[0, other]:
                length -= 1 + (categories[at] == reference[1, other])
                at += _1
        lengths[row] = length


@plain_kernel
def _write_departures(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, reference: np.ndarray,
    new_indptr: np.ndarray, new_attributes: np.ndarray, new_categories: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """XOR each row with the reference, and keep what is not 0."""
    for row in range(start, stop):
        at = np.uint64(indptr[row])
        last = np.uint64(indptr[row + 1])
        written = np.uint64(new_indptr[row])
        for other in range(reference.shape[1]):
            attribute = reference[0, other]
            category = reference[1, other]
            while at < last and attributes[at] < attribute:
                new_attributes[written] = attributes[at]
                new_categories[written] = categories[at]
                at = at + _1
                written = written + _1
            if at < last and attributes[at] == attribute:
                category ^= categories[at]
                at += _1
            if category:
                new_attributes[written] = attribute
                new_categories[written] = category
                written += _1
        for offset in range(last - at):
            new_attributes[written + offset] = attributes[at + offset]
            new_categories[written + offset] = categories[at + offset]

"""Exact Hamming distances between sparse categorical rows."""

from typing import Any

import numpy as np

from cabin.data import elements, merging
from cabin.data.conversion import as_rows
from cabin.data.reference import NO_REFERENCE, commonest_values, departures
from cabin.data.rows import Rows
from cabin.exact import inverted
from cabin.kernels.lanes import LANE_BYTES
from cabin.kernels.planes import TILE_ROWS
from cabin.kernels.threads import over_ranges
from cabin.support.memory import allocate

# An element in this share of the rows is quicker to count as a plane, at no more than 4 times the memory.
_COMMON_SHARE = 1 / 128
_ROWS_FOR_REFERENCE = 24
_BLOCKWISE = (
    "Work in blocks of rows instead: "
    "`for start in range(0, X.shape[0], 1000): block = cabin.hamming(X[start:start + 1000], X)`."
)


def _useful_reference(rows: Rows) -> np.ndarray:
    """The modes of a few rows, if departing from them leaves much less to index."""
    if len(rows) < 2 * _ROWS_FOR_REFERENCE:
        return NO_REFERENCE
    sample = rows.take(np.arange(0, len(rows), len(rows) // _ROWS_FOR_REFERENCE))
    reference = commonest_values(sample)
    return reference if len(departures(sample, reference).attributes) < 0.7 * len(sample.attributes) else NO_REFERENCE


class ExactIndex:
    """An inverted index of some rows, built once and queried block by block."""

    def __init__(self, rows: Rows) -> None:
        self._reference = _useful_reference(rows)
        rows = departures(rows, self._reference)
        self._indptr = rows.indptr
        self._numbers, *self._table = elements.number_elements(rows.attributes, rows.categories)
        entries = self._table[1]
        counts = elements.count_elements(self._numbers, entries)
        common = counts >= max(2, len(rows) * _COMMON_SHARE)
        planes = np.where(common, np.cumsum(common) - 1, -1).astype(np.int32)
        starts = np.concatenate([[0], np.cumsum(np.where(common, 0, counts))])
        # The last plane of each tile stays zero.
        tiles = np.zeros((-(-len(rows) // TILE_ROWS), (common.sum() + 1) * LANE_BYTES), np.uint8)
        layout = (entries[:, elements.PARENT].astype(np.int32), planes, starts, tiles)
        listed = inverted.invert(rows.indptr, self._numbers, *layout)
        self._index = (*layout, listed, rows.lengths.astype(np.int32))

    def distances(self, queries: Rows | None = None) -> np.ndarray:
        """From each query to each indexed row; without queries, among the indexed rows."""
        queries = None if queries is None else departures(queries, self._reference)
        indptr = self._indptr if queries is None else queries.indptr
        out = allocate((len(indptr) - 1, len(self._indptr) - 1), np.int32, _BLOCKWISE)
        numbers = self._numbers if queries is None else element_numbers(queries, *self._table)
        arguments = (indptr, numbers, *self._index, out)
        over_ranges(lambda *part: inverted.exact_distances(*arguments, *part), len(out), out.size)
        return out


def element_numbers(rows: Rows, slots: np.ndarray, entries: np.ndarray) -> np.ndarray:
    """Look each value up in a table of elements."""
    numbers = np.empty(len(rows.attributes), np.int32)
    arguments = (rows.attributes, rows.categories, slots, entries, numbers)
    over_ranges(lambda *part: elements.look_up(*arguments, *part), len(numbers), 4 * len(numbers))
    return numbers


def paired_hamming(a: Rows, rows_of_a: np.ndarray, b: Rows, rows_of_b: np.ndarray) -> np.ndarray:
    """The distance between ``a[rows_of_a[i]]`` and ``b[rows_of_b[i]]``, for each i."""
    out = np.empty(len(rows_of_a), np.int32)
    arguments = (a.indptr, a.attributes, a.categories, rows_of_a, b.indptr, b.attributes, b.categories, rows_of_b, out)
    over_ranges(lambda *part: merging.paired_distances(*arguments, *part), len(out), 100 * len(out))
    return out


def hamming(X: Any, Y: Any = None) -> np.ndarray:
    """The exact Hamming distance from each row of ``X`` to each row of ``Y`` (or of ``X``), as int32.

    It is the number of attributes in which two rows differ. A missing value (in a matrix, 0 or NaN)
    differs from every present one and equals another missing one. Tables are matched by column name.

    >>> hamming([[1, 0, 2], [1, 3, 4]]).tolist()
    [[0, 2], [2, 0]]
    """
    rows = as_rows(X)
    if Y is None:
        return ExactIndex(rows).distances()
    others = as_rows(Y)
    others.require_columns(rows.columns)
    if rows.n_columns != others.n_columns:
        raise ValueError(f"X has {rows.n_columns} columns and Y has {others.n_columns}: they must be equal.")
    return ExactIndex(others).distances(rows)

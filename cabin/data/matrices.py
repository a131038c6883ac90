"""Check a user's matrix of codes. One cheap pass tells whether its arrays can be used as they are."""

import math
import os
from typing import Any

import numpy as np
import scipy.sparse as sp

from cabin.data.rows import Rows
from cabin.kernels.jit import kernel
from cabin.kernels.threads import over_ranges

_UNSORTED = 1
_OUT_OF_RANGE = 2
_STORED_ZERO = 4
_BLOCK_ROWS = 64


@kernel
def _find_faults(
    indptr: np.ndarray, indices: np.ndarray, values: np.ndarray, n_columns: int, start: int, stop: int
) -> int:
    """The faults in a range of rows, ORed. _UNSORTED covers duplicates, and may hide _OUT_OF_RANGE."""
    unsorted = outside = zero = False
    # A few rows at a time, so that their ends are still in the cache for the second loop.
    for block in range(start, stop, _BLOCK_ROWS):
        rows = range(block, min(block + _BLOCK_ROWS, stop))
        first = np.uint64(indptr[rows.start])
        last = np.uint64(indptr[rows.stop])
        # Falls are counted straight through the rows, which vectorises; those between two rows are then taken off.
        falls = np.int32(0)
        zero = zero | (first < last and values[first] == 0)
        for at in range(first + np.uint64(1), last):
            falls = np.int32(falls + (indices[at] <= indices[at - np.uint64(1)]))
            zero |= values[at] == 0
        for row in rows:
            begin = np.uint64(indptr[row])
            end = np.uint64(indptr[row + 1])
            if begin < end:
                outside |= (indices[begin] < 0) | (indices[end - np.uint64(1)] >= n_columns)
                falls = np.int32(falls - (begin > first and indices[begin] <= indices[begin - np.uint64(1)]))
        unsorted |= falls != 0
    return _UNSORTED * unsorted + _OUT_OF_RANGE * outside + _STORED_ZERO * zero


@kernel
def whole_numbers(values: np.ndarray, out: np.ndarray, start: int, stop: int) -> int:
    """Convert floats to codes, NaN to 0. Returns the position of the first that is no code, or -1."""
    for at in range(np.uint64(start), np.uint64(stop)):
        value = values[at]
        if abs(value) < 2.0**63 and np.int64(value) == value:
            out[at] = np.int64(value)
        elif value != value:
            out[at] = 0
        else:
            return np.int64(at)
    return -1


def matrix_rows(X: Any) -> Rows:
    if sp.issparse(X):
        _check_form(X)
    matrix = X.tocsr() if sp.issparse(X) else _dense_to_csr(X)
    rows, faults = _inspect(matrix)
    if faults & _UNSORTED:
        # Rebuilt from its arrays, since SciPy's own "is sorted" flags may be out of date.
        matrix = sp.csr_matrix((matrix.data, matrix.indices, matrix.indptr), shape=matrix.shape, copy=True)
        matrix.sum_duplicates()
        rows, faults = _inspect(matrix)
    if faults & _OUT_OF_RANGE:
        raise ValueError(f"The sparse matrix is corrupt: a column index is outside 0 to {rows.n_columns - 1}.")
    return rows.where(rows.categories != 0) if faults & _STORED_ZERO else rows


def _check_form(X: Any) -> None:
    if X.ndim != 2:
        raise ValueError(
            f"Expected a 2D array of rows, got {X.ndim}D input of shape {X.shape}. "
            "Reshape your data: X.reshape(1, -1) makes it a single row."
        )
    if X.dtype.kind == "c":
        raise ValueError("Complex data not supported: category codes are whole numbers.")


def _as_numbers(objects: np.ndarray) -> np.ndarray:
    """As integers wherever that can be, since floats would merge large codes."""
    values = [
        0 if value is None or (isinstance(value, float) and math.isnan(value)) else value for value in objects.flat
    ]
    whole = all(isinstance(value, int | np.integer) for value in values)
    try:
        return np.array(values, object).astype(np.int64 if whole else np.float64).reshape(objects.shape)
    except OverflowError:
        raise ValueError("Category codes must be below 2**63. For larger ones, pass a pandas DataFrame.") from None


def _dense_to_csr(X: Any) -> Any:
    if isinstance(X, str | os.PathLike):
        raise ValueError(f"Expected rows, got the path {X}. Use cabin.read(path) to read a file.")
    array = np.ma.filled(X, 0) if np.ma.isMaskedArray(X) else np.asarray(X)
    _check_form(array)
    if array.dtype.kind == "O" and not any(isinstance(value, str) for value in array.flat):
        array = _as_numbers(array)
    if array.dtype.kind not in "biuf":
        raise ValueError(
            f"Arrays must hold numeric category codes, but this one has dtype {array.dtype}. "
            "For text categories pass a pandas DataFrame."
        )
    rows, columns = np.nonzero(array)
    values = array[rows, columns]
    values = values.astype(values.dtype.newbyteorder("=") if values.dtype != np.float16 else np.float32)
    return sp.csr_matrix((values, columns, np.searchsorted(rows, np.arange(len(array) + 1))), array.shape)


def _inspect(matrix: Any) -> tuple[Rows, int]:
    """A CSR matrix's arrays as they stand, and their faults."""
    indptr = matrix.indptr.astype(np.int64)
    (n_rows, n_columns) = map(int, matrix.shape)
    n_stored = min(len(matrix.indices), len(matrix.data))
    if len(indptr) != n_rows + 1 or indptr[0] or indptr[-1] > n_stored or (np.diff(indptr) < 0).any():
        raise ValueError("The sparse matrix is corrupt: indptr does not rise from 0 to its number of values.")
    arrays = (indptr, np.ascontiguousarray(matrix.indices[: indptr[-1]]), _category_codes(matrix))
    faults = over_ranges(lambda *part: _find_faults(*arrays, n_columns, *part), n_rows, indptr[-1] / 8)
    return Rows(*arrays, n_columns), int(np.bitwise_or.reduce(faults))


def _category_codes(matrix: Any) -> np.ndarray:
    """The stored values as int32 or int64."""
    values = np.ascontiguousarray(matrix.data[: matrix.indptr[-1]])
    if values.dtype.kind != "f":
        return values.astype(np.int32 if np.can_cast(values.dtype, np.int32) else np.int64, copy=False)
    floats = values if values.dtype == np.float32 else values.astype(np.float64, copy=False)
    codes = np.empty(len(floats), np.int64)
    faults = over_ranges(lambda *part: whole_numbers(floats, codes, *part), len(codes), len(codes))
    for at in faults:
        if at >= 0:
            row = np.searchsorted(matrix.indptr, at, side="right") - 1
            raise ValueError(
                f"The value {values[at]} at row {row}, column {matrix.indices[at]} is not a category code. "
                "Hamming distance only asks whether two values are equal, so they must be finite whole "
                "numbers below 2**63, not fractional. Pass raw counts, or bin the values first."
            )
    return codes

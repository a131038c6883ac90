"""From what users pass to ``Rows``, with the checks on the way."""

import itertools
import math
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from cabin.data import validation
from cabin.data.categories import TableCodes, as_string, column_attributes, distinct_names, frame_codes
from cabin.data.consensus import has_consensus, on_consensus, require_same_sites
from cabin.data.dataset import Dataset, join
from cabin.data.numbering import Numbering
from cabin.data.profiles import Profiles, suits_profiles
from cabin.data.rows import Rows
from cabin.kernels.threads import over_ranges


def is_frame(X: Any) -> bool:
    return hasattr(X, "iloc") and hasattr(X, "columns")


def only_numbers_rows(name: Any, start: int, step: int) -> bool:
    """Whether a pandas RangeIndex is the default one. Evenly spaced ids are stored in the same form."""
    return name is None and (start, step) == (0, 1)


def row_names_of(X: Any) -> np.ndarray | None:
    if isinstance(X, Dataset):
        return None if X.row_names is None else np.array(X.row_names, object)
    if not is_frame(X):
        return None
    if type(X.index).__name__ == "RangeIndex" and only_numbers_rows(X.index.name, X.index.start, X.index.step):
        return None
    return np.array([as_string(name) for name in X.index], object)


def reading_of(X: Any) -> dict[str, Any]:
    """How ``X`` was read from a file, if it was."""
    if isinstance(X, Dataset):
        return X._reading
    return X.reading if isinstance(X, Rows | Profiles) else {}


def _names_of(table: Dataset) -> list[str]:
    return table.column_names or list(map(str, range(table.matrix.shape[1])))


def _table_rows(matrix: sp.csr_matrix, names: list[str]) -> Rows:
    hashes = column_attributes(names)
    order = np.argsort(hashes)
    # By columns, putting them in another order needs no sorting.
    ordered = matrix.tocsc()[:, order].tocsr()
    return Rows(ordered.indptr.astype(np.int64), hashes[order][ordered.indices], ordered.data, len(names), tuple(names))


def as_rows(X: Any, reading: dict[str, Any] | None = None) -> Rows:
    """Validate a table, or a sparse or dense matrix of category codes, without changing or densifying it.

    ``reading`` is that of rows which these are to be compared with. A DataFrame's cells are read as theirs were, and
    an alignment gets their consensus.
    """
    if isinstance(X, Rows):
        rows = X
    elif is_frame(X):
        codes = frame_codes(X, TableCodes(reading or {}))
        rows = _table_rows(sp.csc_matrix(codes), distinct_names(X.columns))
        if reading and not has_consensus(reading):
            rows = replace(rows, reading=reading)
    elif isinstance(X, Dataset):
        rows = _table_rows(X.matrix, _names_of(X)) if X.is_table else _matrix_rows(X.matrix)
        rows = replace(rows, reading=X._reading)
    else:
        rows = _matrix_rows(X)
    return rows if reading is None else on_consensus(rows, reading)


def as_compact(X: Any, reading: dict[str, Any] | None = None) -> Rows | Profiles:
    """As ``as_rows``, but a wide and well filled table that was read from a file becomes ``Profiles``."""
    if isinstance(X, Dataset) and is_wide_table(X):
        X = gather_profiles([X])
    if not isinstance(X, Profiles):
        return as_rows(X, reading)
    if reading is not None:
        require_same_sites(reading, X.reading)
    return X


def is_wide_table(data: Dataset) -> bool:
    return data.is_table and suits_profiles(data.matrix.shape[0], data.matrix.shape[1], data.matrix.nnz)


def gather_compactly(batches: Iterable[Dataset]) -> tuple[Rows | Profiles, list[str] | None]:
    """The rows and their names. A wide table never is in memory in its larger form."""
    batches = iter(batches)
    names: list[str] = []
    first = next(batches)
    if not is_wide_table(first):
        data = join([first, *batches])
        return as_rows(data), data.row_names

    def noting_names() -> Iterator[Dataset]:
        for batch in itertools.chain([first], batches):
            names.extend(batch.row_names or ())
            yield batch

    return gather_profiles(noting_names()), names or None


def gather_profiles(batches: Iterable[Dataset]) -> Profiles:
    """Of a table, whose batches need not be in memory together."""
    numbering = Numbering()
    parts: list[np.ndarray] = []
    for batch in batches:
        if not parts:
            names = _names_of(batch)
            attributes, places = np.unique(column_attributes(names), return_inverse=True)
        matrix = batch.matrix
        parts.append(numbering.of_cells(matrix.indptr, matrix.indices, matrix.data, places))
    cells = parts[0] if len(parts) == 1 else np.concatenate(parts)
    return Profiles(cells, numbering.categories(), attributes, tuple(names), batch._reading)


def _matrix_rows(X: Any) -> Rows:
    matrix = _sparse_to_csr(X) if sp.issparse(X) else _dense_to_csr(X)
    rows, faults = _inspect(matrix)
    if faults & validation.UNSORTED:
        # Rebuilt from its arrays, since SciPy's own "is sorted" flags may be out of date.
        matrix = sp.csr_matrix((matrix.data, matrix.indices, matrix.indptr), shape=matrix.shape, copy=True)
        matrix.sum_duplicates()
        rows, faults = _inspect(matrix)
    if faults & validation.OUT_OF_RANGE:
        raise ValueError(f"The sparse matrix is corrupt: a column index is outside 0 to {rows.n_columns - 1}.")
    return rows.where(rows.categories != 0) if faults & validation.STORED_ZERO else rows


def _check_form(X: Any) -> None:
    if X.ndim != 2:
        raise ValueError(
            f"Expected a 2D array of rows, got {X.ndim}D input of shape {X.shape}. "
            "Reshape your data: X.reshape(1, -1) makes it a single row."
        )
    if X.dtype.kind == "c":
        raise ValueError("Complex data not supported: category codes are whole numbers.")


def _sparse_to_csr(X: Any) -> Any:
    _check_form(X)
    return X.tocsr()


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
    indptr, (n_rows, n_columns) = matrix.indptr.astype(np.int64), map(int, matrix.shape)
    n_stored = min(len(matrix.indices), len(matrix.data))
    if len(indptr) != n_rows + 1 or indptr[0] or indptr[-1] > n_stored or (np.diff(indptr) < 0).any():
        raise ValueError("The sparse matrix is corrupt: indptr does not rise from 0 to its number of values.")
    arrays = (indptr, np.ascontiguousarray(matrix.indices[: indptr[-1]]), _category_codes(matrix))
    faults = over_ranges(lambda *part: validation.find_faults(*arrays, n_columns, *part), n_rows, indptr[-1] / 8)
    return Rows(*arrays, n_columns), int(np.bitwise_or.reduce(faults))


def _category_codes(matrix: Any) -> np.ndarray:
    """The stored values as int32 or int64."""
    values = np.ascontiguousarray(matrix.data[: matrix.indptr[-1]])
    if values.dtype.kind != "f":
        return values.astype(np.int32 if np.can_cast(values.dtype, np.int32) else np.int64, copy=False)
    floats = values if values.dtype == np.float32 else values.astype(np.float64, copy=False)
    codes = np.empty(len(floats), np.int64)
    faults = over_ranges(lambda *part: validation.whole_numbers(floats, codes, *part), len(codes), len(codes))
    for at in faults:
        if at >= 0:
            row = np.searchsorted(matrix.indptr, at, side="right") - 1
            raise ValueError(
                f"The value {values[at]} at row {row}, column {matrix.indices[at]} is not a category code. "
                "Hamming distance only asks whether two values are equal, so they must be finite whole "
                "numbers below 2**63, not fractional. Pass raw counts, or bin the values first."
            )
    return codes

"""The door: whatever a user passes becomes a ``RowSet`` here, with the checks on the way."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from cabin.data.bits import Bits
from cabin.data.categories import TableCodes, as_string, column_attributes, distinct_names, frame_codes
from cabin.data.consensus import on_consensus, require_same_sites
from cabin.data.dataset import Dataset, join
from cabin.data.dense import DenseRows, is_wide_and_full
from cabin.data.distance_matrices import refuse_distances
from cabin.data.matrices import matrix_rows
from cabin.data.numbering import Numbering
from cabin.data.reading import Reading
from cabin.data.rows import NEEDS_DATA, ExactRows, Rows, RowSet
from cabin.data.zeros import holds_dosages, reading_of_dosages, with_zeros_kept

# The first column of a learned sketcher's output, if scikit-learn is told to give DataFrames.
_FIRST_LEARNED_BIT = re.compile(r"(calibrated|lowrank)sketch0")


class LearnedBits(np.ndarray):
    """The 0/1 matrix of a learned sketch. Some bits spell numbers, so counting those that differ gives no distance."""

    # A copy or a part of the matrix has none.
    sketches: RowSet | None = None

    def __array_wrap__(self, result: np.ndarray, context: Any = None, return_scalar: bool = False) -> Any:
        return result[()] if return_scalar else np.asarray(result)


def is_frame(X: Any) -> bool:
    return hasattr(X, "iloc") and hasattr(X, "columns")


def only_numbers_rows(name: Any, start: int, step: int) -> bool:
    """Whether a pandas RangeIndex is the default one. Evenly spaced ids are stored in the same form."""
    return name is None and (start, step) == (0, 1)


def _table_rows(matrix: sp.csr_matrix, names: list[str]) -> Rows:
    hashes = column_attributes(names)
    order = np.argsort(hashes)
    # By columns, putting them in another order needs no sorting.
    ordered = matrix.tocsc()[:, order].tocsr()
    return Rows(ordered.indptr.astype(np.int64), hashes[order][ordered.indices], ordered.data, len(names), tuple(names))


def _frame_rows(frame: Any, like: Reading | None) -> Rows:
    reading = Reading() if not like or like.has_consensus else like
    codes = TableCodes(reading)
    rows = _table_rows(sp.csc_matrix(frame_codes(frame, codes)), distinct_names(frame.columns))
    if like is None:
        reading.texts = codes.texts()
    index = frame.index
    is_numbered = type(index).__name__ == "RangeIndex" and only_numbers_rows(index.name, index.start, index.step)
    names = None if is_numbered else np.array([as_string(name) for name in index], object)
    return replace(rows, reading=reading, row_names=names)


def _column_names(table: Dataset) -> list[str]:
    return table.column_names or list(map(str, range(table.matrix.shape[1])))


def is_matrix(X: Any) -> bool:
    """Say whether it is a bare array, list of rows or sparse matrix, which has no reading of its own."""
    return not (X is None or isinstance(X, RowSet | Dataset) or is_frame(X))


def _bare_rows(X: Any, like: Reading | None) -> Rows:
    if like is not None and like.keep_zeros is not None:
        keeps_zeros = like.keep_zeros
    elif (keeps_zeros := holds_dosages(X)) and like is not None:
        raise ValueError(
            "These rows have both 0 and NaN, so their 0 is a value, but it is missing in the rows that they are "
            "compared with. Pass both as DataFrames, where 0 is always a value, or replace NaN by 0."
        )
    rows = matrix_rows(with_zeros_kept(X) if keeps_zeros else X)
    return replace(rows, reading=reading_of_dosages(rows.n_columns)) if keeps_zeros else rows


def _on_dosages(rows: Rows, like: Reading) -> Rows:
    """A matrix that has no NaN shows only beside dosages that its 0 is a value."""
    if not like.keep_zeros or rows.reading.keep_zeros is not None or rows.columns is not None:
        return rows
    kept = matrix_rows(with_zeros_kept(rows.to_csr()))
    return replace(kept, reading=rows.reading.changed(keep_zeros=True), row_names=rows.row_names)


def as_rows(X: Any, like: Reading | None = None) -> Rows:
    """Validate a table, or a sparse or dense matrix of category codes, without changing or densifying it.

    ``like`` is the reading of rows which these are to be compared with. A DataFrame's cells are read as theirs were,
    and an alignment gets their consensus.
    """
    if like is None and not sp.issparse(X):
        refuse_distances(X)
    if isinstance(X, ExactRows):
        rows = X.sparse()
    elif isinstance(X, RowSet):
        raise TypeError(NEEDS_DATA)
    elif is_frame(X):
        rows = _frame_rows(X, like)
    elif isinstance(X, Dataset):
        rows = _table_rows(X.matrix, _column_names(X)) if X.is_table else matrix_rows(X.matrix)
        names = None if X.row_names is None else np.array(X.row_names, object)
        rows = replace(rows, reading=X._reading, row_names=names)
    else:
        rows = _bare_rows(X, like)
    return rows if like is None else _on_dosages(on_consensus(rows, like), like)


def _packed_if_bits(rows: Rows) -> ExactRows:
    """In a matrix, a bit of 0 would count as missing."""
    return Bits.of(rows) if rows.reading.holds_bits else rows


def as_exact(X: Any, like: Reading | None = None) -> ExactRows:
    """As ``as_rows``, but a wide and well filled table that was read from a file becomes ``DenseRows``."""
    if isinstance(X, Dataset) and is_wide_table(X):
        X = _gather_dense([X])
    if not isinstance(X, DenseRows | Bits):
        return _packed_if_bits(as_rows(X, like))
    if like is not None:
        require_same_sites(like, X.reading)
    return X


def sketches_in(X: Any) -> Any:
    """The sketches that ``X`` is, or that the step before in a pipeline turned into it. None if it is data."""
    if isinstance(X, RowSet):
        return None if X.is_exact else X
    if isinstance(X, LearnedBits) and X.sketches is not None:
        return X.sketches
    if isinstance(X, LearnedBits) or (is_frame(X) and X.shape[1] and _FIRST_LEARNED_BIT.fullmatch(str(X.columns[0]))):
        raise ValueError(
            "These are the bare bits of a learned sketch, and counting those that differ does not estimate a distance. "
            "Pass what the sketcher's `sketch` returns, or in a pipeline use NeighborsTransformer(sketcher) alone."
        )
    return None


def is_wide_table(data: Dataset) -> bool:
    return data.is_table and is_wide_and_full(data.matrix.shape[0], data.matrix.shape[1], data.matrix.nnz)


def gather_exact(batches: Iterable[Dataset]) -> ExactRows:
    """As ``as_exact`` of them all. A wide table never is in memory in its larger form."""
    batches = iter(batches)
    first = next(batches)
    every_batch = itertools.chain([first], batches)
    return _gather_dense(every_batch) if is_wide_table(first) else _packed_if_bits(as_rows(join(every_batch)))


def _gather_dense(batches: Iterable[Dataset]) -> DenseRows:
    numbering = Numbering()
    parts: list[np.ndarray] = []
    row_names: list[str] = []
    for batch in batches:
        if not parts:
            columns = _column_names(batch)
            attributes, positions = np.unique(column_attributes(columns), return_inverse=True)
        parts.append(numbering.of_cells(batch.matrix.indptr, batch.matrix.indices, batch.matrix.data, positions))
        row_names += batch.row_names or ()
    cells = parts[0] if len(parts) == 1 else np.concatenate(parts)
    names = np.array(row_names, object) if row_names else None
    return DenseRows(cells, numbering.categories(), attributes, tuple(columns), batch._reading, names)

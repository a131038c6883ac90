"""The door: whatever a user passes becomes a ``RowSet`` here, with the checks on the way."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from cabin.data.bits import Bits
from cabin.data.consensus import on_consensus, require_same_sites
from cabin.data.dataset import Dataset
from cabin.data.dense import DenseRows
from cabin.data.distance_matrices import refuse_distances
from cabin.data.gathering import gather_dense, is_wide_table, packed_if_bits, rows_of
from cabin.data.matrices import matrix_rows
from cabin.data.reading import Reading
from cabin.data.rows import NEEDS_DATA, ExactRows, Rows, RowSet
from cabin.data.zeros import holds_dosages, reading_of_dosages, with_zeros_kept
from cabin.readers.opening import is_frame, is_table, names_of, read_again, read_table, was_left_to_guesses

# The first column of a learned sketcher's output, if scikit-learn is told to give DataFrames.
_FIRST_LEARNED_BIT = re.compile(r"(calibrated|lowrank)sketch0")


class LearnedBits(np.ndarray):
    """The 0/1 matrix of a learned sketch. Some bits spell numbers, so counting those that differ gives no distance."""

    # A copy or a part of the matrix has none.
    sketches: RowSet | None = None

    def __array_wrap__(self, result: np.ndarray, context: Any = None, return_scalar: bool = False) -> Any:
        return result[()] if return_scalar else np.asarray(result)


def is_matrix(X: Any) -> bool:
    """Say whether it is a bare array, list of rows or sparse matrix, which has no reading of its own."""
    return not (X is None or isinstance(X, RowSet | Dataset) or is_table(X))


def _bare_rows(X: Any, like: Reading | None) -> Rows:
    if hasattr(X, "collect"):
        raise TypeError(f"A {type(X).__name__} has no rows yet. Pass what its `collect` returns.")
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


def as_query(X: Any, like: Reading) -> Any:
    """Let one row stand for a matrix of one. ``like`` is the reading of the rows that it is to be compared with."""
    if like.kinds and hasattr(X, "iloc") and X.ndim == 1 and like.compared.keys() <= set(map(str, X.index)):
        return X.to_dict()
    if len(like.compared) == 1 and is_matrix(X) and getattr(X, "ndim", 1) <= 1:
        # The rows are strings or sets. A list is several of them, unless it is of single items.
        ((name, column),) = like.compared.items()
        is_one = np.isscalar(X) or (
            column.kind == "set" and all(np.isscalar(x) and column.form not in str(x) for x in X)
        )
        if like.split is None or all(map(np.isscalar, [X] if is_one else X)):
            return [{name: cell} for cell in ([X] if is_one else X)]
    if isinstance(X, list | tuple) and X and not isinstance(X[0], Mapping) and np.ndim(X[0]) == 0:
        return [X]
    return np.asanyarray(X)[None] if getattr(X, "ndim", 0) == 1 and not (like.kinds or sp.issparse(X)) else X


def claim_to_lead(X: Any) -> tuple[bool, int]:
    """Of two sides, the one for which this is greater says how both are read. More rows are better to judge by."""
    if isinstance(X, Dataset):
        return not (X.kinds and was_left_to_guesses(X)), X.matrix.shape[0]
    if isinstance(X, Mapping | str) or getattr(X, "ndim", 2) < 2 or (isinstance(X, list) and X and np.isscalar(X[0])):
        return False, 0
    return isinstance(X, ExactRows), X.shape[0] if sp.issparse(X) else len(X)


def _as_dataset(X: Any, like: Reading | None) -> Any:
    """Read a table in memory. Any table then has the kinds that ``like`` has."""
    if is_table(X):
        return read_table(X, like)
    is_read_apart = isinstance(X, Dataset) and like is not None and like.kinds and X._reading.kinds
    return read_again(X, like) if like and is_read_apart and not X._reading.is_coded_as(like) else X


def as_rows(X: Any, like: Reading | None = None) -> Rows:
    """Validate a table, or a sparse or dense matrix of category codes, without changing or densifying it.

    ``like`` is the reading of rows which these are to be compared with. A table's columns get their kinds, and an
    alignment gets their consensus.
    """
    X = _as_dataset(X, like)
    if isinstance(X, ExactRows):
        rows = X.sparse()
    elif isinstance(X, RowSet):
        raise TypeError(NEEDS_DATA)
    elif isinstance(X, Dataset):
        rows = rows_of(X)
    else:
        if like is None and not sp.issparse(X):
            refuse_distances(X)
        rows = _bare_rows(X, like)
    return rows if like is None else _on_dosages(on_consensus(rows, like), like)


def as_exact(X: Any, like: Reading | None = None) -> ExactRows:
    """As ``as_rows``, but a wide and well filled table becomes ``DenseRows``, and bits are packed."""
    X = _as_dataset(X, like)
    if isinstance(X, Dataset) and is_wide_table(X):
        X = gather_dense([X])
    if not isinstance(X, DenseRows | Bits):
        return packed_if_bits(as_rows(X, like))
    if like is not None:
        require_same_sites(like, X.reading)
    return X


def sketches_in(X: Any) -> Any:
    """The sketches that ``X`` is, or that the step before in a pipeline turned into it. None if it is data."""
    if isinstance(X, RowSet):
        return None if X.is_exact else X
    if isinstance(X, LearnedBits) and X.sketches is not None:
        return X.sketches
    if isinstance(X, LearnedBits) or (
        is_frame(X) and any(map(_FIRST_LEARNED_BIT.fullmatch, map(str, names_of(X)[:1])))
    ):
        raise ValueError(
            "These are the bare bits of a learned sketch, and counting those that differ does not estimate a distance. "
            "Pass what the sketcher's `sketch` returns, or in a pipeline use NeighborsTransformer(sketcher) alone."
        )
    return None

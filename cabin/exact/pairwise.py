"""The matrix of exact distances."""

from typing import Any

import numpy as np

from cabin.data.conversion import as_rows
from cabin.distances.matrix import distance_matrix
from cabin.exact.source import ExactSource


def hamming(X: Any, Y: Any = None) -> np.ndarray:
    """The exact Hamming distance from each row of ``X`` to each row of ``Y`` (or of ``X``), as int32.

    It is the number of attributes in which two rows differ. A missing value (in a matrix, 0 or NaN)
    differs from every present one and equals another missing one. Tables are matched by column name.

    >>> hamming([[1, 0, 2], [1, 3, 4]]).tolist()
    [[0, 2], [2, 0]]
    """
    rows = as_rows(X)
    if Y is None:
        return distance_matrix(ExactSource.of(rows))
    others = as_rows(Y)
    others.require_columns(rows.columns)
    if rows.n_columns != others.n_columns:
        raise ValueError(f"X has {rows.n_columns} columns and Y has {others.n_columns}: they must be equal.")
    source = ExactSource.of(others)
    return distance_matrix(source.comparable(rows), source)

"""The matrix of exact distances."""

from typing import Any

import numpy as np

from cabin.data.conversion import as_rows
from cabin.distances.matrix import distance_matrix
from cabin.exact.source import ExactSource, as_asked


def hamming(X: Any, Y: Any = None, relative: bool = False) -> np.ndarray:
    """The exact Hamming distance from each row of ``X`` to each row of ``Y`` (or of ``X``), as int32.

    It is the number of attributes in which two rows differ. A missing value (in a matrix, 0 or NaN)
    differs from every present one and equals another missing one. Tables are matched by column name.

    With ``relative``, it is divided by the number of values that the two rows have between them, and is a float32
    from 0 to 1. Two empty rows are 0 apart. Use it where rows differ in length, as documents and cells do.

    >>> hamming([[1, 0, 2], [1, 3, 4]]).tolist()
    [[0, 2], [2, 0]]
    >>> hamming([[1, 0, 2], [1, 3, 0]], relative=True).tolist()
    [[0.0, 0.5], [0.5, 0.0]]
    """
    rows = as_rows(X)
    if Y is None:
        return distance_matrix(as_asked(ExactSource.of(rows), rows, relative))
    others = as_rows(Y)
    others.require_columns(rows.columns)
    if rows.n_columns != others.n_columns:
        raise ValueError(f"X has {rows.n_columns} columns and Y has {others.n_columns}: they must be equal.")
    source = ExactSource.of(others)
    return distance_matrix(as_asked(source.comparable(rows), rows, relative), as_asked(source, others, relative))

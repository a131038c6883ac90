"""The matrix of exact distances."""

from typing import Any

import numpy as np

from cabin.data.conversion import is_frame, reading_of
from cabin.distances.matrix import distance_matrix
from cabin.exact.measure import ExactMeasure, checked_data, exact_source


def hamming(X: Any, Y: Any = None, relative: bool = False, skip_missing: bool | None = None) -> np.ndarray:
    """The exact Hamming distance from each row of ``X`` to each row of ``Y`` (or of ``X``), as int32.

    It is the number of attributes in which two rows differ. A missing value (in a matrix, 0 or NaN)
    differs from every present one and equals another missing one. Tables are matched by column name.

    With ``relative``, it is divided by the number of values that the two rows have between them, and is a float32
    from 0 to 1. Two empty rows are 0 apart. Use it where rows differ in length, as documents and cells do.

    With ``skip_missing``, only the attributes that both rows have are compared. If it is not given, alignments and
    VCF files from ``cabin.read`` are compared so, and all else is not. Relative distances keep their divisor.

    >>> hamming([[1, 0, 2], [1, 3, 4]], skip_missing=True).tolist()
    [[0, 1], [1, 0]]
    >>> hamming([[1, 0, 2], [1, 3, 4]]).tolist()
    [[0, 2], [2, 0]]
    >>> hamming([[1, 0, 2], [1, 3, 0]], relative=True).tolist()
    [[0.0, 0.5], [0.5, 0.0]]
    """
    # A DataFrame's cells are read as those of the other side's file were.
    rows = checked_data(X, skip_missing, reading_of(Y) if is_frame(X) else None)
    if Y is None:
        return distance_matrix(exact_source(rows, relative, skip_missing))
    others = checked_data(Y, skip_missing, rows.reading)
    others.require_columns(rows.columns)
    if rows.n_columns != others.n_columns:
        raise ValueError(f"X has {rows.n_columns} columns and Y has {others.n_columns}: they must be equal.")
    measure = ExactMeasure(others, relative, skip_missing)
    return distance_matrix(measure.source(rows), measure.source(others))

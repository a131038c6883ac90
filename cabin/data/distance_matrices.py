"""Tell that a matrix holds distances already. Comparing its lines would give numbers that mean nothing."""

from typing import Any

import numpy as np

# So many of the first rows and columns are looked at.
CORNER = 20
_FEWEST_IN_MEMORY = 4


def is_distance_matrix(matrix: np.ndarray, is_named_so: bool = False) -> bool:
    """Judge by the first rows and columns. One of only 0 and 1 may be a network, whose rows are worth comparing."""
    corner = matrix[:CORNER, :CORNER].astype(float)
    square = np.nan_to_num(corner)
    if (
        square.shape[0] != square.shape[1]
        or len(square) < (2 if is_named_so else 3)
        or square.diagonal().any()
        or square.min() < 0
    ):
        return False
    one_half_is_blank = not (np.triu(square).any() and np.tril(square).any()) and bool(np.isnan(corner).any())
    return (np.allclose(square, square.T) or one_half_is_blank) and (is_named_so or not np.isin(square, (0, 1)).all())


def refuse_distances(X: Any) -> None:
    """Check an array. A few small numbers, or many zeros, may be symmetric by chance."""
    shape: tuple[int, ...] = getattr(X, "shape", ())
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < _FEWEST_IN_MEMORY:
        return
    corner = np.asarray(X[:CORNER, :CORNER])
    if corner.dtype.kind in "iuf" and 2 * np.count_nonzero(corner) > corner.size and is_distance_matrix(corner):
        raise ValueError(
            "This is a distance matrix: it is symmetric, with 0 on its diagonal. Pass the rows that it was worked out "
            "from. If it is data after all, pass it as a sparse matrix."
        )

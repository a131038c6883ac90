"""Matrices in which 0 is a value, and only NaN is missing. The two trade places, since a stored 0 means missing."""

import math
from typing import Any

import numpy as np
import scipy.sparse as sp

from cabin.data.reading import Reading
from cabin.support.memory import allocate

# Codes that no count or dosage has.
ZERO = -(2**31)
NOT_A_NUMBER = -(2**31) + 1
_TOO_WIDE = "A matrix that has both 0 and NaN cannot stay sparse. If both mean missing, replace its NaN by 0."


def reading_of_dosages(n_columns: int) -> Reading:
    return Reading().changed(keep_zeros=True, n_columns=n_columns, texts={ZERO: "0"})


def _gaps(array: np.ndarray) -> np.ndarray:
    """Mark NaN, and what stands for it in a masked array or an array of objects."""
    values = np.ma.getdata(array)
    gaps = np.ma.getmaskarray(array) | (values != values)
    return gaps | (values == None) if values.dtype == object else gaps  # noqa: E711


def _stored_values(X: Any) -> np.ndarray:
    if not sp.issparse(X):
        return np.asanyarray(X)
    return X.data if X.format in ("csr", "csc", "coo") else X.tocsr().data


def _has_gaps(values: np.ndarray) -> bool:
    return (values.dtype.kind in "fO" or np.ma.isMaskedArray(values)) and bool(_gaps(values).any())


def _has_zeros(X: Any, values: np.ndarray) -> bool:
    return (sp.issparse(X) and len(values) < math.prod(X.shape)) or bool(np.ma.filled(values == 0, False).any())


def holds_dosages(*matrices: Any) -> bool:
    """Say whether these have both 0 and NaN between them. Nobody writes missing in two ways, so 0 is then a value."""
    values = list(map(_stored_values, matrices))
    return any(map(_has_gaps, values)) and any(map(_has_zeros, matrices, values))


def with_zeros_kept(X: Any) -> np.ndarray:
    """Make a dense array of codes from a matrix, in which NaN stands for itself or is NOT_A_NUMBER."""
    array = X.toarray(out=allocate(X.shape, X.dtype, _TOO_WIDE, zeroed=True)) if sp.issparse(X) else np.asanyarray(X)
    if array.dtype.kind not in "biufO":
        return array
    values = np.ma.getdata(array)
    return np.where(_gaps(array) | (values == np.int64(NOT_A_NUMBER)), 0, np.where(values == 0, np.int64(ZERO), values))


def as_dosages(codes: sp.csr_matrix) -> sp.csr_matrix:
    """Turn a few rows of codes back into what ``with_zeros_kept`` was given."""
    dense = codes.toarray()
    return sp.csr_matrix(np.where(dense == 0, np.nan, np.where(dense == ZERO, 0, dense)))

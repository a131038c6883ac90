"""Matrices in which 0 is a value, and only NaN is missing. The two trade places, since a stored 0 means missing."""

import numpy as np
import scipy.sparse as sp

# Codes that no count or dosage has.
ZERO, NOT_A_NUMBER = -(2**31), -(2**31) + 1
BOTH_ARE_MISSING = "0 and NaN both occur, and both are read as missing. If 0 is a value, as in dosages of alleles, "


def with_zeros_kept(values: np.ndarray) -> sp.csr_matrix:
    """Of a dense array, in which NaN stands for itself or is NOT_A_NUMBER."""
    is_missing = (values == NOT_A_NUMBER) | (values != values)
    return sp.csr_matrix(np.where(is_missing, 0, np.where(values == 0, np.int64(ZERO), values)))

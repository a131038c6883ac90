"""A sparse matrix times a few dense columns, on all threads."""

import numpy as np
import scipy.sparse as sp

from cabin.kernels.jit import kernel
from cabin.kernels.lanes import add_scaled, load, repeat, store
from cabin.kernels.threads import over_ranges

_LANES = 8


@kernel
def _rows_of_product(
    indptr: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    dense: np.ndarray,
    out: np.ndarray,
    start: int,
    stop: int,
) -> None:
    for row in range(start, stop):
        for part in range(out.shape[1] // _LANES):
            total = repeat(0)
            for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                total = add_scaled(total, load(dense, indices[at] * (out.shape[1] // _LANES) + part), values[at])
            store(out, row * (out.shape[1] // _LANES) + part, total)


def product(sparse: sp.csr_matrix, dense: np.ndarray) -> np.ndarray:
    """In single precision."""
    padded = np.zeros((len(dense), -(-dense.shape[1] // _LANES) * _LANES), np.float32)
    padded[:, : dense.shape[1]] = dense
    out = np.empty((sparse.shape[0], padded.shape[1]), np.float32)
    arguments = (sparse.indptr, sparse.indices, sparse.data, padded, out)
    over_ranges(lambda *part: _rows_of_product(*arguments, *part), len(out), sparse.nnz)
    return out[:, : dense.shape[1]]

"""Rows that have near neighbours, and how many of those a search found."""

import numpy as np
import scipy.sparse as sp


def family_rows(n_rows, seed):
    """Each row joins three of 900 fragments of 8 columns, and has a few more columns of its own."""
    generator = np.random.default_rng(seed)
    fragments = generator.integers(4000, size=(900, 8))
    chosen = (900 * generator.random((n_rows, 3)) ** 2).astype(int)
    columns = np.hstack([fragments[chosen].reshape(n_rows, -1), generator.integers(4000, size=(n_rows, 3))])
    starts = np.arange(n_rows + 1) * columns.shape[1]
    rows = sp.csr_matrix((np.ones(columns.size, np.int32), columns.ravel(), starts), (n_rows, 4000))
    rows.sum_duplicates()
    return rows


def recall_of(found, true):
    return (found.distances <= true.distances[:, -1:]).mean()

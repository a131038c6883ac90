"""The mathematics of `mca`, without ever forming the dense matrix of residuals."""

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, eigsh

from baselines.correspondence import Correspondence
from baselines.selection import used_columns

# The longest side for which a dense Gram matrix is built (0.8 GB). Beyond it, Lanczos iteration is used.
_LARGEST_GRAM = 10_000


def _inverse_roots(masses: np.ndarray) -> np.ndarray:
    return np.divide(1, np.sqrt(masses), out=np.zeros_like(masses), where=masses > 0)


def _leading_eigenpairs(scaled: sp.csr_matrix, trivial: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Of scaled·scaledᵀ − trivial·trivialᵀ, largest first. Removing that factor is what centring does."""
    n = scaled.shape[0]
    if n <= _LARGEST_GRAM or k >= n - 1:
        gram = np.empty((n, n))
        transposed = scaled.T.tocsr()
        for start in range(0, n, 512):
            block = slice(start, start + 512)
            gram[block] = (scaled[block] @ transposed).toarray() - np.outer(trivial[block], trivial)
        values, vectors = scipy.linalg.eigh(gram.T, subset_by_index=(max(0, n - k), n - 1), overwrite_a=True)
    else:
        operator = LinearOperator((n, n), lambda x: scaled @ (scaled.T @ x) - trivial * (trivial @ x), dtype=float)
        values, vectors = eigsh(operator, k, which="LA", v0=np.random.default_rng(0).normal(size=n))
    return np.maximum(values[::-1], 0), vectors[:, ::-1]


class SparseMCA(Correspondence):
    label = "MCA, sparse"

    def row_scores(self, table: sp.csr_matrix, n_variables: int) -> np.ndarray:
        shares = used_columns(table)[0] / table.sum()
        row_masses, column_masses = (np.asarray(shares.sum(axis)).ravel() for axis in (1, 0))
        row_scale = _inverse_roots(row_masses)
        scaled = (sp.diags(row_scale) @ shares @ sp.diags(_inverse_roots(column_masses))).tocsr()
        if scaled.shape[0] <= scaled.shape[1]:
            inertias, left = _leading_eigenpairs(scaled, np.sqrt(row_masses), self.dim)
        else:
            inertias, right = _leading_eigenpairs(scaled.T.tocsr(), np.sqrt(column_masses), self.dim)
            left = scaled @ right * _inverse_roots(inertias)
        if self.benzecri:
            inertias = (np.maximum(inertias - 1 / n_variables, 0) * n_variables / (n_variables - 1)) ** 2
        # As in the package, the tolerance is ignored if even the first factor is below it.
        kept = (inertias >= self.tolerance) | (inertias[0] < self.tolerance)
        return row_scale[:, None] * left[:, kept] * np.sqrt(inertias[kept])

"""What the methods that keep some of the original attributes have in common."""

from abc import abstractmethod

import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding, Method
from cabin.exact import hamming


def used_columns(X: sp.csr_matrix) -> tuple[sp.csr_matrix, np.ndarray]:
    """The matrix without the empty columns, for which no method is charged, and the numbers of those left."""
    if X.shape[1] > 8 * X.nnz:
        used, columns = np.unique(X.indices, return_inverse=True)
    else:
        present = np.bincount(X.indices, minlength=X.shape[1]) > 0
        used = np.flatnonzero(present)
        columns = (np.cumsum(present) - 1)[X.indices]
    return sp.csr_matrix((X.data, columns, X.indptr), shape=(X.shape[0], len(used))), used


class Selection(Method):
    output = "categories"
    deterministic = True

    def max_dim(self, n_rows: int, n_columns: int) -> int:
        return n_columns

    @abstractmethod
    def merits(self, X: sp.csr_matrix, labels: np.ndarray | None) -> np.ndarray:
        """A score for each column. The highest are kept; NaN is last."""

    def candidates(self, X: sp.csr_matrix) -> sp.csr_matrix:
        """The columns to score. Empty ones would rank last, and are included only to make up the number."""
        used = used_columns(X)[0]
        return sp.csr_matrix((used.data, used.indices, used.indptr), shape=(X.shape[0], max(used.shape[1], self.dim)))

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        self.n_columns, candidates = X.shape[1], self.candidates(X)
        # Rounded, so that ties go to the earlier column and not to rounding noise.
        order = np.argsort(-self.merits(candidates, labels).round(10), kind="stable")
        return Embedding.of_categories(candidates[:, np.sort(order[: self.dim])])


class Kendall(Selection):
    """Keeps the least redundant attributes: those with the lowest mean |τ| against the ones that vary."""

    estimates_hamming = True

    @abstractmethod
    def redundancy(self, X: sp.csr_matrix) -> np.ndarray:
        """Each column's sum of |τ-b| with the other columns; NaN if it is constant."""

    def merits(self, X: sp.csr_matrix, labels: np.ndarray | None) -> np.ndarray:
        totals = self.redundancy(X)
        return -totals / max(1, np.isfinite(totals).sum() - 1)

    def distances(self, embedding: Embedding) -> np.ndarray:
        return (hamming(embedding.values) * (self.n_columns / self.dim)).astype(np.float32)

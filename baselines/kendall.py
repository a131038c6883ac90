"""What the two implementations of selection by Kendall's τ have in common."""

from abc import abstractmethod

import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding
from baselines.selection import Selection
from cabin.exact import hamming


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

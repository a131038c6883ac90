"""Feature hashing, allowing for differences that share a bucket or cancel in it."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from baselines.fh import FeatureHashing
from baselines.method import Embedding

_PAIRS = 500
# Sums are taken modulo this, which only very large codes reach.
_MODULUS = 1024
# The loads, in differences a bucket, at which the chance of an equal bucket is tabulated.
_LOADS = np.append(0, np.geomspace(1e-5, 1000, 1000))


class CorrectedFH(FeatureHashing):
    """It inverts the chance that the differences in a bucket add up to 0, and learns their sizes from pairs of rows."""

    label = "FH, corrected"
    in_paper = False

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        seen = (X if self.training is None else self.training).astype(np.int64)
        firsts, seconds = np.random.default_rng(self.seed).integers(seen.shape[0], size=(2, _PAIRS))
        sizes = (seen[firsts] - seen[seconds]).data
        counts = np.bincount(np.append(sizes[sizes != 0], 1) % _MODULUS, minlength=_MODULUS)
        # The differences in a bucket are Poisson in number, so their sum has the transform exp(load × (one's − 1)).
        transform = np.fft.fft(counts / counts.sum()).real
        self._differing_shares = 1 - np.exp(np.outer(_LOADS, transform - 1)).mean(axis=1)
        self._farthest = 2 * int(np.diff(X.indptr).max())
        return replace(super().reduce(X, labels), model_bytes=8 * int(np.count_nonzero(counts)))

    def distances(self, embedding: Embedding) -> np.ndarray:
        loads = np.interp(np.arange(self.dim + 1) / self.dim, self._differing_shares, _LOADS)
        estimates = np.minimum(self.dim * loads, self._farthest).astype(np.float32)
        return estimates[super().distances(embedding).astype(np.int64)]

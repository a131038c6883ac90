"""``cabin.Index``, in each of its forms."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from baselines.search.engine import Engine
from cabin.search.index import Index
from cabin.sketches.calibrated.estimator import CalibratedSketch


class Exact(Engine):
    label = "Ours, exact"

    def build(self, X: sp.csr_matrix) -> None:
        self._index = Index(X, relative=True)

    def search(self, queries: sp.csr_matrix, k: int) -> np.ndarray:
        return self._index.nearest(queries, k).indices


class WithRecall(Exact):
    label = "Ours, to a promised recall"
    setting = "recall"

    def build(self, X: sp.csr_matrix) -> None:
        """The time to build counts one tuning."""
        self._rows = X
        self.use(self.sweep[0])

    def use(self, value: Any) -> None:
        self._index = Index(self._rows, relative=True, recall=value)


class Sketched(Exact):
    label = "Ours, calibrated sketches"

    def build(self, X: sp.csr_matrix) -> None:
        self._index = Index(CalibratedSketch(self.dim, random_state=self.seed).fit_sketch(X), relative=True)


class Reranked(Engine):
    label = "Ours, sketches and a rerank"
    setting = "candidates"

    def build(self, X: sp.csr_matrix) -> None:
        self._index = Index(CalibratedSketch(self.dim, random_state=self.seed).fit_sketch(X), rerank=X, relative=True)
        # An index with a rerank is laid out by its first search, which is part of the building.
        self._index.nearest(X[:1], 1, candidates=1)

    def search(self, queries: sp.csr_matrix, k: int) -> np.ndarray:
        return self._index.nearest(queries, k, candidates=max(self.value, k)).indices

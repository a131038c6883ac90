"""Cabin with BinEm's random bits, the paper's ψ, drawn some other way."""

from abc import abstractmethod

import numpy as np
import scipy.sparse as sp

from baselines.cabin import CabinMethod
from baselines.method import Embedding
from cabin.inputs.conversion import as_rows
from cabin.sketches.cabin.estimator import BinSketch
from cabin.sketches.sketches import Sketches


class OtherPsi(CabinMethod):
    in_paper = False
    second_step = False

    @abstractmethod
    def kept_values(self, categories: np.ndarray) -> np.ndarray:
        """Which stored values become 1."""

    def sketch(self, X: sp.csr_matrix) -> Sketches:
        rows = as_rows(X)
        return BinSketch(self.dim, self.seed).fit_sketch(rows.where(self.kept_values(rows.categories)))

    def distances(self, embedding: Embedding) -> np.ndarray:
        return 2 * super().distances(embedding)

    def standard_errors(self) -> None:
        return None

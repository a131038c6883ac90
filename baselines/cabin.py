"""The paper's method, through the library's public class."""

import warnings

import numpy as np
import scipy.sparse as sp

from baselines.bitsketch import BitSketch
from baselines.method import Embedding
from cabin.sketches.cabin.estimator import BinSketch, Cabin
from cabin.sketches.sketches import Sketches
from cabin.sketches.source import SaturationWarning


class CabinMethod(BitSketch):
    label = "Cabin"
    in_paper = True

    def sketch(self, X: sp.csr_matrix) -> Sketches:
        sketcher = Cabin if self.apply_binem else BinSketch
        return sketcher(self.dim, self.seed).fit_sketch(X)

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        self.sketches = self.sketch(X)
        recipe = self.sketches.recipe
        return Embedding(self.sketches.packed, self.dim, self.dim, recipe.model_bytes, recipe.side_bytes)

    def distances(self, embedding: Embedding) -> np.ndarray:
        # The experiments try sizes that are too small on purpose.
        with warnings.catch_warnings(action="ignore", category=SaturationWarning):
            return self.sketches.distances()

    def relative_distances(self) -> np.ndarray | None:
        with warnings.catch_warnings(action="ignore", category=SaturationWarning):
            return self.sketches.distances(relative=True)

    def standard_errors(self) -> np.ndarray | None:
        return self.sketches.standard_errors()

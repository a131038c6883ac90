"""Our sketch for near-duplicates, through the library's public class."""

from dataclasses import dataclass

import scipy.sparse as sp

from baselines.cabin import CabinMethod
from cabin.sketches.parity.estimator import ParitySketch
from cabin.sketches.sketches import Sketches


@dataclass
class Parity(CabinMethod):
    cell_bits: int = 5
    by_element: bool = False

    label = "Parity"
    in_paper = False
    # Two buckets of any width.
    min_dim = 16

    def sketch(self, X: sp.csr_matrix) -> Sketches:
        return ParitySketch(self.dim, self.seed, cell_bits=self.cell_bits, by_element=self.by_element).fit_sketch(X)

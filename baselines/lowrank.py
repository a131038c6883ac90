"""Our sketch for ordinary neighbours at few bits, through the library's public class."""

import scipy.sparse as sp

from baselines.cabin import CabinMethod
from cabin.sketches.learning import MIN_BITS
from cabin.sketches.lowrank.estimator import LowRankSketch
from cabin.sketches.sketches import Sketches


class LowRank(CabinMethod):
    label = "Low-rank"
    in_paper = False
    min_dim = MIN_BITS

    def sketch(self, X: sp.csr_matrix) -> Sketches:
        model = LowRankSketch(self.dim, self.seed)
        return model.fit_sketch(X) if self.training is None else model.fit(self.training).sketch(X)

"""Our data-aware sketch, through the library's public class. Fitting counts as part of the reduction."""

import scipy.sparse as sp

from baselines.cabin import CabinMethod
from cabin.sketches.calibrated.estimator import CalibratedSketch
from cabin.sketches.learning import MIN_BITS
from cabin.sketches.sketches import Sketches


class Calibrated(CabinMethod):
    label = "Calibrated"
    in_paper = False
    min_dim = MIN_BITS

    def sketch(self, X: sp.csr_matrix) -> Sketches:
        model = CalibratedSketch(self.dim, self.seed)
        return model.fit_sketch(X) if self.training is None else model.fit(self.training).sketch(X)

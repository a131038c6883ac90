"""Our spectral clustering, through the library's public class: of the data itself, and of calibrated sketches."""

import numpy as np
import scipy.sparse as sp

from baselines.calibrated import Calibrated
from baselines.method import Embedding, Method
from cabin.clustering.spectral.estimator import SpectralClustering


class Spectral(Method):
    label = "Spectral, full data"
    output = "categories"
    fixed_size = True

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        return Embedding.of_categories(X)

    def clusters(self, embedding: Embedding, k: int) -> np.ndarray:
        return SpectralClustering(k, random_state=self.seed).fit_predict(embedding.values)


class SpectralOfSketches(Calibrated):
    label = "Spectral, calibrated"

    def clusters(self, embedding: Embedding, k: int) -> np.ndarray:
        return SpectralClustering(k, random_state=self.seed).fit_predict(self.sketches)

"""Our default way to cluster, through the library's public class."""

import numpy as np

from baselines.method import Embedding
from baselines.spectral import Spectral
from cabin.clustering.bottleneck.estimator import Clustering


class Bottleneck(Spectral):
    label = "Bottleneck, full data"

    def clusters(self, embedding: Embedding, k: int) -> np.ndarray:
        # The other methods must place every row, so those that are set apart join the largest cluster.
        return np.maximum(Clustering(k, random_state=self.seed).fit_predict(embedding.values), 0)

"""What five lines of scikit-learn would do: sublinear tf-idf, LSA, rows of unit length, and k-means."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from sklearn.cluster import KMeans
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.preprocessing import normalize

from baselines.method import Embedding, Method, Skip
from baselines.selection import used_columns


@dataclass
class LSAPipeline(Method):
    components: int = 50

    label = "tf-idf and LSA"
    output = "reals"
    fixed_size = True
    needs_non_negative = True

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        weighted = TfidfTransformer(sublinear_tf=True).fit_transform(used_columns(X)[0])
        components = min(self.components, min(weighted.shape) - 1)
        if components < 1:
            raise Skip(f"{self.label} needs two rows and two columns that are in use")
        return Embedding.of_reals(normalize(TruncatedSVD(components, random_state=self.seed).fit_transform(weighted)))

    def clusters(self, embedding: Embedding, k: int) -> np.ndarray:
        return KMeans(k, n_init=10, random_state=self.seed).fit_predict(embedding.values)

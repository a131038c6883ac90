"""The control with no sketch at all: guess the distance from the two rows' lengths."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding, Method
from cabin.exact import hamming
from cabin.inputs.conversion import as_rows


@dataclass
class DensityOnly(Method):
    """n_u + n_v − c·n_u·n_v, with c fitted by least squares on the pairs of ``fit_rows`` sampled rows."""

    fit_rows: int = 1000

    label = "Row lengths only"
    output = "categories"
    estimates_hamming = True
    fixed_size = True
    keeps_duplicates = False

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        seen = X if self.training is None else self.training
        sample = seen[np.random.default_rng(self.seed).permutation(seen.shape[0])[: self.fit_rows]]
        sampled = as_rows(sample).lengths.astype(np.float64)
        overlaps = np.add.outer(sampled, sampled) - hamming(sample)
        products = np.outer(sampled, sampled)
        np.fill_diagonal(products, 0)
        self.constant = (overlaps * products).sum() / max((products**2).sum(), 1)
        return Embedding.of_categories(sp.csr_matrix(as_rows(X).lengths[:, None]))

    def distances(self, embedding: Embedding) -> np.ndarray:
        lengths = embedding.values.toarray().ravel().astype(np.float32)
        guesses = np.add.outer(lengths, lengths) - np.float32(self.constant) * np.outer(lengths, lengths)
        np.fill_diagonal(guesses, 0)
        return np.maximum(guesses, 0, out=guesses)

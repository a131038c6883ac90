"""Hamming LSH: BinEm, then a sample of the attributes."""

import numpy as np
import scipy.sparse as sp

from baselines.bitsketch import BitSketch
from baselines.method import Embedding
from cabin.inputs.conversion import as_rows
from cabin.kernels.hashing import combine, psi_bit, seed_key, set_bit
from cabin.kernels.jit import kernel


@kernel
def _sampled_bits(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, sample: np.ndarray,
    kept_values: bool, out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    key = seed_key(seed)
    always = np.uint64(not kept_values)
    # Chained on the attribute's low bits: a table over all columns would grow with the dimension.
    heads = np.full(2**15, -1, np.int32)
    following = np.empty(len(sample), np.int32)
    for position in range(len(sample)):
        slot = sample[position] & (len(heads) - 1)
        following[position] = heads[slot]
        heads[slot] = position
    for row in range(start, stop):
        bits = out[row]
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            position = heads[np.uint64(attributes[at] & (len(heads) - 1))]
            while position >= 0 and sample[position] != attributes[at]:
                position = following[position]
            if position >= 0:
                set_bit(bits, np.uint64(position), psi_bit(combine(key, attributes[at]), categories[at]) | always)


class HammingLSH(BitSketch):
    label = "H-LSH"
    in_paper = True

    def max_dim(self, n_rows: int, n_columns: int) -> int:
        return n_columns

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        self.n_columns = X.shape[1]
        self.sample = np.random.default_rng(self.seed).choice(self.n_columns, self.dim, replace=False)
        return self.fill_bits(_sampled_bits, as_rows(X), self.sample, self.apply_binem)

    def distances(self, embedding: Embedding) -> np.ndarray:
        return super().distances(embedding) * (self.binem_scale * self.n_columns / self.dim)

"""Binary Compression Scheme: BinEm, then the parity of each bucket."""

import numpy as np
import scipy.sparse as sp

from baselines.bitsketch import BitSketch
from baselines.method import Embedding
from cabin.inputs.conversion import as_rows
from cabin.kernels.hashing import bucket, combine, psi_bit, seed_key
from cabin.kernels.jit import kernel


@kernel
def _parities(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, dim: int,
    kept_values: bool, out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    key = seed_key(seed)
    always = np.uint64(not kept_values)
    for row in range(start, stop):
        bits = out[row]
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            hashed = combine(key, attributes[at])
            position = bucket(hashed, dim)
            kept = psi_bit(hashed, categories[at]) | always
            bits[position >> np.uint64(3)] ^= np.uint8(kept << (position & np.uint64(7)))


class BCS(BitSketch):
    label = "BCS"
    in_paper = True

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        return self.fill_bits(_parities, as_rows(X), self.dim, self.apply_binem)

    def distances(self, embedding: Embedding) -> np.ndarray:
        return self.binem_scale * self.binary_distances(super().distances(embedding))

    def binary_distances(self, differing: np.ndarray) -> np.ndarray:
        """The distance between the binary rows, from that between their sketches."""
        return differing

"""Algorithm 1 as printed: one random bit per category, shared by all attributes."""

import numpy as np

from baselines.other_psi import OtherPsi
from cabin.kernels.hashing import hash_values


class CabinSharedPsi(OtherPsi):
    label = "Cabin, shared ψ"

    def kept_values(self, categories: np.ndarray) -> np.ndarray:
        # The lowest bit, since π uses the high ones.
        return (hash_values(categories, np.uint64(self.seed)) & np.uint64(1)).astype(bool)

"""The authors' notebook: a fresh random bit for every cell, so that equal rows get different sketches."""

import numpy as np

from baselines.other_psi import OtherPsi


class CabinCellCoin(OtherPsi):
    label = "Cabin, coin per cell"
    keeps_duplicates = False

    def kept_values(self, categories: np.ndarray) -> np.ndarray:
        return np.random.default_rng(self.seed).integers(2, size=len(categories), dtype=bool)

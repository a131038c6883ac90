"""The authors' notebook: a fresh coin for every cell, so that equal rows get different sketches."""

import numpy as np

from baselines.other_coins import OtherCoins


class CabinCellCoin(OtherCoins):
    label = "Cabin, coin per cell"
    keeps_duplicates = False

    def toss(self, categories: np.ndarray) -> np.ndarray:
        return np.random.default_rng(self.seed).integers(2, size=len(categories), dtype=bool)

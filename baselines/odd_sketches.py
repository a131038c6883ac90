"""Sketches in which each set element flips one bit: Odd Sketch (Mitzenmacher, Pagh and Pham) and GXBits.

Two rows' element sets differ in twice their Hamming distance, so z differing bits are expected where
z = Σ (1 − (1 − 2·p_i)^(2·HD)) / 2, if an element picks bit i with chance p_i.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from baselines.tuning import Codec, TunedForRange, element_hashes
from cabin.data.rows import Rows
from cabin.sketches.unions import bit_distances


@dataclass(frozen=True)
class Flips:
    # They sum to at most 1. The rest of the elements flip nothing.
    chances: np.ndarray
    seed: int
    # No estimate exceeds this, since a saturated pair's would be infinite.
    farthest: float
    parameters: str

    def __str__(self) -> str:
        return self.parameters

    def encode(self, rows: Rows) -> np.ndarray:
        width = len(self.chances) + 1
        picked = np.searchsorted(np.cumsum(self.chances), element_hashes(rows, self.seed) / 2**64)
        cells = np.repeat(np.arange(len(rows)), 2 * rows.lengths) * width + picked
        return (np.bincount(cells, minlength=len(rows) * width) % 2).astype(np.uint8).reshape(-1, width)[:, :-1]

    def distances(self, bits: np.ndarray) -> np.ndarray:
        grid = np.concatenate([[0], np.geomspace(0.25, self.farthest, 256)])
        decay = np.log(np.maximum(1 - 2 * self.chances, 1e-12))
        expected = -np.expm1(2 * np.outer(grid, decay)).sum(axis=1) / 2
        estimates = np.interp(np.arange(bits.shape[1] + 1), expected, grid).astype(np.float32)
        return estimates[bit_distances(np.packbits(bits, axis=1)).astype(np.int32)]


def _farthest(exact: np.ndarray) -> float:
    return max(1.0, float(exact.max()))


class OddSketch(TunedForRange):
    """Tuned: the share of the elements that are used, which trades noise for range."""

    label = "Odd Sketch"
    min_dim = 4

    def candidates(self, tuning: Rows, exact: np.ndarray, others: Rows) -> Iterator[Codec]:
        # The best share is near the one at which a typical pair differs in a quarter as many elements as bits.
        likely = self.dim / (4 * max(float(np.median(exact)), 1))
        for share in np.unique(np.minimum(likely * 2.0 ** np.arange(-5, 2, 0.5), 1)):
            yield Flips(np.full(self.dim, share / self.dim), self.seed, _farthest(exact), f"share={share:.3g}")


class GXBits(TunedForRange):
    """Tuned: the ratio of one bit's chance to the next's."""

    label = "GXBits"
    min_dim = 4

    def candidates(self, tuning: Rows, exact: np.ndarray, others: Rows) -> Iterator[Codec]:
        for halvings in (0, 1, 2, 4, 6, 8, 12, 16, 24):
            ratio = 0.5 ** (halvings / self.dim)
            chances = ratio ** np.arange(self.dim)
            yield Flips(chances / chances.sum(), self.seed, _farthest(exact), f"ratio={ratio:.5g}")

"""FSketch (Bera, Pratap and Verma): each cell sums its attributes' codes, at random weights, modulo a prime."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from baselines.tuning import Codec, TunedForRange, from_bits, to_bits
from cabin.data.rows import Rows
from cabin.exact import hamming
from cabin.kernels.hashing import hash_values

_SMALL_PRIMES = (2, 3, 5, 7, 11, 17, 31)
# Larger codes are taken modulo a prime above this, which all but never makes two of them equal.
_LARGEST_CODE = 2**20


def _prime_above(number: int) -> int:
    return next(n for n in itertools.count(max(number + 1, 2)) if all(n % f for f in range(2, math.isqrt(n) + 1)))


@dataclass(frozen=True)
class Sums:
    prime: int
    n_bits: int
    seed: int
    # No estimate exceeds this, since a saturated pair's would be infinite.
    farthest: float

    def __str__(self) -> str:
        return f"prime={self.prime}, cells={self.n_cells}"

    @cached_property
    def _grouping(self) -> tuple[int, int, int]:
        """(groups, cells in each, its bits). A group is one number in base ``prime``, so that few bits are wasted."""
        sizes = range(1, int(62 / math.log2(self.prime)) + 1)
        widths = {size: (self.prime**size - 1).bit_length() for size in sizes}
        size = max(sizes, key=lambda size: self.n_bits // widths[size] * size)
        return self.n_bits // widths[size], size, widths[size]

    @property
    def n_cells(self) -> int:
        return self._grouping[0] * self._grouping[1]

    def encode(self, rows: Rows) -> np.ndarray:
        n_groups, size, width = self._grouping
        hashes = hash_values(rows.attributes, np.uint64(self.seed))
        cells = np.repeat(np.arange(len(rows)), rows.lengths) * self.n_cells + (hashes % self.n_cells).astype(np.int64)
        terms = ((hashes >> 32) % self.prime).astype(np.int64) * (rows.categories % self.prime) % self.prime
        sums = np.bincount(cells, terms, len(rows) * self.n_cells).astype(np.int64) % self.prime
        return to_bits(
            sums.reshape(len(rows), n_groups, size) @ self.prime ** np.arange(size), np.full(n_groups, width)
        )

    def distances(self, bits: np.ndarray) -> np.ndarray:
        (n_groups, size, width) = self._grouping
        d = self.n_cells
        cells = from_bits(bits, np.full(n_groups, width))[:, :, None] // self.prime ** np.arange(size) % self.prime
        untouched = np.maximum(1 - np.arange(d + 1) / (d * (1 - 1 / self.prime)), 1e-300)
        estimates = np.minimum(np.abs(np.log(untouched) / math.log1p(-1 / d)), self.farthest).astype(np.float32)
        return estimates[hamming(cells.reshape(len(bits), d))]


class FSketch(TunedForRange):
    """Tuned: the prime. Its authors take one above every code. A smaller one hides more, but gives more cells."""

    label = "FSketch"
    min_dim = 4

    def candidates(self, tuning: Rows, exact: np.ndarray, others: Rows) -> Iterator[Codec]:
        largest = max(int(np.abs(rows.categories).max(initial=1)) for rows in (tuning, others))
        for prime in sorted({*_SMALL_PRIMES, _prime_above(min(largest, _LARGEST_CODE))}):
            codec = Sums(prime, self.dim, self.seed, max(1.0, float(exact.max())))
            if codec.n_cells > 1:
                yield codec

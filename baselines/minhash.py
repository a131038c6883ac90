"""b-bit MinHash (Li and König) of a row's set elements, beside its length."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from baselines.tuning import Codec, Tuned, element_hashes, from_bits, length_bits, to_bits
from cabin.data.rows import Rows
from cabin.exact import hamming
from cabin.kernels.jit import kernel
from cabin.kernels.threads import over_ranges


@kernel
def _minima(indptr: np.ndarray, elements: np.ndarray, keys: np.ndarray, out: np.ndarray, start: int, stop: int) -> None:
    """Each row's least hash under each key. The arithmetic is in 32 bits, so that it vectorises."""
    for row in range(start, stop):
        least = out[row]
        for element in elements[indptr[row] : indptr[row + 1]]:
            for at in range(len(keys)):
                hashed = np.uint32(np.uint32(element ^ keys[at]) * np.uint32(0x9E3779B1))
                hashed = np.uint32(np.uint32(hashed ^ (hashed >> np.uint32(15))) * np.uint32(0x85EBCA77))
                least[at] = min(least[at], hashed)


def least_hashes(rows: Rows, n_hashes: int, seed: int) -> np.ndarray:
    keys = np.random.default_rng(seed).integers(2**32, size=n_hashes, dtype=np.uint32)
    minima = np.full((len(rows), n_hashes), 2**32 - 1, np.uint32)
    arguments = (2 * rows.indptr, element_hashes(rows, seed).astype(np.uint32), keys, minima)
    over_ranges(lambda *part: _minima(*arguments, *part), len(rows), len(rows.attributes) * n_hashes)
    return minima


@dataclass(frozen=True)
class Signatures:
    b: int
    n_hashes: int
    length_bits: int
    seed: int

    def __str__(self) -> str:
        return f"b={self.b}, hashes={self.n_hashes}"

    @property
    def _widths(self) -> np.ndarray:
        return np.array([self.length_bits, *[self.b] * self.n_hashes])

    def encode(self, rows: Rows) -> np.ndarray:
        minima = least_hashes(rows, self.n_hashes, self.seed)
        lengths = np.minimum(rows.lengths, 2**self.length_bits - 1)
        return to_bits(np.column_stack([lengths, minima % 2**self.b]), self._widths)

    def distances(self, bits: np.ndarray) -> np.ndarray:
        numbers = from_bits(bits, self._widths)
        by_chance = 2.0**-self.b
        lengths = numbers[:, 0].astype(np.float32)
        jaccard = np.maximum((1 - np.arange(self.n_hashes + 1) / self.n_hashes - by_chance) / (1 - by_chance), 0)
        shares = ((1 - jaccard) / (1 + jaccard)).astype(np.float32)
        estimates = np.add.outer(lengths, lengths) * shares[hamming(numbers[:, 1:])]
        return np.maximum(estimates, np.abs(np.subtract.outer(lengths, lengths)))


class MinHash(Tuned):
    """Tuned: the bits that are kept of each hash."""

    label = "b-bit MinHash"
    min_dim = 16

    def candidates(self, tuning: Rows, exact: np.ndarray, others: Rows) -> Iterator[Codec]:
        reserved = max(map(length_bits, (tuning, others)))
        for b in (1, 2, 3, 4, 5, 6, 8, 10):
            if self.dim - reserved >= b:
                yield Signatures(b, (self.dim - reserved) // b, reserved, self.seed)

"""SimHash with the estimator that its signs call for, in the same number of bits."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from baselines.simhash import projection_signs
from baselines.tuning import Codec, Tuned, element_hashes, from_bits, length_bits, to_bits
from cabin.data.rows import Rows
from cabin.kernels.threads import over_ranges
from cabin.sketches.unions import bit_distances


def element_signs(rows: Rows, n_signs: int, seed: int) -> np.ndarray:
    """Give the packed signs of random projections of each row's set of elements."""
    elements = element_hashes(rows, seed).view(np.int64)
    out = np.zeros((len(rows), (n_signs + 7) // 8), np.uint8)
    arguments = (2 * rows.indptr, elements, np.ones_like(elements), np.uint64(seed), n_signs, out)
    over_ranges(lambda *part: projection_signs(*arguments, *part), len(rows), len(elements) * n_signs // 16)
    return out


@dataclass(frozen=True)
class SignsAndLength:
    """The share of signs that differ gives the angle between two sets, and with their sizes that gives the overlap."""

    n_signs: int
    length_bits: int
    seed: int

    def __str__(self) -> str:
        return f"signs={self.n_signs}"

    def encode(self, rows: Rows) -> np.ndarray:
        lengths = np.minimum(rows.lengths, 2**self.length_bits - 1)
        signs = np.unpackbits(element_signs(rows, self.n_signs, self.seed), 1, self.n_signs, "little")
        return np.hstack([to_bits(lengths[:, None], np.array([self.length_bits])), signs])

    def distances(self, bits: np.ndarray) -> np.ndarray:
        lengths = from_bits(bits, np.array([self.length_bits]))[:, 0].astype(np.float32)
        differing = bit_distances(np.packbits(bits[:, self.length_bits :], axis=1, bitorder="little"))
        cosines = np.maximum(np.cos(differing * np.float32(np.pi / self.n_signs)), 0)
        overlaps = cosines * np.sqrt(np.outer(lengths, lengths))
        return np.add.outer(lengths, lengths) - 2 * np.minimum(overlaps, np.minimum.outer(lengths, lengths))


class CorrectedSimHash(Tuned):
    """The training rows decide only how many of the bits hold a row's length."""

    label = "SimHash, corrected"
    min_dim = 16

    def candidates(self, tuning: Rows, exact: np.ndarray, others: Rows) -> Iterator[Codec]:
        reserved = max(map(length_bits, (tuning, others)))
        if self.dim > reserved:
            yield SignsAndLength(self.dim - reserved, reserved, self.seed)

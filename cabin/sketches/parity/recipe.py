"""The parity sketch: each attribute XORs a hash of its value into one bucket of a few bits."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cabin.data.rows import Rows
from cabin.distances.matrix import distance_matrix
from cabin.kernels.hashing import bucket, combine, seed_key
from cabin.kernels.jit import inline, kernel
from cabin.kernels.threads import over_ranges
from cabin.sketches.parity.scoring import ParityScoring
from cabin.sketches.recipe import MAX_BITS, Recipe
from cabin.sketches.source import SketchSource
from cabin.sketches.unions import collision_variance
from cabin.support.options import is_count, option

CELL_BITS = 5
# A pair is in range if unrelated rows would differ in more buckets by this many standard deviations.
MARGIN = 4
_UNLIKELY = 1e-3


@dataclass(frozen=True, eq=False)
class ParityRecipe(Recipe):
    cell_bits: int

    algorithm = "parity"
    usual_bits = 1024
    # What rows share cancels by itself.
    takes_modes_of = "none"

    @staticmethod
    def learn(sparse: Rows, n_bits: int, seed: int, **options: Any) -> dict[str, Any]:
        cell_bits = options.get("cell_bits", CELL_BITS)
        if not (is_count(cell_bits) and cell_bits <= 8):
            raise ValueError(f"cell_bits must be a whole number from 1 to 8, got {cell_bits!r}.")
        least = 2 * cell_bits
        most = (MAX_BITS >> cell_bits) * cell_bits
        if not least <= n_bits <= most:
            limits = f"from {least} to {most:,} for buckets of {cell_bits} bits"
            raise ValueError(option("n_bits") + f" must be {limits}, got {n_bits}.")
        return {"cell_bits": int(cell_bits)}

    @property
    def n_buckets(self) -> int:
        return self.n_bits // self.cell_bits

    def encode(self, rows: Rows, out: np.ndarray) -> None:
        settings = (np.uint64(self.seed), self.n_buckets, self.cell_bits)
        arguments = (rows.indptr, rows.attributes, rows.categories, *settings, out)
        over_ranges(lambda *part: _parity_bits(*arguments, *part), len(rows), len(rows.attributes))

    @cached_property
    def _estimates(self) -> np.ndarray:
        """By the number of differing buckets, up to the first that is out of range.

        At distance h, that number is expected to be m·(1 − 2⁻ᵇ)·(1 − (1 − 1/m)ʰ) for m buckets of b bits.
        """
        m = self.n_buckets
        visible = 1 - 2.0**-self.cell_bits
        limit = max(1, math.floor(m * visible - MARGIN * math.sqrt(m * visible * (1 - visible))))
        hit = np.minimum(np.arange(limit + 1) / (m * visible), 1 - 0.5 / m)
        return (np.log1p(-hit) / math.log1p(-1 / m)).astype(np.float32)

    @property
    def max_distance(self) -> float:
        return float(self._estimates[-1])

    @cached_property
    def scoring(self) -> ParityScoring:
        return ParityScoring(self.n_buckets, self.cell_bits, self._estimates)

    def _spread(self, h: np.ndarray) -> np.ndarray:
        """Attributes collide in buckets, and a bucket that holds a difference hides it once in 2ᵇ times."""
        m = self.n_buckets
        hidden = m * -np.expm1(-h / m) * np.exp(2 * h / m) / (2**self.cell_bits - 1)
        return np.sqrt(collision_variance(h, m) + hidden)

    def _expected_share(self, h: np.ndarray) -> np.ndarray:
        """Of the buckets that differ."""
        return (1 - 2.0**-self.cell_bits) * -np.expm1(h * math.log1p(-1 / self.n_buckets))

    def _chance_of_at_most(self, counts: np.ndarray, h: np.ndarray) -> np.ndarray:
        """Give the chance that a pair at distance ``h`` differs in no more than so many buckets."""
        # Imported late, since the command never needs it.
        from scipy.special import ndtr

        means = self.n_buckets * self._expected_share(h)
        deviations = (self.n_buckets * self._expected_share(1.001 * h) - means) / (0.001 * h) * self._spread(h)
        return ndtr((counts + 0.5 - means) / np.maximum(deviations, 1e-3))

    @cached_property
    def _errors(self) -> np.ndarray:
        """By the number of differing buckets. It is infinite where a pair that is out of range could have as few."""
        h = self._estimates.astype(float)
        if_beyond = self._chance_of_at_most(np.arange(len(h)), h[-1:])
        n_sure = max(1, int(np.count_nonzero(if_beyond < _UNLIKELY)))
        # Taken at the far end of the 95% interval, since the spread grows fast.
        errors = self._spread(np.minimum(h + 1.96 * self._spread(h), 2 * h))
        errors[n_sure:] = np.inf
        # Where most pairs are farther, those that get an error are the lucky few. So near the edge the interval is
        # the one that holds given that a pair has got there.
        edge = np.flatnonzero(h[:n_sure] >= h[n_sure - 1] / 2)
        farther = np.linspace(0, 4 * h[-1], 400)[1:, None]
        at_most = self._chance_of_at_most(edge, farther)
        is_likely = (at_most >= 0.025 * at_most[:, -1:]) & (at_most[:, -1:] >= _UNLIKELY**2)
        errors[edge] = np.maximum(errors[edge], (np.where(is_likely, farther, 0).max(axis=0) - h[edge]) / 1.96)
        return errors.astype(np.float32)

    def standard_errors(self, packed: np.ndarray, others: np.ndarray) -> np.ndarray:
        out = distance_matrix(SketchSource(packed, self.scoring), SketchSource(others, self.scoring))
        for row in out:
            row[:] = self._errors[np.searchsorted(self._estimates, row)]
        return out

    def saturation(self, longest_row: int) -> str:
        return (
            f"Some pairs are beyond the range of these {self.n_bits:,}-bit parity sketches. They are given as "
            f"{self.max_distance:.2f}, which means about that far or farther, or as the relative distance 1. "
            "The range grows with " + option("n_bits") + "."
        )


@dataclass(frozen=True, eq=False)
class OddRecipe(ParityRecipe):
    """Odd Sketch (Mitzenmacher, Pagh and Pham) of a row's set elements: each flips one bit.

    A value that differs flips two bits, so that none is hidden, as one in a bucket may be.
    """

    algorithm = "odd"
    fewest_bits = 8

    @staticmethod
    def learn(sparse: Rows, n_bits: int, seed: int, **options: Any) -> dict[str, Any]:
        if options.get("cell_bits", CELL_BITS) != CELL_BITS:
            raise ValueError("With by_element there are no buckets: leave cell_bits out.")
        return {"cell_bits": 1}

    def encode(self, rows: Rows, out: np.ndarray) -> None:
        arguments = (rows.indptr, rows.attributes, rows.categories, np.uint64(self.seed), self.n_bits, out)
        over_ranges(lambda *part: _element_parities(*arguments, *part), len(rows), len(rows.attributes))

    def _expected_share(self, h: np.ndarray) -> np.ndarray:
        return -np.expm1(2 * h * math.log1p(-2 / self.n_bits)) / 2

    @cached_property
    def _estimates(self) -> np.ndarray:
        m = self.n_bits
        limit = max(1, math.floor(m / 2 - MARGIN * math.sqrt(m) / 2))
        return np.abs(np.log1p(-2 * np.arange(limit + 1) / m) / (2 * math.log1p(-2 / m))).astype(np.float32)

    def _spread(self, h: np.ndarray) -> np.ndarray:
        load = 8 * h / self.n_bits
        # One collision too many costs a whole unit, however unlikely it is.
        return np.sqrt(self.n_bits * (np.expm1(load) - load) / 16 + np.minimum(h, 1) / 16)


@inline
def _toggle(bits: np.ndarray, key: np.uint64, attribute: int, category: int, n_buckets: int, cell_bits: int) -> None:
    hashed = combine(key, attribute)
    position = bucket(hashed, n_buckets) * np.uint64(cell_bits)
    value = combine(hashed, category) >> np.uint64(64 - cell_bits) << (position & np.uint64(7))
    byte = position >> np.uint64(3)
    bits[byte] ^= np.uint8(value)
    # A bucket may straddle two bytes. In the last byte it cannot, and nothing is XORed.
    bits[min(byte + np.uint64(1), np.uint64(len(bits) - 1))] ^= np.uint8(value >> np.uint64(8))


@kernel
def _parity_bits(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, n_buckets: int,
    cell_bits: int, out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    key = seed_key(seed)
    for row in range(start, stop):
        bits = out[row]
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            _toggle(bits, key, attributes[at], categories[at], n_buckets, cell_bits)


@kernel
def _element_parities(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, n_bits: int,
    out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    key = seed_key(seed)
    for row in range(start, stop):
        bits = out[row]
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            hashed = combine(key, attributes[at])
            for position in (bucket(hashed, n_bits), bucket(combine(hashed, categories[at]), n_bits)):
                bits[position >> np.uint64(3)] ^= np.uint8(np.uint64(1) << (position & np.uint64(7)))

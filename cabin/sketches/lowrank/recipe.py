"""The low-rank sketch: a row's length, quantised scores, and private bits. docs/formats.md gives the layout."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from cabin.data.rows import Rows
from cabin.distances.matrix import distance_matrix
from cabin.exact import hamming
from cabin.kernels.hashing import set_bit
from cabin.kernels.jit import kernel
from cabin.kernels.products import product
from cabin.kernels.threads import split_range
from cabin.sketches.learning import LENGTH_BYTES, MIN_BITS, element_keys, length_code
from cabin.sketches.lowrank import fitting
from cabin.sketches.lowrank.scoring import HEADER_BYTES, VARIANCE, LowRankScoring
from cabin.sketches.recipe import PRICE, Recipe
from cabin.sketches.source import SketchSource

_VALUES_AT_A_TIME = 2**21


@dataclass(frozen=True, eq=False)
class LowRankRecipe(Recipe):
    n_private: int
    longest_tail: int
    # Of the private elements, then of those that have loadings.
    keys: np.ndarray = field(repr=False)
    loadings: np.ndarray = field(repr=False)
    # For each score: its bits; and the middle and scale of its quantiser, and the worth of a unit of its loadings.
    widths: np.ndarray = field(repr=False)
    score_scales: np.ndarray = field(repr=False)
    # As ``LowRankScoring.coefficients``.
    coefficients: np.ndarray = field(repr=False)

    algorithm = "lowrank"
    learns = is_slow = True
    takes_modes_of = "all"
    price = PRICE**2
    fewest_bits = MIN_BITS

    @staticmethod
    def learn(sparse: Rows, n_bits: int, seed: int, **options: Any) -> dict[str, Any]:
        learned, held_out = fitting.learn_scores(sparse, n_bits, seed)
        unweighted = LowRankRecipe(n_bits, seed, coefficients=np.zeros(0, np.float32), **learned)
        parts = unweighted.scoring.parts(unweighted.pack(held_out))
        return {**learned, "coefficients": fitting.learn_coefficients(parts, hamming(held_out, skip_missing=False))}

    @property
    def side_bytes(self) -> int:
        return HEADER_BYTES + (int(self.widths.sum()) + 7) // 8

    @cached_property
    def _sorted_keys(self) -> tuple[np.ndarray, np.ndarray]:
        """With one more that no element has. Of equal keys, the first counts."""
        keys, key_numbers = np.unique(self.keys, return_index=True)
        return np.append(keys, 2**32), np.append(key_numbers, -1)

    def encode(self, rows: Rows, out: np.ndarray) -> None:
        n_runs = 1 + (len(rows.attributes) + len(rows) * self.n_bits // 8) // _VALUES_AT_A_TIME
        loadings = self.loadings.astype(np.float32)
        for run in split_range(len(rows), max(1, -(-len(rows) // n_runs))):
            self._encode_run(rows.take(run), loadings, out[run])

    def _encode_run(self, rows: Rows, loadings: np.ndarray, out: np.ndarray) -> None:
        seed = np.uint64(self.seed)
        (keys, key_numbers) = self._sorted_keys
        both = [
            element_keys(rows.attributes, categories, seed)
            for categories in (np.zeros_like(rows.categories), rows.categories)
        ]
        wanted = np.column_stack(both).ravel()
        at = np.searchsorted(keys, wanted)
        found = np.where(keys[at] == wanted, key_numbers[at], -1) - self.n_private
        scored = found >= 0
        indptr = np.concatenate([[0], np.cumsum(scored)])[2 * rows.indptr]
        members = sp.csr_matrix((np.ones(indptr[-1], np.float32), found[scored], indptr), (len(rows), len(loadings)))
        scores = product(members, loadings) / np.sqrt(np.maximum(rows.lengths, 1))[:, None]
        middles, scales, _ = self.score_scales
        steps = 2.0 ** self.widths.astype(np.int64)
        levels = np.minimum((1 + np.tanh((scores - middles) / (2 * scales))) / 2 * steps, steps - 1).astype(np.int64)
        _write_bits(2 * rows.indptr, found + self.n_private, self.n_private, levels, self.widths, self.side_bytes, out)
        sums = np.diff(np.concatenate([[0], np.cumsum(both[1], dtype=np.int64)])[rows.indptr])
        out[:, LENGTH_BYTES:HEADER_BYTES] = sums.astype("<u2")[:, None].view(np.uint8)

    @cached_property
    def scoring(self) -> LowRankScoring:
        return LowRankScoring.of(self.side_bytes, self.widths, self.score_scales, self.longest_tail, self.coefficients)

    def standard_errors(self, packed: np.ndarray, others: np.ndarray) -> np.ndarray:
        out = distance_matrix(SketchSource(packed, self.scoring), SketchSource(others, self.scoring))
        theirs = self.scoring.norms(others)
        variance = self.coefficients[VARIANCE]
        for row, own in zip(out, self.scoring.norms(packed), strict=True):
            row[:] = np.sqrt(variance * (np.maximum(own + theirs - row, 0) + 1))
        return out


@kernel
def _write_bits(
    indptr: np.ndarray, key_numbers: np.ndarray, n_private: int, levels: np.ndarray, widths: np.ndarray,
    side_bytes: int, out: np.ndarray,
) -> None:  # fmt: skip
    for row in range(len(out)):
        bits = out[row]
        code = length_code((indptr[row + 1] - indptr[row]) // 2)
        position = 8 * HEADER_BYTES
        bits[0] = code & 255
        bits[1] = code >> 8
        for score in range(len(widths)):
            for bit in range(widths[score]):
                set_bit(bits, np.uint64(position), np.uint64(levels[row, score] >> bit & 1))
                position += 1
        for key_number in key_numbers[indptr[row] : indptr[row + 1]]:
            if 0 <= key_number < n_private:
                set_bit(bits, np.uint64(8 * side_bytes + key_number), np.uint64(1))

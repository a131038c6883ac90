"""The calibrated sketch: a row's length, learned scores, private bits for common elements, and a hashed tail."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cabin.data.rows import Rows
from cabin.distances.matrix import Operand, Scoring, all_pairs, as_words
from cabin.kernels.threads import over_ranges
from cabin.sketches.cabin.recipe import set_sizes
from cabin.sketches.calibrated import blending, encoding
from cabin.sketches.recipe import Recipe


@dataclass(frozen=True, eq=False)
class CalibratedRecipe(Recipe):
    n_private: int
    # The prediction treats a longer tail as one of this size, since it cannot be trusted to extrapolate.
    longest_tail: int
    # Of the private elements, then of those that have loadings.
    keys: np.ndarray = field(repr=False)
    # What each of the latter adds to each score.
    loadings: np.ndarray = field(repr=False)
    # A score's value at level 0, and its step.
    score_scales: np.ndarray = field(repr=False)
    # From (size of the tail, private weight, scores) to the factors of the prediction, and their signs.
    mixing: np.ndarray = field(repr=False)
    signs: np.ndarray = field(repr=False)
    # The prediction's weight on shared private bits; its variance's slope and floor.
    coefficients: np.ndarray = field(repr=False)

    algorithm = "calibrated"

    @property
    def side_bytes(self) -> int:
        return int(encoding.LENGTH_BYTES + self.loadings.shape[1])

    @property
    def _tail_start(self) -> int:
        return self.side_bytes + (self.n_private + 7) // 8

    @property
    def _tail_bits(self) -> int:
        return self.n_bits - 8 * self._tail_start

    @cached_property
    def _slots(self) -> np.ndarray:
        return encoding.key_slots(self.keys, 4 << len(self.keys).bit_length())

    def encode(self, rows: Rows, out: np.ndarray) -> None:
        model = (self._slots, self.n_private, self.loadings, self.score_scales, self._tail_start, self._tail_bits)
        arguments = (rows.indptr, rows.attributes, rows.categories, np.uint64(self.seed), *model, out)
        over_ranges(lambda *part: encoding.calibrated_bits(*arguments, *part), len(rows), 8 * len(rows.attributes))

    def operand(self, packed: np.ndarray) -> Operand:
        leading, private, tail = np.split(packed, [self.side_bytes, self._tail_start], axis=1)
        words, model = (
            np.hstack([as_words(private), as_words(tail)]),
            (self.longest_tail, self.score_scales, self.mixing),
        )
        return Operand(
            words, *encoding.side_values(leading.copy(), words, self.scoring.split, self.scoring.sizes, *model)
        )

    @cached_property
    def scoring(self) -> Scoring:
        # The squared z-score of a correlation of 0.55 between two tails.
        alike = 0.3 * self._tail_bits
        calibration = np.array([1 / self._tail_bits, *self.coefficients, alike, 0, *self.signs], np.float32)
        sizes = set_sizes(self._tail_bits).astype(np.float32)
        # Long rows are thinned, so no pair saturates.
        return Scoring(sizes, self.n_bits + 1, (self.n_private + 63) // 64, calibration)

    def positions(self, packed: np.ndarray) -> np.ndarray:
        return encoding.read_lengths(packed[:, : encoding.LENGTH_BYTES].copy())

    def standard_errors(self, packed: np.ndarray, others: np.ndarray) -> np.ndarray:
        calibration = np.array(self.scoring.calibration)
        calibration[blending.WANT_ERRORS] = 1
        return all_pairs(self.scoring._replace(calibration=calibration), self.operand(packed), self.operand(others))[0]

"""The calibrated sketch: a row's length, learned scores, private bits for common elements, and a hashed tail."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from cabin.data.rows import Rows
from cabin.distances.matrix import distance_matrix
from cabin.kernels.threads import over_ranges
from cabin.sketches.calibrated import blending, encoding
from cabin.sketches.calibrated.fitting import calibrate
from cabin.sketches.calibrated.lookup import key_table, memoise_slots
from cabin.sketches.calibrated.scoring import CalibratedScoring
from cabin.sketches.learning import LENGTH_BYTES, MIN_BITS
from cabin.sketches.recipe import PRICE, Recipe
from cabin.sketches.source import SketchSource
from cabin.sketches.unions import set_sizes

# Where the average column is used this often, a memo of the columns' slots repays its making.
# A wider memo would not stay in the cache.
_USES_TO_MEMOISE = 16
_MOST_MEMOISED_COLUMNS = 2**14 - 1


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
    learns = True
    takes_modes_of = "all"
    price = PRICE
    fewest_bits = MIN_BITS

    @staticmethod
    def learn(sparse: Rows, n_bits: int, seed: int, **options: Any) -> dict[str, Any]:
        return calibrate(sparse, n_bits, seed)

    @property
    def side_bytes(self) -> int:
        return int(LENGTH_BYTES + self.loadings.shape[1])

    @property
    def _tail_start(self) -> int:
        return self.side_bytes + (self.n_private + 7) // 8

    @property
    def _tail_bits(self) -> int:
        return self.n_bits - 8 * self._tail_start

    @cached_property
    def _table(self) -> tuple[np.ndarray, np.ndarray]:
        return key_table(self.keys, self.loadings)

    @cached_property
    def _memos(self) -> dict[int, np.ndarray]:
        return {0: np.empty(0, np.uint64)}

    def _memo(self, rows: Rows) -> np.ndarray:
        """Kept for later rows, by the number of columns that it covers."""
        if rows.columns is not None or rows.n_columns > _MOST_MEMOISED_COLUMNS:
            return self._memos[0]
        width = 1 << rows.n_columns.bit_length()
        if width not in self._memos and len(rows.attributes) > _USES_TO_MEMOISE * width:
            self._memos[width] = memoise_slots(width, np.uint64(self.seed), *self._table)
        return self._memos.get(width, self._memos[0])

    def encode(self, rows: Rows, out: np.ndarray) -> None:
        model = (*self._table, self._memo(rows), self.n_private, self.score_scales, self._tail_start, self._tail_bits)
        arguments = (rows.indptr, rows.attributes, rows.categories, np.uint64(self.seed), *model, out)
        over_ranges(lambda *part: encoding.calibrated_bits(*arguments, *part), len(rows), 8 * len(rows.attributes))

    @cached_property
    def scoring(self) -> CalibratedScoring:
        # The squared z-score of a correlation of 0.55 between two tails.
        alike = 0.3 * self._tail_bits
        calibration = np.array([1 / self._tail_bits, *self.coefficients, alike, 0, *self.signs], np.float32)
        sizes = set_sizes(self._tail_bits).astype(np.float32)
        model = (self.longest_tail, self.score_scales, self.mixing)
        return CalibratedScoring(self.side_bytes, self._tail_start, sizes, calibration, *model)

    def is_exact_for(self, rows: Rows) -> bool:
        """It is if every element has a private bit, and so no row has a tail."""
        sparse = self.sparse(rows)
        private = np.bitwise_count(self.pack(sparse)[:, self.side_bytes : self._tail_start])
        return bool((private.sum(axis=1) == 2 * sparse.lengths).all())

    def standard_errors(self, packed: np.ndarray, others: np.ndarray) -> np.ndarray:
        calibration = np.array(self.scoring.calibration)
        calibration[blending.WANT_ERRORS] = 1
        of_errors = replace(self.scoring, calibration=calibration)
        return distance_matrix(SketchSource(packed, of_errors), SketchSource(others, of_errors))

"""Try the sketchers on a sample of the user's rows, at a few sizes, and pick one."""

from dataclasses import dataclass, replace

import numpy as np

from cabin.data.rows import Rows
from cabin.distances.matrix import distance_matrix
from cabin.exact.pairwise import hamming
from cabin.sketches.accuracy import Accuracy, Probe
from cabin.sketches.calibrated.fitting import MIN_BITS
from cabin.sketches.choice import AUTO, Choice
from cabin.sketches.sketches import apply_recipe
from cabin.sketches.source import SketchSource
from cabin.support.memory import available_bytes

_SKETCHERS = ("cabin", "calibrated", "parity")
_MOST_SCORED, _NEIGHBOURS = 1000, 10
# Fewer rows than this are all fitted and all scored.
_FEWEST_TO_SPLIT = 20
# A sketcher that learns a model, or a larger size, must beat its rival by this factor.
_PRICE = 1.25
# Sizes grow until the error between neighbours is this share of their distance.
_GOOD_ENOUGH, _GROWTH, MOST_BITS = 0.05, 4, 4096


@dataclass(frozen=True)
class Score:
    choice: Choice
    # Over all pairs of the scored rows.
    rmse: float
    near: Accuracy
    recall: float
    model_bytes: int

    @property
    def error(self) -> float:
        return self.rmse + self.near.error

    @property
    def loss(self) -> float:
        return self.error * _PRICE if self.choice.sketcher == "calibrated" else self.error


def _off_diagonal(matrix: np.ndarray) -> np.ndarray:
    return matrix[~np.eye(len(matrix), dtype=bool)].reshape(len(matrix), -1).astype(np.float64)


class Trial:
    def __init__(self, sample: Rows, asked: Choice, most_bits: int = MOST_BITS) -> None:
        """The sample has two rows or more. What was asked of the size, seed and reference holds for every sketcher."""
        self._sample, self.held_out = sample, len(sample) >= _FEWEST_TO_SPLIT
        order = np.random.default_rng(0).permutation(len(sample))
        self.n_scored = min(len(sample) // 2, _MOST_SCORED) if self.held_out else len(sample)
        self._scored = order[: self.n_scored]
        self._fitted = sample.take(order[self.n_scored :]) if self.held_out else sample
        self._exact, self._probe = _off_diagonal(hamming(sample.take(self._scored))), Probe(sample, self._scored)
        self.mean_distance = float(self._exact.mean())

        n_bits = replace(asked, sketcher="cabin").fit(sample).n_bits
        self.scores: list[Score] = []
        self.best = self._best_of_size(replace(asked, bits=n_bits))
        while not asked.bits and n_bits < most_bits and self.best.near.error > _GOOD_ENOUGH * self.best.near.nearest:
            n_bits = min(_GROWTH * n_bits, most_bits)
            larger = self._best_of_size(replace(asked, bits=n_bits))
            if _PRICE * larger.near.error < self.best.near.error or _PRICE * larger.error < self.best.error:
                self.best = larger

    def _best_of_size(self, choice: Choice) -> Score:
        names = _SKETCHERS if (choice.bits or 0) >= MIN_BITS else ("cabin",)
        scores = [self._score(replace(choice, sketcher=name)) for name in names]
        self.scores += scores
        return min(scores, key=lambda score: score.loss)

    def _score(self, choice: Choice) -> Score:
        recipe = choice.fit(self._fitted)
        sketches = apply_recipe(recipe, self._sample)
        estimates = _off_diagonal(distance_matrix(SketchSource(sketches.packed[self._scored], recipe.scoring)))
        k = min(_NEIGHBOURS, self.n_scored - 1)
        found, radii = np.argsort(estimates, kind="stable")[:, :k], np.partition(self._exact, k - 1)[:, k - 1 : k]
        recall = float((np.take_along_axis(self._exact, found, 1) <= radii).mean())
        rmse = float(np.sqrt(np.mean((estimates - self._exact) ** 2)))
        return Score(choice, rmse, self._probe.accuracy(sketches), recall, recipe.model_bytes)


def settle(asked: Choice, sample: Rows, most_bits: int = MOST_BITS) -> Choice:
    """The choice, with a sketcher and a size in place of AUTO."""
    if asked.sketcher != AUTO:
        return asked
    if len(sample) < 2:
        # Nothing can be measured or learned, and this sketch needs neither.
        return replace(asked, sketcher="parity")
    return Trial(sample, asked, most_bits).best.choice


def most_bits(n_rows: int) -> int:
    """Beyond this size, the rows' sketches and their index would crowd the memory that is free."""
    return min(MOST_BITS, available_bytes() // (32 * n_rows) * 64)

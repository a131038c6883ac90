"""Try the sketchers on a sample of the user's rows, at a few sizes, and pick one."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cabin.data.rows import Rows
from cabin.distances.matrix import distance_matrix
from cabin.distances.relative import RelativeSource
from cabin.exact import hamming
from cabin.sketches.accuracy import Accuracy, Probe
from cabin.sketches.choice import AUTO, Choice
from cabin.sketches.learning import MIN_BITS
from cabin.sketches.sketches import apply_recipe, row_lengths
from cabin.sketches.source import SketchSource
from cabin.support.memory import available_bytes

_SKETCHERS = ("cabin", "calibrated", "parity", "odd")
# The low-rank sketch is slow to fit, so it is tried only with rows enough to learn from, and an error to lower.
_FEWEST_FOR_LOW_RANK = 300
_MOST_SCORED, _NEIGHBOURS = 1000, 10
# Fewer rows than this are all fitted and all scored.
_FEWEST_TO_SPLIT = 20
# A larger size, or a sketcher that learns a model, must beat its rival by this factor. So must one that is slow too.
_PRICE = 1.25
_PRICES = {"calibrated": _PRICE, "lowrank": _PRICE**2}
# Relative distances crowd together, so there the recall decides: each of those prices is this much of it.
_RECALL_FOR_A_PRICE, _RECALL_ENOUGH = 0.02, 0.8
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
        price = _PRICES.get(self.choice.sketcher, 1)
        if self.choice.relative:
            return _RECALL_FOR_A_PRICE * math.log(price, _PRICE) - self.recall
        return price * self.error

    @property
    def is_good_enough(self) -> bool:
        if self.choice.relative and self.recall < _RECALL_ENOUGH:
            return False
        return self.near.error <= _GOOD_ENOUGH * self.near.nearest

    def repays_its_size(self, smaller: "Score") -> bool:
        finds_more = self.choice.relative and self.recall > smaller.recall + 2 * _RECALL_FOR_A_PRICE
        return finds_more or _PRICE * self.near.error < smaller.near.error or _PRICE * self.error < smaller.error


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
        self._probe, scored = Probe(sample, self._scored), sample.take(self._scored)
        # A sketch counts a missing call as a difference, and is judged on that distance.
        self._exact = _off_diagonal(hamming(scored, skip_missing=False))
        self._ranked = _off_diagonal(hamming(scored, relative=asked.relative, skip_missing=False))
        self.mean_distance = float(self._exact.mean())

        n_bits = replace(asked, sketcher="cabin").fit(sample).n_bits
        self.scores: list[Score] = []
        self.best = self._best_of_size(replace(asked, bits=n_bits))
        while not asked.bits and n_bits < most_bits and not self.best.is_good_enough:
            n_bits = min(_GROWTH * n_bits, most_bits)
            larger = self._best_of_size(replace(asked, bits=n_bits))
            if larger.repays_its_size(self.best):
                self.best = larger

    def _best_of_size(self, choice: Choice) -> Score:
        names = _SKETCHERS if (choice.bits or 0) >= MIN_BITS else ("cabin",)
        scores = [self._score(replace(choice, sketcher=name)) for name in names]
        if len(scores) > 1 and len(self._fitted) >= _FEWEST_FOR_LOW_RANK and min(score.rmse for score in scores) > 0.5:
            scores.append(self._score(replace(choice, sketcher="lowrank")))
        self.scores += scores
        return min(scores, key=lambda score: score.loss)

    def _score(self, choice: Choice) -> Score:
        recipe = choice.fit(self._fitted)
        sketches = apply_recipe(recipe, self._sample)
        scored = SketchSource(sketches.packed[self._scored], recipe.scoring)
        estimates = ranked = _off_diagonal(distance_matrix(scored))
        if choice.relative:
            ranked = _off_diagonal(distance_matrix(RelativeSource(scored, row_lengths(recipe, scored))))
        k = min(_NEIGHBOURS, self.n_scored - 1)
        found, radii = np.argsort(ranked, kind="stable")[:, :k], np.partition(self._ranked, k - 1)[:, k - 1 : k]
        recall = float((np.take_along_axis(self._ranked, found, 1) <= radii).mean())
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

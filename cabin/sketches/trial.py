"""Try the sketchers on a sample of the user's rows, at a few sizes, and pick one."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cabin.data.calls import counting_missing
from cabin.data.rows import Rows
from cabin.distances.matrix import distance_matrix
from cabin.exact import hamming
from cabin.sketches.accuracy import Accuracy, NearestPairs
from cabin.sketches.algorithms import SKETCHERS, recipe_class
from cabin.sketches.choice import Choice
from cabin.sketches.learning import MIN_BITS
from cabin.sketches.recipe import PRICE
from cabin.sketches.sizing import bits_a_row
from cabin.sketches.sketches import apply_recipe, source_of
from cabin.support.progress import progress

# A slow sketcher is tried only with so many rows to learn from, and so large an error to lower.
_FEWEST_FOR_SLOW = 300
_LEAST_ERROR_FOR_SLOW = 0.5
_MOST_SCORED = 1000
_NEIGHBOURS = 10
# Fewer rows than this are all fitted and all scored.
_FEWEST_TO_SPLIT = 20
# Relative distances crowd together, so there the recall decides: each factor of PRICE costs this much of it.
_RECALL_FOR_A_PRICE = 0.02
_RECALL_ENOUGH = 0.8
# Sizes grow until the error between neighbours is this share of their distance.
_GOOD_ENOUGH = 0.05
_GROWTH = 4
_MOST_BITS = 4096
# No smaller sketch is tried unasked, so rows of under half as many bits again need none.
_FEWEST_BITS = 64
# A sketch that is not that good is still of use if it is smaller than its row, and errs by no more than this share.
_OF_USE = 0.2
_RECALL_OF_USE = 0.5


@dataclass(frozen=True)
class Score:
    sketcher: str
    n_bits: int
    relative: bool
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
        price = recipe_class(self.sketcher).price
        if self.relative:
            return _RECALL_FOR_A_PRICE * math.log(price, PRICE) - self.recall
        return price * self.error

    @property
    def is_good_enough(self) -> bool:
        if self.relative and self.recall < _RECALL_ENOUGH:
            return False
        return self.near.error <= _GOOD_ENOUGH * self.near.nearest

    @property
    def is_of_use(self) -> bool:
        return self.near.error <= _OF_USE * self.near.nearest and (self.recall >= _RECALL_OF_USE or not self.relative)

    def repays_its_size(self, smaller: "Score") -> bool:
        finds_more = self.relative and self.recall > smaller.recall + 2 * _RECALL_FOR_A_PRICE
        return finds_more or PRICE * self.near.error < smaller.near.error or PRICE * self.error < smaller.error


def needs_no_trial(asked: Choice, row_bits: int) -> bool:
    """Say whether the size is ours to choose, and the rows are too small for any sketch to save room."""
    return not asked.n_bits and 2 * row_bits // 3 < _FEWEST_BITS


def no_sketch_advice(n_bits: int | None, row_bits: int) -> str:
    advice = f"No sketch is the right choice here: the rows themselves fit in {row_bits:,} bits each, with no error"
    return f"{advice}." if n_bits is None else f"{advice}, and the best sketch takes {n_bits:,}."


def _off_diagonal(matrix: np.ndarray) -> np.ndarray:
    return matrix[~np.eye(len(matrix), dtype=bool)].reshape(len(matrix), -1).astype(np.float64)


@dataclass(frozen=True, repr=False)
class Recommendation:
    """What ``recommend`` returns. Printed, it is what ``cabin info`` says of its trial.

    Attributes
    ----------
    sketcher : str
        The sketcher to give to ``sketch``.
    n_bits : int
        The size to give to ``sketch``.
    rmse : float
        The error to expect of it.
    row_bits : int
        The bits that a row itself takes on average, packed without loss.
    is_worthwhile : bool
        False if the sketch is no smaller than ``row_bits``. The data itself is then the right choice.
    trial : DataFrame
        A line for each sketcher and size that was tried.

    Examples
    --------
    >>> import cabin
    >>> cabin.recommend([[1, 0, 2], [1, 3, 2], [4, 3, 5]], n_bits=64).is_worthwhile
    False
    """

    _best: Score
    _scores: list[Score]
    _about_rows: str
    row_bits: int

    @property
    def is_worthwhile(self) -> bool:
        return self.n_bits < self.row_bits

    @property
    def sketcher(self) -> str:
        return self._best.sketcher

    @property
    def n_bits(self) -> int:
        return self._best.n_bits

    @property
    def rmse(self) -> float:
        return self._best.rmse

    @property
    def trial(self) -> Any:
        import pandas as pd

        columns = ["sketcher", "n_bits", "rmse", "rmse_nearest", "recall_at_10", "model_bytes"]
        return pd.DataFrame(self._lines(), columns=columns)

    def _lines(self) -> list[tuple[Any, ...]]:
        return [(s.sketcher, s.n_bits, s.rmse, s.near.error, s.recall, s.model_bytes) for s in self._scores]

    def _advice(self) -> str:
        if not self.is_worthwhile:
            return no_sketch_advice(self.n_bits, self.row_bits)
        expected = f"with an expected error of {self.rmse:.2f} (RMSE)"
        return f"Recommended: {self.sketcher} at {self.n_bits:,} bits, {expected}."

    def __repr__(self) -> str:
        header = f"{'Sketcher':<12}{'Bits':>7}{'RMSE':>8}{'RMSE, nearest':>16}{'Recall@10':>12}{'Model (bytes)':>16}"
        lines = ["{:<12}{:>7,}{:>8.2f}{:>16.2f}{:>12.2f}{:>16,}".format(*line) for line in self._lines()]
        return "\n".join([self._about_rows, header, *lines, "", self._advice()])

    def _repr_html_(self) -> str:
        return f"<p>{self._about_rows}</p>{self.trial.round(2).to_html(index=False)}<p><b>{self._advice()}</b></p>"


class _Trial:
    def __init__(self, sample: Rows, relative: bool) -> None:
        self._sample = sample
        self.is_held_out = len(sample) >= _FEWEST_TO_SPLIT
        order = np.random.default_rng(0).permutation(len(sample))
        self.scored = order[: min(len(sample) // 2, _MOST_SCORED)] if self.is_held_out else order
        self._fitted = sample.take(order[len(self.scored) :]) if self.is_held_out else sample
        self._nearest_pairs = NearestPairs(sample, self.scored)
        scored = sample.take(self.scored)
        # A sketch counts a missing call as a difference, and is judged on that distance.
        self.exact = _off_diagonal(hamming(scored, skip_missing=False))
        self._ranked = _off_diagonal(hamming(scored, relative=relative, skip_missing=False))

    def scores_at(self, n_bits: int, asked: Choice) -> list[Score]:
        names = [name for name in SKETCHERS if recipe_class(name).fewest_bits <= n_bits]
        if n_bits < MIN_BITS:
            names = ["cabin"]
        scores = [self._score(name, n_bits, asked) for name in names if not recipe_class(name).is_slow]
        # It gains on pairs at large and not on near ones, so it can win only where the former err more.
        near_error = 0 if asked.relative else min(scores, key=lambda score: score.loss).near.error
        could_gain = min(score.rmse for score in scores) > max(_LEAST_ERROR_FOR_SLOW, near_error)
        if len(self._fitted) >= _FEWEST_FOR_SLOW and could_gain:
            scores += [self._score(name, n_bits, asked) for name in names if recipe_class(name).is_slow]
        return scores

    def _score(self, sketcher: str, n_bits: int, asked: Choice) -> Score:
        recipe = replace(asked, sketcher=sketcher, n_bits=n_bits).fit(self._fitted)
        sketches = apply_recipe(recipe, self._sample)
        scored = sketches[self.scored]
        estimates = ranked = _off_diagonal(distance_matrix(source_of(scored, warns=False)))
        if asked.relative:
            ranked = _off_diagonal(distance_matrix(source_of(scored, relative=True, warns=False)))
        k = min(_NEIGHBOURS, len(scored) - 1)
        found = np.argsort(ranked, kind="stable")[:, :k]
        radii = np.partition(self._ranked, k - 1)[:, k - 1 : k]
        recall = float((np.take_along_axis(self._ranked, found, 1) <= radii).mean())
        rmse = float(np.sqrt(np.mean((estimates - self.exact) ** 2)))
        return Score(
            sketcher, n_bits, asked.relative, rmse, self._nearest_pairs.accuracy(sketches), recall, recipe.model_bytes
        )


def _sizes(first: int, most_bits: int) -> list[int]:
    sizes = [first]
    while sizes[-1] < most_bits:
        sizes.append(min(_GROWTH * sizes[-1], most_bits))
    return sizes


def _best_of(sizes: list[int], best_at: Callable[[int], Score]) -> Score:
    best = best_at(sizes[0])
    for n_bits in sizes[1:]:
        if best.is_good_enough:
            break
        rival = best_at(n_bits)
        best = rival if rival.repays_its_size(best) else best
    return best


def try_sketchers(sample: Rows, asked: Choice) -> Recommendation:
    """What was asked of the size, seed and reference holds for every sketcher."""
    if len(sample) < 2:
        raise ValueError("A trial needs at least two rows.")
    sample = counting_missing(sample)
    row_bits = bits_a_row(sample)
    first = replace(asked, sketcher="cabin").fit(sample).n_bits
    sizes = _sizes(first, first if asked.n_bits else _MOST_BITS)
    # Sizes below the rows' own come first. If there is none, the largest power of two that saves a third is tried.
    smaller = [n_bits for n_bits in sizes if n_bits < row_bits]
    if not smaller and not asked.n_bits and not needs_no_trial(asked, row_bits):
        smaller = [1 << (2 * row_bits // 3).bit_length() - 1]
    scores: dict[int, list[Score]] = {}
    with progress("Choosing a sketch") as update:
        trial = _Trial(sample, asked.relative)

        def best_at(n_bits: int) -> Score:
            if n_bits not in scores:
                update(len(scores) / (len(sizes) + 1))
                scores[n_bits] = trial.scores_at(n_bits, asked)
            return min(scores[n_bits], key=lambda score: score.loss)

        if not (smaller and (best := _best_of(smaller, best_at)).is_of_use):
            best = _best_of(sizes, best_at)
    about_rows = (
        f"Trial on {len(trial.scored):,} {'held-out' if trial.is_held_out else 'fitted'} rows. They are "
        f"{trial.exact.mean():,.1f} apart on average, and {best.near.nearest:,.1f} from their nearest neighbour."
    )
    return Recommendation(best, [score for tried in scores.values() for score in tried], about_rows, row_bits)

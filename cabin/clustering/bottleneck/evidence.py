"""Test clusters on rows that had no part in finding them, and choose their number.

Each such row is given to the clusters by some of its values, and the clusters must then predict the others. The *gain*
is how much likelier those values become, as a mean logarithm. If the columns are unrelated, there is none to be had.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from cabin.clustering.bottleneck.masses import Masses
from cabin.clustering.bottleneck.search import Model, Search, chances
from cabin.kernels.products import product
from cabin.support.progress import progress

AUTO = range(2, 31)
NO_CLUSTERS = "The data shows no clusters: none that were tried hold for other rows. So all rows are put in one."
_FOLDS = 5
# Further folds are held out until so many rows have been, or so many values.
_ENOUGH_ROWS = 1000
_ENOUGH_VALUES = 500_000
_MOST_ROWS = 20_000
_PARTS_OF_A_ROW = 10
# How far a cluster's prediction is trusted, beside that of all rows together. The best of these counts.
_TRUST = np.array([1, 0.9, 0.7, 0.4, 0.15], np.float32)
# Long rows have rarer items than short ones, which gives a little gain by itself.
_LEAST_GAIN = 0.003
# A gain that is within this fraction of the best, or within half its standard error, is as good.
_AS_GOOD = 0.02
# With "auto", the search ends after so many numbers that are no better than an earlier one.
_PATIENCE = 3


class Evidence(NamedTuple):
    n_clusters: int
    gain: float
    standard_error: float
    # Whether the gain is more than chance would give.
    is_clear: bool

    def __str__(self) -> str:
        gain, low, high = np.exp(self.gain + 1.96 * self.standard_error * np.array([0, -1, 1]))
        return f"the values of held-out rows become {gain:.3f} times as likely (95% interval {low:.3f} to {high:.3f})"


def _log_chances(masses: Masses, model: Model) -> np.ndarray:
    return model.logs - model.logs[masses.totals]


def _gains(masses: Masses, model: Model, pooled: Model, held_out: sp.csr_matrix, parts: np.ndarray) -> np.ndarray:
    """Sum each row's gain, at each degree of trust. The second half is what ignoring its other values would gain."""
    logs = _log_chances(masses, model)
    ratios = np.exp(logs - _log_chances(masses, pooled))
    cells = held_out.tocoo()
    scores = model.scores(held_out)
    gains = np.zeros((2, len(_TRUST), len(scores)))
    for part in range(_PARTS_OF_A_ROW):
        own = (parts[cells.col] == part) & (cells.data > 0)
        rows = cells.row[own]
        features = cells.col[own]
        hidden = sp.csr_matrix((cells.data[own], (rows, features)), held_out.shape)
        belief = chances(scores - product(hidden, logs))[0]
        informed = np.einsum("ij,ij->i", belief[rows], ratios[features])
        for sums, ratio in zip(gains, (informed, (ratios @ belief.mean(axis=0))[features]), strict=True):
            for at, trust in enumerate(_TRUST):
                sums[at] += np.bincount(rows, cells.data[own] * np.log(1 - trust + trust * ratio), len(scores))
    return gains


class Folds:
    """Some rows, divided for cross-validation."""

    def __init__(self, masses: Masses, points: np.ndarray, n_init: int, rng: np.random.Generator) -> None:
        self._masses = masses
        self._points = points
        self._n_init = n_init
        # For each number that was tried, the clusters of the first fold.
        self.models: dict[int, Model] = {}
        # A question is hidden whole. Counts are one question, so each of their features goes its own way.
        hidden_with = masses.totals if masses.is_table else np.arange(len(masses.totals))
        self._parts = rng.permutation(len(hidden_with) - hidden_with.min())[hidden_with - hidden_with.min()]
        self._parts %= _PARTS_OF_A_ROW
        order = rng.permutation(len(points))[:_MOST_ROWS]
        self._folds = []
        n_values = []
        for held_out in np.array_split(order, min(_FOLDS, len(order))):
            kept = np.setdiff1d(order, held_out) if len(order) > 1 else order
            self._folds.append((kept, self._search(kept, 1).best(1, rng), masses.matrix[held_out]))
            n_values.append(masses.n_values(masses.matrix[held_out]))
            if sum(map(len, n_values)) >= _ENOUGH_ROWS or sum(map(np.sum, n_values)) >= _ENOUGH_VALUES:
                break
        self._n_values = np.concatenate(n_values)

    def _search(self, rows: np.ndarray, k: int) -> Search:
        return Search(self._masses, self._masses.matrix[rows], self._points[rows], k)

    def _evidence(self, k: int, rng: np.random.Generator) -> Evidence:
        found = []
        for kept, pooled, held_out in self._folds:
            model = self._search(kept, k).best(self._n_init, rng)
            self.models.setdefault(k, model)
            found.append(_gains(self._masses, model, pooled, held_out, self._parts))
        informed, blind = (gains[gains.sum(axis=1).argmax()] for gains in np.concatenate(found, axis=2))
        # Small clusters are smoothed more, which may pay without any structure.
        gains = informed - blind if blind.sum() > 0 else informed
        gain = float(gains.sum() / self._n_values.sum())
        error = float(np.linalg.norm(gains - gain * self._n_values) / self._n_values.sum())
        return Evidence(k, gain, error, gain > max(3 * error, _LEAST_GAIN * self._masses.has_items, 1e-6))

    def weigh(self, ks: Sequence[int], rng: np.random.Generator) -> list[Evidence]:
        """Find the evidence for each of some rising numbers of clusters."""
        found: list[Evidence] = []
        with progress("Testing the clusters") as update:
            for k in ks:
                update(len(found) / len(ks))
                found.append(self._evidence(k, rng))
                if ks is AUTO and k >= max(choose(found), 3) + _PATIENCE:
                    break
        return found


def choose(evidence: list[Evidence]) -> int:
    """Take the fewest clusters that gain about as much as any. With no clear gain, all rows are one cluster."""
    clear = [found for found in evidence if found.is_clear]
    if not clear:
        return 1
    best = max(clear, key=lambda found: found.gain)
    enough = best.gain - max(_AS_GOOD * best.gain, best.standard_error / 2)
    return min(found.n_clusters for found in clear if found.gain >= enough)

"""How well some sketches do where it matters: between rows and their nearest neighbours."""

from typing import NamedTuple

import numpy as np

from cabin.data.calls import counting_missing
from cabin.data.rows import Rows
from cabin.distances.matrix import distance_matrix
from cabin.distances.scan import scan_nearest
from cabin.distances.segments import Segments
from cabin.distances.source import DistanceSource
from cabin.exact.source import ExactSource
from cabin.sketches.recipe import Recipe
from cabin.sketches.sketches import Sketches, apply_recipe, source_of

_MOST_QUERIES = 500
_MOST_STORED_ROWS = 50_000


class Accuracy(NamedTuple):
    # The RMSE between a row and its nearest neighbour, both the true one and the one that the sketches give.
    error: float
    # The mean true distance to a nearest neighbour.
    nearest: float

    @property
    def is_poor(self) -> bool:
        return self.error > self.nearest


def _nearest_other(source: DistanceSource, queries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    distances, indices = scan_nearest(Segments(source, keep=False), source.take(queries), 2)
    is_own = indices[:, 0] == queries
    return np.where(is_own, distances[:, 1], distances[:, 0]), np.where(is_own, indices[:, 1], indices[:, 0])


class NearestPairs:
    """Some rows of a sample of two or more, with their true nearest neighbours in all of it."""

    def __init__(self, rows: Rows, queries: np.ndarray | None = None) -> None:
        if queries is None:
            queries = np.random.default_rng(0).permutation(len(rows))
        self._exact = ExactSource.of(rows)
        self._queries = queries[:_MOST_QUERIES]
        self._distances, self._neighbours = _nearest_other(self._exact, self._queries)

    def accuracy(self, sketches: Sketches) -> Accuracy:
        """Of the sketches of the whole sample."""
        # Saturation is part of the error here, and draws no warning.
        source = source_of(sketches, warns=False)
        to_true = distance_matrix(source.take(self._queries), source.take(self._neighbours)).diagonal()
        to_found, found = _nearest_other(source, self._queries)
        errors = np.concatenate(
            [to_true - self._distances, to_found - self._exact.paired(found, self._exact, self._queries)]
        )
        return Accuracy(float(np.sqrt(np.mean(np.square(errors, dtype=np.float64)))), float(self._distances.mean()))


def measure(recipe: Recipe, sample: Rows) -> Accuracy | None:
    """None if no row has a neighbour."""
    return NearestPairs(sample).accuracy(apply_recipe(recipe, counting_missing(sample))) if len(sample) > 1 else None


def estimated_nearest(sketches: Sketches) -> float:
    """The mean distance to a nearest neighbour, as far as some sketches of two or more rows can tell."""
    source = source_of(sketches, warns=False)
    source = source.take(np.arange(0, len(source), -(-len(source) // _MOST_STORED_ROWS)))
    return float(_nearest_other(source, np.arange(0, len(source), -(-len(source) // _MOST_QUERIES)))[0].mean())

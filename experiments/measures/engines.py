"""Cluster an embedding from given starting rows."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import kmodes.kmodes
import numpy as np
import scipy.sparse as sp
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from baselines.method import Embedding
from cabin.clustering.kmodes.fitting import MAX_ITER, best_run, space_of
from cabin.clustering.kmodes.spaces import Space
from cabin.inputs.conversion import as_rows, sketches_in
from cabin.sketches.cabin.recipe import BinSketchRecipe
from cabin.sketches.sketches import Sketches
from experiments.measures.context import Context


def cluster_with_package(dense: np.ndarray, starts: np.ndarray, seed: int) -> tuple[np.ndarray, float]:
    # The package renumbers each column's values, and takes its starts in that numbering.
    centres = np.column_stack([np.searchsorted(np.unique(column), column[starts]) for column in dense.T])
    model = kmodes.kmodes.KModes(len(starts), init=centres, n_init=1, random_state=seed).fit(dense)
    return model.labels_, model.cost_


def as_clustered(embedding: Embedding) -> Any:
    """Bits become sketches, without their side values. k-modes compares bits alone, whatever recipe made them."""
    values = embedding.values
    if sp.issparse(values) or values.dtype != np.uint8:
        return values
    bits = np.ascontiguousarray(values[:, embedding.side_bytes :])
    return Sketches(bits, BinSketchRecipe(embedding.dim - 8 * embedding.side_bytes, 0))


def _by_kmeans(values: np.ndarray, init: str, starts: np.ndarray, seed: int) -> tuple[np.ndarray, float]:
    model = KMeans(len(starts), init=values[starts] if init == "shared" else init, n_init=1, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return model.fit_predict(values), model.inertia_


def _by_kmodes(space: Space, starts: np.ndarray, seed: int) -> tuple[np.ndarray, float]:
    """What ``cabin.KModes(init=starts)`` does, on rows that are laid out already."""
    run = best_run(space, len(starts), starts, 1, MAX_ITER, seed)
    return run.labels, run.cost


class Clusterer:
    """Lays an embedding out once, for any number of starts."""

    def __init__(self, context: Context, embedding: Embedding) -> None:
        values = as_clustered(embedding)
        self._layout_seconds = 0.0
        self._cluster: Callable[[np.ndarray, int], tuple[np.ndarray, float]]
        if isinstance(values, np.ndarray):
            self._cluster = partial(_by_kmeans, values, context.settings.kmeans_init)
        elif context.settings.engine != "kmodes":
            space, (self._layout_seconds,) = context.timed(lambda: space_of(sketches_in(values) or as_rows(values)))
            self._cluster = partial(_by_kmodes, space)
        elif isinstance(values, Sketches):
            dense = np.unpackbits(values.packed, axis=1, count=values.n_bits, bitorder="little")
            self._cluster = partial(cluster_with_package, dense)
        else:
            self._cluster = partial(cluster_with_package, values.toarray())

    def run(self, context: Context, starts: np.ndarray) -> tuple[np.ndarray, float, float]:
        """(labels, cost, seconds). The seconds count our own layout, but not the package's dense input."""
        (labels, cost), (seconds,) = context.timed(lambda: self._cluster(starts, context.seed))
        return labels, cost, self._layout_seconds + seconds

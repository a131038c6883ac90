"""Cluster an embedding from given starting rows."""

import warnings
from collections.abc import Callable
from typing import Any

import kmodes.kmodes
import numpy as np
import scipy.sparse as sp
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning

from baselines.method import Embedding
from cabin.clustering.kmodes.estimator import KModes
from cabin.sketches.cabin.recipe import BinSketchRecipe
from cabin.sketches.sketches import Sketches


def cluster_with_package(dense: np.ndarray, starts: np.ndarray, seed: int) -> tuple[np.ndarray, float]:
    # The package renumbers each column's values, and takes its starts in that numbering.
    centres = np.column_stack([np.searchsorted(np.unique(column), column[starts]) for column in dense.T])
    model = kmodes.kmodes.KModes(len(starts), init=centres, n_init=1, random_state=seed).fit(dense)
    return model.labels_, model.cost_


def clusterer(
    embedding: Embedding, starts: np.ndarray, seed: int, engine: str, kmeans_init: str = "k-means++"
) -> Callable[[], tuple[np.ndarray, float]]:
    """A function that returns labels and cost. The input is converted here, so that this is not timed."""
    values: Any = embedding.values
    packed = not sp.issparse(values) and values.dtype == np.uint8
    n_bits = embedding.dim - 8 * embedding.side_bytes
    values = np.ascontiguousarray(values[:, embedding.side_bytes :]) if packed else values
    if not packed and not sp.issparse(values):
        init = values[starts] if kmeans_init == "shared" else "k-means++"
        model = KMeans(len(starts), init=init, n_init=1, random_state=seed)
    elif engine == "kmodes":
        dense = np.unpackbits(values, axis=1, count=n_bits, bitorder="little") if packed else values.toarray()
        return lambda: cluster_with_package(dense, starts, seed)
    else:
        # k-modes compares bits alone, whatever recipe made them.
        values = Sketches(values, BinSketchRecipe(n_bits, 0)) if packed else values
        model = KModes(len(starts), init=starts)

    def fit() -> tuple[np.ndarray, float]:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            model.fit(values)
        return model.labels_, model.inertia_ if isinstance(model, KMeans) else model.cost_

    return fit

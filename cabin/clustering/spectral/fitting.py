"""From rows or sketches to points, and from points to clusters. The estimators and the command share this."""

import math
from typing import Any, NamedTuple

import numpy as np

from cabin.clustering.spectral import kmeans
from cabin.clustering.spectral.of_rows import RowMap
from cabin.clustering.spectral.of_sketches import SketchMap
from cabin.data.rows import RowSet

# Beside a typical row's, the squared length of a coordinate that all rows share. Without it, a row with little to
# go on would be put as far out, in a chance direction, as one that clearly belongs somewhere.
_SHARED = 0.5


class Sphere:
    """Places rows on the unit sphere. The first coordinate says mostly how much a row has in common with all others."""

    def __init__(self, data: Any, n_vectors: int, rng: np.random.Generator) -> None:
        self._map: Any = (RowMap if data.is_exact else SketchMap)(data, n_vectors, rng)
        self._n_vectors = n_vectors
        scores = self._map.scores(data)
        self._shared = (
            math.sqrt(_SHARED * float(np.einsum("ij,ij->", scores, scores, dtype=np.float64)) / len(data)) or 1.0
        )
        # Of the fitted rows.
        self.points: np.ndarray = self._on_sphere(scores)

    def _on_sphere(self, scores: np.ndarray) -> np.ndarray:
        """Data that has too few vectors gets zeros for the rest."""
        points = np.zeros((len(scores), self._n_vectors + 1), np.float32)
        points[:, : scores.shape[1]] = scores
        points[:, -1] = self._shared
        points /= np.sqrt(np.einsum("ij,ij->i", points, points))[:, None]
        return points

    def points_of(self, data: Any) -> np.ndarray:
        return self._on_sphere(self._map.scores(data))


class SpectralRun(NamedTuple):
    sphere: Sphere
    centres: np.ndarray
    labels: np.ndarray


def cluster_spectrally(data: RowSet, k: int, n_init: int, seed: int) -> SpectralRun:
    rng = np.random.default_rng(seed)
    # Twice the vectors that k clean clusters need, since real ones have parts.
    sphere = Sphere(data, 2 * k + 1, rng)
    centres = kmeans.find_centres(sphere.points, k, n_init, rng)
    return SpectralRun(sphere, centres, kmeans.assign(sphere.points, centres)[0])


def too_few_clusters(labels: np.ndarray, k: int) -> str | None:
    if (found := np.count_nonzero(np.bincount(labels[labels >= 0]))) < k:
        return (
            f"Only {found} of the {k} clusters could be formed: the rows are too few, too alike, or have too little "
            "in common to be told apart further."
        )
    return None

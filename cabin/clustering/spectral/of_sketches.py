"""The same from estimated similarities, to a bounded number of landmark rows (Nyström's method)."""

import numpy as np

from cabin.clustering.spectral.eigen import leading_eigenvectors
from cabin.clustering.spectral.of_rows import REGULARISER
from cabin.distances.matrix import SquareMatrix
from cabin.kernels.threads import split_range
from cabin.sketches.sketches import Sketches, plain_source
from cabin.sketches.source import SketchSource

_MOST_LANDMARKS = 4096
_ROWS_AT_A_TIME = 512


class SketchMap:
    def __init__(self, sketches: Sketches, n_vectors: int, rng: np.random.Generator) -> None:
        chosen = np.sort(rng.choice(len(sketches), min(len(sketches), _MOST_LANDMARKS), replace=False))
        # Far pairs may saturate, and hardly matter here.
        landmarks = plain_source(sketches, warns=False).take(chosen)
        self._landmarks = SquareMatrix(landmarks)
        self._lengths = landmarks.lengths()
        sums = np.maximum(self._multiply(landmarks, np.ones((len(chosen), 1), np.float32)), 0)
        self._padding = max(REGULARISER * float(sums.mean()), 1e-6)
        scales = 1 / np.sqrt(sums + self._padding)
        values, vectors = leading_eigenvectors(
            lambda basis: scales * self._multiply(landmarks, scales * basis), len(chosen), n_vectors, rng
        )
        # The last column gives a row's sum of similarities.
        self._loadings = np.hstack([scales * vectors / np.sqrt(values), np.ones_like(scales)])

    def _multiply(self, source: SketchSource, vectors: np.ndarray) -> np.ndarray:
        """Each row's cosines with the landmarks, times the vectors. The cosines are made a run of rows at a time."""
        out = np.empty((len(source), vectors.shape[1]), np.float32)
        lengths = source.lengths()
        scaled = vectors / np.sqrt(2 * np.maximum(self._lengths, 1))[:, None]
        for run in split_range(len(source), _ROWS_AT_A_TIME):
            distances = self._landmarks.to(source.take(run))
            # A row must not count its own landmark, which would outweigh all others. One twin is left out for it.
            twins = np.arange(len(distances)), distances.argmin(axis=1)
            own_share = lengths[run] + self._lengths[twins[1]]
            distances[twins] = np.where(distances[twins] == 0, own_share, distances[twins])
            distances -= self._lengths
            distances -= lengths[run, None]
            out[run] = distances @ scaled / -np.sqrt(2 * np.maximum(lengths[run], 1))[:, None]
        return out

    def scores(self, sketches: Sketches) -> np.ndarray:
        found = self._multiply(plain_source(sketches, warns=False), self._loadings)
        return found[:, :-1] / np.sqrt(np.maximum(found[:, -1:], 0) + self._padding)

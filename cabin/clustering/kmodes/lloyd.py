"""The k-modes iteration, and the ways of starting it."""

import math
from dataclasses import dataclass

import numpy as np

from cabin.clustering.kmodes.spaces import Space


@dataclass(frozen=True)
class Clustering:
    labels: np.ndarray
    centres: list[np.ndarray]
    cost: int
    n_iter: int
    converged: bool


def _distances_to(space: Space, row: int) -> np.ndarray:
    return space.assign([space.row(row)])[1]


def cao_starts(space: Space, n_clusters: int) -> list[int]:
    """Cao, Liang and Bai's starts: the most typical row, then those both typical and far from the others."""
    typical = space.agreements()
    starts, nearest = [int(typical.argmax())], np.full(space.n_rows, np.inf)
    while len(starts) < n_clusters:
        nearest = np.minimum(nearest, _distances_to(space, starts[-1]))
        starts.append(int((nearest * typical).argmax()))
    return starts


def spread_starts(space: Space, n_clusters: int, rng: np.random.Generator) -> list[int]:
    """Greedy k-means++ for Hamming distance: draw a few rows by their distance, and keep the best."""
    starts = [int(rng.integers(space.n_rows))]
    nearest = _distances_to(space, starts[0])
    while len(starts) < n_clusters:
        chances = nearest / nearest.sum() if nearest.any() else None
        drawn = rng.choice(space.n_rows, 2 + int(math.log(n_clusters)), p=chances)
        trials = [(int(row), np.minimum(nearest, _distances_to(space, row))) for row in drawn]
        row, nearest = min(trials, key=lambda trial: trial[1].sum())
        starts.append(row)
    return starts


def _assign_to_all(space: Space, centres: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Assign the rows. An empty cluster restarts at the row farthest from its centre, if any is apart."""
    while True:
        labels, distances = space.assign(centres)
        empty = np.flatnonzero(np.bincount(labels, minlength=len(centres)) == 0)
        if not len(empty) or not distances.any():
            return labels, distances
        for cluster, row in zip(empty, np.argsort(-distances, kind="stable"), strict=False):
            centres[cluster] = space.row(row)


def iterate(space: Space, starts: list[np.ndarray], max_iter: int) -> Clustering:
    """Alternate the two steps until no row moves.

    It ends: each round lowers the cost, or keeps it and moves rows only to lower-numbered clusters.
    """
    centres = list(starts)
    labels, distances = _assign_to_all(space, centres)
    n_iter, converged = 0, False
    while n_iter < max_iter and not converged:
        before, centres = labels, space.modes(labels, len(centres))
        labels, distances = _assign_to_all(space, centres)
        n_iter, converged = n_iter + 1, np.array_equal(before, labels)
    return Clustering(labels, centres, int(distances.sum(dtype=np.int64)), n_iter, converged)

"""The k-modes iteration, the ways of starting it, and the cheapest of several runs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from cabin.clustering.kmodes.spaces import BitSpace, ElementSpace, Space
from cabin.support.progress import progress

MAX_ITER = 300
_STARTS = ("k-modes++", "cao", "random")
# As ``init``: the centres that follow the rows in the space.
GIVEN = object()


@dataclass(frozen=True)
class Run:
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
    starts = [int(typical.argmax())]
    nearest = np.full(space.n_rows, np.inf)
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


def iterate(space: Space, starts: list[np.ndarray], max_iter: int) -> Run:
    """Alternate the two steps until no row moves.

    It ends: each round lowers the cost, or keeps it and moves rows only to lower-numbered clusters.
    """
    centres = list(starts)
    labels, distances = _assign_to_all(space, centres)
    n_iter = 0
    converged = False
    while n_iter < max_iter and not converged:
        before = labels
        centres = space.modes(labels, len(centres))
        labels, distances = _assign_to_all(space, centres)
        n_iter = n_iter + 1
        converged = np.array_equal(before, labels)
    return Run(labels, centres, int(distances.sum(dtype=np.int64)), n_iter, converged)


def space_of(data: Any, centres: Any = None) -> Space:
    """The rows to cluster. Any centres follow them: ``row`` reaches them, but they join no cluster."""
    return (ElementSpace if data.is_exact else BitSpace)(data, centres)


def _starting_rows(space: Space, k: int, init: Any, rng: np.random.Generator) -> Iterable[int]:
    if init is GIVEN:
        return range(space.n_rows, space.n_rows + k)
    if not isinstance(init, str):
        rows = np.asarray(init)
        if rows.shape != (k,) or rows.dtype.kind not in "iu" or rows.min() < 0 or rows.max() >= space.n_rows:
            raise ValueError(f"init must be {k} row numbers from 0 to {space.n_rows - 1}, got {init!r}.")
        return rows
    if init == "k-modes++":
        return spread_starts(space, k, rng)
    if init == "cao":
        return cao_starts(space, k)
    if init == "random":
        return rng.choice(space.n_rows, k, replace=False)
    raise ValueError(f"init must be one of {_STARTS}, row numbers or centres, got {init!r}.")


def best_run(space: Space, k: int, init: Any, n_init: int, max_iter: int, seed: int) -> Run:
    rng = np.random.default_rng(seed)
    is_random = isinstance(init, str) and init != "cao"

    def run() -> Run:
        return iterate(space, [space.row(row) for row in _starting_rows(space, k, init, rng)], max_iter)

    with progress("Clustering") as update:
        best = run()
        for n_done in range(1, n_init if is_random else 1):
            update(n_done / n_init)
            best = min(best, run(), key=lambda found: found.cost)
    return best


def unfinished(run: Run) -> str | None:
    """What the user should be warned of."""
    if not run.converged:
        return f"k-modes was still moving rows after max_iter={run.n_iter} rounds. Raise max_iter."
    if (found := np.count_nonzero(np.bincount(run.labels))) < len(run.centres):
        return f"There are only {found} distinct rows, so some of the {len(run.centres)} clusters are empty."
    return None

"""k-means for a few dimensions. scikit-learn's takes a second to import, and starts OpenMP, which breaks forks."""

import math

import numpy as np

from cabin.kernels.jit import kernel
from cabin.kernels.threads import count_threads, for_each

# Starts are tried on so many points, and the best is then run on all.
_MOST_TRIED = 20_000
_MOST_ROUNDS = 100
# It ends once a round lowers the cost by less than this share.
_TOLERANCE = 1e-4


@kernel
def _assign(points: np.ndarray, transposed: np.ndarray, labels: np.ndarray, squares: np.ndarray) -> np.ndarray:
    """Find each point's nearest centre, of which ``transposed`` has one in each column. Returns the clusters' sums."""
    sums = np.zeros(transposed.shape[::-1])
    distances = np.empty(transposed.shape[1], np.float32)
    for row in range(len(points)):
        distances[:] = 0
        for axis in range(len(transposed)):
            value = points[row, axis]
            for centre in range(len(distances)):
                distances[centre] += (transposed[axis, centre] - value) * (transposed[axis, centre] - value)
        labels[row] = best = distances.argmin()
        squares[row] = distances[best]
        for axis in range(len(transposed)):
            sums[best, axis] += points[row, axis]
    return sums


def assign(points: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(each point's nearest centre, its squared distance, the sum of each cluster's points)."""
    labels = np.empty(len(points), np.int32)
    squares = np.empty(len(points), np.float32)
    # Padded with centres that are never nearest, to whole vectors.
    transposed = np.full((centres.shape[1], -(-len(centres) // 8) * 8), 1e9, np.float32)
    transposed[:, : len(centres)] = centres.T
    return labels, squares, _assign(points, transposed, labels, squares)[: len(centres)]


@kernel
def _squares_to(transposed: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Find the squared distances from some of the points, which are columns, to all of them."""
    squares = np.zeros((len(rows), transposed.shape[1]), np.float32)
    for values in transposed:
        for number in range(len(rows)):
            own = values[rows[number]]
            line = squares[number]
            for point in range(len(line)):
                line[point] += (values[point] - own) * (values[point] - own)
    return squares


def _spread_starts(points: np.ndarray, k: int, rng: np.random.Generator) -> np.ndarray:
    """Choose starts by greedy k-means++. It returns fewer if there are fewer distinct points."""
    transposed = np.ascontiguousarray(points.T)
    chosen = [int(rng.integers(len(points)))]
    nearest = _squares_to(transposed, np.array(chosen))[0].astype(np.float64)
    while len(chosen) < k and nearest.max() > 1e-8:
        drawn = rng.choice(len(points), 2 + int(math.log(k)), p=nearest / nearest.sum())
        trials = np.minimum(nearest, _squares_to(transposed, drawn))
        best = trials.sum(axis=1).argmin()
        chosen.append(int(drawn[best]))
        nearest = trials[best]
    return points[chosen]


def _iterate(points: np.ndarray, centres: np.ndarray) -> tuple[float, np.ndarray]:
    """(cost, centres)."""
    cost = math.inf
    for _ in range(_MOST_ROUNDS):
        labels, squares, sums = assign(points, centres)
        before = cost
        cost = float(squares.sum(dtype=np.float64))
        sizes = np.bincount(labels, minlength=len(centres))[:, None]
        centres = np.where(sizes > 0, sums / np.maximum(sizes, 1), points[squares.argmax()]).astype(np.float32)
        if cost >= before * (1 - _TOLERANCE):
            break
    return cost, centres


def find_centres(points: np.ndarray, k: int, n_init: int, rng: np.random.Generator) -> np.ndarray:
    """Those of the cheapest of several runs, the largest cluster's first."""
    size = max(_MOST_TRIED, 50 * k)
    tried = points[rng.choice(len(points), size, replace=False)] if len(points) > size else points

    def run(own: np.random.Generator) -> tuple[float, np.ndarray]:
        return _iterate(tried, _spread_starts(tried, k, own))

    found = for_each(run, rng.spawn(n_init), count_threads(n_init * k * tried.size))
    centres = min(found, key=lambda result: result[0])[1]
    if tried is not points:
        centres = _iterate(points, centres)[1]
    return centres[np.argsort(-np.bincount(assign(points, centres)[0], minlength=len(centres)), kind="stable")]

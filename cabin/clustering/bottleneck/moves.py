"""The kernels: move one row at a time to the cluster that suits it best, and merge the clusters that are most alike.

Their tables have a line for each feature and a column for each cluster, padded to whole vectors.
"""

import numpy as np
import scipy.sparse as sp

from cabin.clustering.bottleneck.masses import Masses
from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import add_scaled, load, repeat, store

_LANES = 8
# A run ends once a sweep moves no more than this fraction of the rows.
_SETTLED = 0.002
_ROOT_OF_HALF = 0x3F3504F3
_0 = np.float32(0)
_1 = np.float32(1)


@inline
def _log(x: np.float32) -> np.float32:
    """Take the logarithm of a positive number. Unlike the C library's, this can be done eight at a time."""
    bits = np.float32(x).view(np.int32)
    exponent = np.int32(bits - _ROOT_OF_HALF) >> 23
    mantissa = np.int32(bits - (exponent << 23)).view(np.float32)
    ratio = (mantissa - np.float32(1)) / (mantissa + np.float32(1))
    square = ratio * ratio
    series = np.float32(2) + square * (np.float32(2 / 3) + square * (np.float32(2 / 5) + square * np.float32(2 / 7)))
    return np.float32(np.int32(exponent)) * np.float32(0.6931471805599453) + ratio * series


@kernel
def _tally(
    indptr: np.ndarray, features: np.ndarray, masses: np.ndarray, labels: np.ndarray, counts: np.ndarray
) -> None:
    for row in range(len(labels)):
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            counts[np.uint32(features[at]), np.uint32(labels[row])] += abs(masses[at])


def tally(matrix: sp.csr_matrix, labels: np.ndarray, k: int) -> np.ndarray:
    """Add up each cluster's masses."""
    counts = np.zeros((matrix.shape[1], -(-k // _LANES) * _LANES), np.float32)
    _tally(matrix.indptr, matrix.indices, matrix.data, labels, counts)
    return counts


@inline
def _score(features: np.ndarray, masses: np.ndarray, logs: np.ndarray, scores: np.ndarray) -> None:
    """Score a row in every cluster. Four lines are read side by side, each from its start to its end."""
    n_parts = len(scores) // _LANES
    n_in_fours = len(features) // 4 * 4
    for part in range(n_parts):
        total = repeat(0)
        for at in range(n_in_fours, len(features)):
            total = add_scaled(total, load(logs, features[at] * n_parts + part), masses[at])
        store(scores, part, total)
    for first in range(0, n_in_fours, 4):
        a, b, c, d = features[first : first + 4]
        of_a, of_b, of_c, of_d = masses[first : first + 4]
        for part in range(n_parts):
            total = add_scaled(repeat(0), load(logs, a * n_parts + part), of_a)
            total = add_scaled(total, load(logs, b * n_parts + part), of_b)
            total = add_scaled(total, load(logs, c * n_parts + part), of_c)
            total = add_scaled(total, load(logs, d * n_parts + part), of_d)
            store(scores, part, add_scaled(load(scores, part), total, _1))


@kernel
def _sweep(
    indptr: np.ndarray, features: np.ndarray, masses: np.ndarray, prior: np.ndarray, counts: np.ndarray,
    logs: np.ndarray, sizes: np.ndarray, size_weight: float, labels: np.ndarray, order: np.ndarray,
) -> tuple[int, float]:  # fmt: skip
    """Offer each row every cluster. Returns how many moved, and the sum of the rows' scores where they ended."""
    scores = np.empty(logs.shape[1], np.float32)
    by_size = size_weight * np.log(sizes + 1.0)
    n_moved = 0
    information = 0.0
    for row in order:
        first = np.uint64(indptr[row])
        last = np.uint64(indptr[row + 1])
        own = np.uint32(labels[row])
        _score(features[first:last], masses[first:last], logs, scores)
        # The row's own masses are taken out of its cluster, or its rare values would hold it there.
        own_score = _0
        for at in range(first, last):
            feature = np.uint32(features[at])
            own_score += masses[at] * _log(max(counts[feature, own] - abs(masses[at]), _0) + prior[feature])
        best = own
        best_score = own_score + size_weight * np.log(sizes[own])
        for cluster in range(len(sizes) if sizes[own] > 1 else 0):
            if cluster != own and scores[cluster] + by_size[cluster] > best_score:
                best = np.uint32(cluster)
                best_score = scores[cluster] + by_size[cluster]
        information += best_score
        if best != own:
            n_moved += 1
            labels[row] = best
            for changed, sign in ((own, np.float32(-1)), (best, np.float32(1))):
                sizes[changed] += sign
                by_size[changed] = size_weight * np.log(sizes[changed] + 1.0)
                for at in range(first, last):
                    feature = np.uint32(features[at])
                    counts[feature, changed] = max(counts[feature, changed] + sign * abs(masses[at]), _0)
                    logs[feature, changed] = _log(counts[feature, changed] + prior[feature])
    return n_moved, information


def settle(
    matrix: sp.csr_matrix, prior: np.ndarray, start: np.ndarray, size_weight: float, n_sweeps: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, float]:  # fmt: skip
    """Sweep until few rows move. Returns the labels, and the sum of the rows' scores.

    With a ``size_weight`` of 1 a cluster draws rows in proportion to its size, and with 0 all draw alike.
    """
    labels = np.unique(start, return_inverse=True)[1].astype(np.int32)
    sizes = np.bincount(labels).astype(np.float64)
    counts = tally(matrix, labels, len(sizes))
    logs = np.log(counts + prior[:, None])
    for _ in range(n_sweeps):
        tables = (prior, counts, logs, sizes, float(size_weight))
        order = rng.permutation(len(labels))
        n_moved, information = _sweep(matrix.indptr, matrix.indices, matrix.data, *tables, labels, order)
        if n_moved <= _SETTLED * len(labels):
            break
    return labels, information


@inline
def _information(count: np.float32, typical: np.float32, prior: np.float32) -> np.float32:
    """Give what a feature adds to its cluster's scores, if each row leaves a typical mass of its own out."""
    return count * _log(max(count - typical, _0) + prior)


@kernel
def _merging_losses(
    counts: np.ndarray, typical: np.ndarray, prior: np.ndarray, is_total: np.ndarray, cluster: int
) -> np.ndarray:
    """Find the information that is lost by merging a cluster with each of the others."""
    losses = np.zeros(counts.shape[1], np.float32)
    for feature in range(len(counts)):
        count = counts[feature, cluster]
        if count > 0:
            sign = np.float32(-1 if is_total[feature] else 1)
            own_typical = typical[feature]
            own_prior = prior[feature]
            alone = _information(count, own_typical, own_prior)
            line = counts[feature]
            for other in range(len(losses)):
                apart = alone + _information(line[other], own_typical, own_prior)
                losses[other] += sign * (apart - _information(count + line[other], own_typical, own_prior))
    return losses


def merge(matrix: sp.csr_matrix, masses: Masses, prior: np.ndarray, labels: np.ndarray, k: int) -> np.ndarray:
    """Merge clusters until k are left: first those that lose least for the entropy that it saves.

    So two halves of a large group are joined before a small group is given up.
    """
    sizes = np.bincount(labels).astype(np.float64)
    counts = tally(matrix, labels, len(sizes))
    costs = np.full((len(sizes), len(sizes)), np.inf)
    merged = np.arange(len(sizes))

    def price(cluster: int) -> None:
        others = np.setdiff1d(merged, [cluster])
        losses = _merging_losses(counts, masses.typical, prior, masses.is_total, cluster)[others]
        both = sizes[cluster] + sizes[others]
        saved = sizes[cluster] * np.log(both / sizes[cluster]) + sizes[others] * np.log(both / sizes[others])
        costs[cluster, others] = costs[others, cluster] = losses / saved**0.75

    for cluster in range(len(sizes)):
        price(cluster)
    for _ in range(len(sizes) - k):
        kept, gone = divmod(int(costs.argmin()), len(sizes))
        counts[:, kept] += counts[:, gone]
        sizes[kept] += sizes[gone]
        merged[merged == gone] = kept
        costs[gone] = costs[:, gone] = np.inf
        price(kept)
    return merged[labels]

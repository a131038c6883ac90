"""Search for the best clusters of one number: many runs from different starts, and a choice among them."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from cabin.clustering.answers import membership
from cabin.clustering.bottleneck.masses import Masses, unit_rows
from cabin.clustering.bottleneck.moves import merge, settle, tally
from cabin.clustering.spectral import kmeans
from cabin.kernels.products import product
from cabin.kernels.threads import count_threads, for_each

N_INIT = 6
_SWEEPS = 12
_MOST_SPARE_CLUSTERS = 24
_MOST_POINTS_FOR_START = 3000
# Clusters are distinct if giving each row wholly to one of them keeps this fraction of their gain in likelihood.
_DISTINCT = 0.9
# Each cluster of a table counts as so many rows larger, or one of two that overlap would dwindle by chance.
_PRIOR_SIZE = 10
_TRIAL_ROUNDS = 50
_MOST_ROUNDS = 200
_MOST_REFILLS = 5


class Model(NamedTuple):
    """What is needed to give rows to clusters."""

    # The logarithm of each cluster's mass of each feature, and what its size adds to a score.
    logs: np.ndarray
    offsets: np.ndarray

    def scores(self, matrix: sp.csr_matrix) -> np.ndarray:
        return product(matrix, self.logs) + self.offsets

    def take(self, clusters: np.ndarray) -> "Model":
        return Model(self.logs[:, clusters], self.offsets[clusters])


class Run(NamedTuple):
    labels: np.ndarray
    score: float


class _Mixture(NamedTuple):
    model: Model
    shares: np.ndarray
    likelihood: float


def chances(scores: np.ndarray) -> tuple[np.ndarray, float]:
    """Turn scores into each row's chance of being in each cluster. Also returns the log-likelihood."""
    # NumPy reduces long lines far more quickly than short ones.
    lines = np.ascontiguousarray(scores.T)
    highest = lines.max(axis=0)
    odds = np.exp(np.maximum(lines - highest, -50))
    sums = odds.sum(axis=0)
    return (odds / sums).T, float((highest + np.log(sums)).sum(dtype=np.float64))


def _entropy(sizes: np.ndarray) -> float:
    shares = sizes[sizes > 0] / sizes.sum()
    return float(-shares @ np.log(shares))


class Search:
    """Looks for k clusters of some rows, given their masses and their points on the map."""

    def __init__(self, masses: Masses, matrix: sp.csr_matrix, points: np.ndarray, k: int) -> None:
        self._masses = masses
        self._matrix = matrix
        self._points = points
        self._k = min(k, len(points))
        self._prior = masses.prior(len(points) / self._k)

    def _model(self, counts: np.ndarray, sizes: np.ndarray) -> Model:
        logs = np.log(counts[:, : len(sizes)] + self._prior[:, None])
        padded = sizes + min(_PRIOR_SIZE, sizes.mean() / 3)
        offsets = self._masses.is_table * np.log(1 + padded * sizes.sum() / padded.sum())
        return Model(logs, offsets.astype(np.float32))

    def _model_of(self, labels: np.ndarray) -> Model:
        sizes = np.bincount(labels)
        return self._model(tally(self._matrix, labels.astype(np.int32), len(sizes)), sizes)

    def _settled(self, start: np.ndarray, size_weight: float, rng: np.random.Generator, n_sweeps: int = _SWEEPS) -> Run:
        return Run(*settle(self._matrix, self._prior, start, size_weight, n_sweeps, rng))

    def _from_map(self, k: int, number: int, size_weight: float, rng: np.random.Generator) -> Run:
        """Start from k-means. Runs differ in how many of the map's axes they see, and so in what they find."""
        points = unit_rows(self._points[:, : (k + 1, 2 * k + 1, None)[number % 3]])
        some = points[rng.permutation(len(points))[: max(_MOST_POINTS_FOR_START, 10 * k)]]
        start = kmeans.assign(points, kmeans.find_centres(some, k, 1, rng))[0]
        # Rows that differ only in their length, or beyond these axes, fall on one point.
        if (n_found := start.max() + 1) < k:
            start[rng.permutation(len(start))[: k - n_found]] = np.arange(n_found, k)
        return self._settled(start, size_weight, rng)

    def _consensus(self, voters: list[Run], starts: list[Run], rng: np.random.Generator) -> Run:
        """Cluster the table of the runs' labels, in which each run is a question, and settle the result."""
        marks = [membership(run.labels, run.labels.max() + 1) for run in voters]
        votes = sp.hstack([*marks, np.full((len(self._points), 1), -len(voters))], "csr", np.float32)
        prior = np.ones(votes.shape[1], np.float32)
        prior[-1] = votes.shape[1] / len(voters)
        agreed = max((Run(*settle(votes, prior, run.labels, 0, _SWEEPS, rng)) for run in starts), key=_score)
        return self._settled(agreed.labels, self._masses.is_table, rng, _SWEEPS // 2)

    def _runs(self, n_init: int, rng: np.random.Generator) -> list[Run]:
        """Half of the runs start with too many clusters and merge them, which finds groups of unlike sizes."""
        k = self._k
        n_threads = count_threads(self._matrix.nnz * _SWEEPS * n_init)
        k_fine = min(k + min(k + 2, _MOST_SPARE_CLUSTERS), len(self._points))
        generators = rng.spawn(2 * n_init)

        def run(number: int) -> tuple[Run, Run]:
            own = generators[number]
            if number >= n_init:
                found = self._from_map(k, number, 0, own)
                return found, found
            fine = self._from_map(k_fine, number, 0, own)
            merged = merge(self._matrix, self._masses, self._prior, fine.labels, k)
            return fine, self._settled(merged, self._masses.is_table, own, _SWEEPS // 2)

        firsts, runs = map(list, zip(*for_each(run, range(2 * n_init), n_threads), strict=True))
        panels = list(zip((firsts[:n_init], firsts[n_init:], runs), rng.spawn(3), strict=True))
        return runs + for_each(lambda panel: self._consensus(panel[0], runs[::2], panel[1]), panels, n_threads)

    def _best_of_counts(self, runs: list[Run], rng: np.random.Generator) -> Model:
        """Ask two judges, the information and the map, since the highest information alone is partly luck.

        Their product is divided by the entropy, as in the normalised mutual information, or even sizes would win.
        """
        nothing = self._settled(np.zeros(len(self._points), int), 0, rng).score
        points = unit_rows(self._points)
        points -= points.mean(axis=0)

        def merit(run: Run) -> float:
            sizes = np.bincount(run.labels)
            sums = membership(run.labels, len(sizes)).T @ points
            between = ((sums**2).sum(axis=1) / sizes).sum()
            return float(max(run.score - nothing, 1e-6) * between / max(_entropy(sizes), 1e-6))

        return self._model_of(max(runs, key=merit).labels)

    def _best_of_table(self, runs: list[Run], rng: np.random.Generator) -> Model:
        """Keep the best run if its clusters are distinct. Where they overlap, share the rows out among them."""
        n_threads = count_threads(self._matrix.nnz * _SWEEPS * len(runs))
        starts = list(zip(runs, rng.spawn(len(runs)), strict=True))
        best = max(for_each(lambda start: self._settled(start[0].labels, 1, start[1]), starts, n_threads), key=_score)
        by_feature = self._matrix.T.tocsr()
        np.abs(by_feature.data, out=by_feature.data)

        def trial(run: Run) -> _Mixture:
            return self._mixture(by_feature, membership(run.labels, run.labels.max() + 1).toarray(), _TRIAL_ROUNDS)

        mixture = max(for_each(trial, [best, *runs[::2]], n_threads), key=lambda found: found.likelihood)
        mixture = self._mixture(by_feature, mixture.shares, _MOST_ROUNDS)
        nothing = self._settled(np.zeros(len(self._points), int), 1, rng).score
        if best.score - nothing >= _DISTINCT * (mixture.likelihood - nothing):
            return self._model_of(best.labels)
        return mixture.model

    def _mixture(self, by_feature: sp.csr_matrix, shares: np.ndarray, n_rounds: int) -> _Mixture:
        """Fit a latent class model by expectation-maximisation."""
        for _ in range(n_rounds):
            counts = product(by_feature, shares)
            model = self._model(counts, shares.sum(axis=0))
            # As in a sweep, a row must not vote for itself. It is in each cluster by its share.
            without = np.log(np.maximum(counts - self._masses.typical[:, None], 0) + self._prior[:, None])
            scores = model.scores(self._matrix)
            before = shares
            shares, likelihood = chances(scores + shares * product(self._matrix, without - model.logs))
            if np.abs(shares - before).sum() < 1e-4 * len(shares):
                break
        return _Mixture(model, shares, likelihood)

    def _refilled(self, model: Model) -> Model:
        """Replace each cluster that is no row's likeliest by half of the cluster that is widest on the map."""
        for _ in range(_MOST_REFILLS):
            used, labels = np.unique(model.scores(self._matrix).argmax(axis=1), return_inverse=True)
            if len(used) == self._k:
                break
            for new in range(len(used), self._k):
                members = membership(labels, new).T
                means = members @ self._points / np.maximum(members.sum(axis=1).A, 1)
                offsets = self._points - means[labels]
                rows = np.flatnonzero(labels == np.bincount(labels, (offsets**2).sum(axis=1)).argmax())
                axis = np.linalg.eigh(offsets[rows].T @ offsets[rows])[1][:, -1]
                labels[rows[offsets[rows] @ axis > 0]] = new
            model = self._model_of(labels)
        return model

    def best(self, n_init: int, rng: np.random.Generator) -> Model:
        if self._k == 1:
            return self._model_of(np.zeros(len(self._points), int))
        runs = self._runs(n_init, rng)
        choose = self._best_of_table if self._masses.is_table else self._best_of_counts
        return self._refilled(choose(runs, rng))


def _score(run: Run) -> float:
    return run.score

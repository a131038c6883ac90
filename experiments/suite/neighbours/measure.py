"""Neighbours, near-duplicates and error bars, on rows that the method was not fitted on."""

from statistics import median

import numpy as np
import scipy.sparse as sp

from baselines.method import Skip
from cabin.exact import hamming
from experiments.datasets.data import sample_rows
from experiments.measures.accuracy import Truth, relative_estimates, relative_recall
from experiments.measures.context import Context, Outcome

_MOST_TRAINING_ROWS = 10_000


def near_duplicates(X: sp.csr_matrix, share: float, rng: np.random.Generator) -> sp.csr_matrix:
    """Each value, with chance ``share``, gets another category, is removed, or moves to a random column."""
    copies = X.astype(np.int64).tocoo(copy=True)
    change = np.where(rng.random(X.nnz) < share, rng.integers(3, size=X.nnz), -1)
    copies.data[change == 0] += 1
    copies.data[change == 1] = 0
    copies.col[change == 2] = rng.integers(X.shape[1], size=np.count_nonzero(change == 2))
    changed = copies.tocsr()
    changed.eliminate_zeros()
    return changed


def _split(context: Context) -> tuple[sp.csr_matrix, Truth, sp.csr_matrix, np.ndarray]:
    """(rows to learn from, rows to score, copies of the first of those, the copies' distances)."""
    settings = context.settings
    n_rows = context.X.shape[0]
    order = sample_rows(n_rows, None, settings.sample_seed)
    n_scored = min(settings.n_rows or n_rows, n_rows // 2)
    scored = context.X[order[:n_scored]]
    originals = scored[: settings.n_copies]
    copies = near_duplicates(originals, settings.changed_share, np.random.default_rng(settings.sample_seed))
    training = context.X[order[n_scored : n_scored + _MOST_TRAINING_ROWS]]
    return training, Truth.of(scored), copies, hamming(originals, copies).diagonal()


def _nearest(distances: np.ndarray, k: int) -> np.ndarray:
    """Each row's nearest others, with ties in row order."""
    return np.argsort(np.where(np.eye(len(distances), dtype=bool), np.inf, distances), kind="stable")[:, :k]


def _class_shares(context: Context, k: int, plain: np.ndarray, relative: np.ndarray) -> dict[str, float]:
    if context.labels is None:
        return {}
    labels = context.labels[sample_rows(len(context.labels), None, context.settings.sample_seed)[: len(plain)]]
    estimates = {"class_share": plain, "relative_class_share": relative}
    return {name: (labels[_nearest(matrix, k)] == labels[:, None]).mean() for name, matrix in estimates.items()}


def _coverage(errors: np.ndarray, standard_errors: np.ndarray) -> float | None:
    known = np.isfinite(standard_errors)
    return float((np.abs(errors) <= 1.96 * standard_errors)[known].mean()) if known.any() else None


def measure(context: Context) -> Outcome:
    if context.X.shape[0] < 4:
        raise Skip("it takes four rows to hold two out")
    training, truth, copies, near = context.shared("split", lambda: _split(context))
    X = sp.vstack([truth.X, copies], format="csr")
    n = len(truth.exact)
    method = context.estimator(X)
    method.training = training.copy()
    embedding, reducing = context.timed(lambda: method.embed(X), repeats=1)
    estimates, comparing = context.timed(lambda: method.distances(embedding), repeats=1)
    near_errors = estimates.diagonal(n) - near
    relative = relative_estimates(method, estimates, X)[:n, :n]
    measures = {
        **truth.score(estimates[:n, :n]),
        **relative_recall(context, truth, relative),
        **_class_shares(context, truth.k, estimates[:n, :n], relative),
        "near_duplicate_rmse": np.sqrt(np.mean(near_errors**2)),
        "near_duplicate_distance": near.mean(),
        "bits_per_row": embedding.bits_per_row,
        "model_bytes": embedding.model_bytes,
        "n_rows": n,
        "seconds": reducing[0],
        "distance_seconds": comparing[0],
        "exact_seconds": context.shared("exact_seconds", lambda: median(context.timed(lambda: hamming(X), 5)[1])),
        **embedding.details,
    }
    if (spread := method.standard_errors()) is not None:
        pairs = np.tri(n, k=-1, dtype=bool)
        measures["coverage"] = _coverage((estimates[:n, :n] - truth.exact)[pairs], spread[:n, :n][pairs])
        measures["near_duplicate_coverage"] = _coverage(near_errors, spread.diagonal(n))
        measures["saturated_share"] = np.isinf(spread[:n, :n][pairs]).mean()
    context.score(estimates[:n, :n], truth.exact)
    return Outcome(measures)

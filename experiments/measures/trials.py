"""What the experiments that repeat a random draw on pairs of rows have in common."""

import numpy as np
import scipy.sparse as sp

from experiments.datasets.data import sample_rows
from experiments.measures.context import Context


def filled_rows(X: sp.csr_matrix) -> np.ndarray:
    """The rows that are not empty, or the first two if there are too few of those."""
    filled = np.flatnonzero(np.diff(X.indptr))
    return filled if len(filled) > 1 else np.arange(2)


def chosen_pair(context: Context) -> sp.csr_matrix:
    rows = filled_rows(context.X)
    return context.X[rows[sample_rows(len(rows), 2, context.settings.sample_seed)]]


def random_pairs(X: sp.csr_matrix, count: int, rng: np.random.Generator) -> np.ndarray:
    """Row numbers: two for the first pair, two for the second, and so on. Each pair is drawn on its own."""
    rows = filled_rows(X)
    first = rng.integers(len(rows), size=count)
    second = (first + rng.integers(1, len(rows), size=count)) % len(rows)
    return rows[np.column_stack([first, second]).ravel()]


def trial_seeds(context: Context) -> range:
    trials = context.settings.trials
    return range(context.seed * trials, (context.seed + 1) * trials)


def spread(errors: np.ndarray) -> dict[str, float]:
    return {"mean_error": errors.mean(), "std_error": errors.std(), "rmse": np.sqrt(np.mean(errors**2))}

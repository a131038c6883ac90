"""What the two halves of the variance experiment have in common."""

import numpy as np
import scipy.sparse as sp

from experiments.datasets.data import sample_rows
from experiments.measures.context import Context


def chosen_pair(context: Context) -> sp.csr_matrix:
    """Two seeded rows, neither of them empty if that can be helped."""
    filled = np.flatnonzero(np.diff(context.X.indptr))
    rows = filled if len(filled) > 1 else np.arange(2)
    return context.X[rows[sample_rows(len(rows), 2, context.settings.sample_seed)]]


def trial_seeds(context: Context) -> range:
    trials = context.settings.trials
    return range(context.seed * trials, (context.seed + 1) * trials)


def spread(errors: np.ndarray) -> dict[str, float]:
    return {"mean_error": errors.mean(), "std_error": errors.std(), "rmse": np.sqrt(np.mean(errors**2))}

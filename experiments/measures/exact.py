"""The exact distance matrix of the heatmap experiment, timed by our sparse code and by the paper's dense loop."""

from statistics import median

import numpy as np

from cabin.exact import hamming
from experiments.measures.accuracy import Truth, sampled_truth
from experiments.measures.context import Context, Outcome

# Two dense rows of more columns than this would not be worth their memory.
MOST_DENSE_COLUMNS = 2**26


def _dense_loop_seconds(context: Context, truth: Truth) -> float:
    """The mean time of ``numpy.sum(u != v)`` on a sample of pairs, with the rows made dense off the clock."""
    times = []
    for pair in np.random.default_rng(0).integers(len(truth.exact), size=(context.settings.n_timed_pairs, 2)):
        u, v = truth.X[pair].astype(np.int64).toarray()
        # The first pass maps the rows' pages, which would flatter us.
        np.sum(u != v)
        start = context.clock.now()
        np.sum(u != v)
        times.append(context.clock.now() - start)
    return float(np.mean(times))


def measure(context: Context) -> Outcome:
    truth = sampled_truth(context)
    _, times = context.timed(lambda: hamming(truth.X), repeats=5)
    measures = {"seconds_per_entry": median(times) / truth.exact.size, "n_rows": len(truth.exact)}
    if truth.X.shape[1] <= MOST_DENSE_COLUMNS:
        measures["dense_loop_seconds_per_entry"] = _dense_loop_seconds(context, truth)
    return Outcome(measures, {"thumbnail": thumbnail(truth.exact, truth, context.settings.n_shown)})


def thumbnail(distances: np.ndarray, truth: Truth, size: int) -> np.ndarray:
    """What is stored for drawing: evenly spaced rows, from shortest to longest. Averaging would hide errors."""
    by_length = np.argsort(np.diff(truth.X.indptr), kind="stable")
    rows = by_length[np.linspace(0, len(by_length) - 1, min(size, len(by_length))).round().astype(int)]
    # The lower triangle repeats the upper one, and zeros compress to nothing.
    picked = np.triu(distances[np.ix_(rows, rows)].round()).astype(np.int64)
    return picked.astype(np.min_scalar_type(picked.max()))

"""Compare estimated distances with exact ones."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from baselines.method import Method
from cabin.distances.relative import over_lengths
from cabin.exact import hamming
from cabin.kernels.jit import kernel
from cabin.kernels.threads import over_ranges
from experiments.datasets.data import sample_rows
from experiments.measures.context import Context

NEIGHBOURS = 10


@kernel
def _score_rows(
    estimates: np.ndarray, exact: np.ndarray, radii: np.ndarray, k: int, out: np.ndarray, start: int, stop: int
) -> None:
    """Per row: the sums of the error, its size and its square over earlier rows, and the neighbours found."""
    nearest = np.zeros(k, np.int64)
    values = np.empty(k, np.float32)
    for row in range(start, stop):
        total = size = square = 0.0
        for other in range(row):
            error = np.float64(estimates[row, other]) - exact[row, other]
            total = total + error
            size = size + abs(error)
            square = square + error * error
        values[:] = np.inf
        for other in range(len(exact)):
            if estimates[row, other] < values[k - 1] and other != row:
                position = k - 1
                while position and values[position - 1] > estimates[row, other]:
                    values[position] = values[position - 1]
                    nearest[position] = nearest[position - 1]
                    position -= 1
                values[position] = estimates[row, other]
                nearest[position] = other
        hits = 0
        for found in nearest:
            hits += exact[row, found] <= radii[row]
        out[0, row] = total
        out[1, row] = size
        out[2, row] = square
        out[3, row] = hits


@dataclass(frozen=True)
class Truth:
    """Some rows and all their exact distances."""

    X: sp.csr_matrix
    exact: np.ndarray
    k: int
    # The distance from each row to its k-th nearest other row.
    radii: np.ndarray

    @classmethod
    def of(cls, X: sp.csr_matrix, relative: bool = False) -> "Truth":
        exact = hamming(X, relative=relative)
        k = min(NEIGHBOURS, X.shape[0] - 1)
        return cls(X, exact, k, np.partition(exact, k, axis=1)[:, k].copy())

    def score(self, estimates: np.ndarray) -> dict[str, float]:
        """Errors over all distinct pairs (bias is estimate minus truth), and recall with ties as hits."""
        n = len(self.exact)
        if estimates.shape != (n, n) or not np.isfinite(estimates).all():
            raise ValueError(f"a method must return a finite {n} × {n} matrix of distances")
        sums = np.empty((4, n))
        arguments = (np.ascontiguousarray(estimates, np.float32), self.exact, self.radii, self.k, sums)
        over_ranges(lambda *part: _score_rows(*arguments, *part), n, n * n)
        bias, mae, mse = sums[:3].sum(axis=1) / (n * (n - 1) / 2)
        return {"rmse": mse**0.5, "mae": mae, "bias": bias, "recall_at_10": sums[3].mean() / self.k}


def relative_estimates(method: Method, estimates: np.ndarray, X: sp.csr_matrix) -> np.ndarray:
    """A method that cannot tell the rows' lengths is given the true ones."""
    own = method.relative_distances()
    return over_lengths(estimates, np.add.outer(np.diff(X.indptr), np.diff(X.indptr))) if own is None else own


def relative_recall(context: Context, truth: Truth, relative: np.ndarray) -> dict[str, float]:
    """Score estimates of the relative distances among the rows of ``truth``."""
    exact = context.shared("relative", lambda: Truth.of(truth.X, relative=True))
    return {"relative_recall_at_10": exact.score(relative)["recall_at_10"]}


def sampled_truth(context: Context) -> Truth:
    """The experiment's sample of rows, which is the same for every method and seed."""
    rows = sample_rows(context.X.shape[0], context.settings.n_rows, context.settings.sample_seed)
    truth = context.shared("truth", lambda: Truth.of(context.X[rows]))
    # A copy, so that a method which changes its input cannot change the next cell's.
    return replace(truth, X=truth.X.copy())

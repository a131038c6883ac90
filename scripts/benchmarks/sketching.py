"""Making sketches, against feature hashing as a sparse product."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

import cabin
from benchmarks.timing import Bench, Comparison, compare


def run(bench: Bench) -> Iterator[Comparison]:
    X = bench.load("enron_like")
    rng = np.random.default_rng(0)
    n = X.shape[1]
    signs = rng.choice(np.array([-1, 1], X.dtype), n)
    buckets = rng.integers(1024, size=n)
    hashing = sp.csr_matrix((signs, (np.arange(n), buckets)), shape=(n, 1024))
    # The peer's matrix and its shares of the rows are made off the clock.
    parts = dict(bench.in_parts(lambda a, b: (a, X[a:b]), X.shape[0]))
    yield compare(
        f"Check and sketch enron_like ({X.nnz / 1e6:.1f} M non-zeros) to 1,024 bits",
        lambda: cabin.Cabin(1024).fit_sketch(X),
        {"SciPy feature hashing": lambda: bench.in_parts(lambda a, _: parts[a] @ hashing, X.shape[0])},
    )

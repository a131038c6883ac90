"""Exact distances, against the same sum written with sparse products."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

import cabin
from benchmarks.timing import Bench, Comparison, compare


def run(bench: Bench) -> Iterator[Comparison]:
    X = bench.corpus[:2000]

    def with_scipy() -> np.ndarray:
        """One product counts both the shared attributes and the shared (attribute, category) pairs."""
        ones = np.ones(X.nnz, np.int32)
        lengths = np.diff(X.indptr)
        pairs = sp.csr_matrix((ones, X.indices * (X.data.max() + 1) + X.data, X.indptr))
        both = sp.hstack([sp.csr_matrix((ones, X.indices, X.indptr)), pairs], format="csr")
        transposed = both.T.tocsr()
        out = np.add.outer(lengths, lengths)
        bench.in_parts(lambda a, b: np.subtract(out[a:b], (both[a:b] @ transposed).toarray(), out[a:b]), len(out))
        return out

    np.testing.assert_array_equal(with_scipy(), cabin.hamming(X))
    task = f"Exact all-pairs, 2,000 rows of {bench.corpus_name}"
    yield compare(task, lambda: cabin.hamming(X), {"SciPy sparse product": with_scipy})

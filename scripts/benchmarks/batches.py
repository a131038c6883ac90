"""The 10 nearest by relative distance for a batch of real rows, beside sparse_dot_topn."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp
import sparse_dot_topn

import cabin
from baselines.search.engine import Elements
from benchmarks.graphs import K, available
from benchmarks.timing import Bench, Comparison, compare

QUERIES = 4000
# sparse_dot_topn's time is in proportion to the queries, so it is timed on one in so many.
_STEP = 10


def _batch(name: str, X: sp.csr_matrix, threads: int) -> Comparison:
    order = np.random.default_rng(0).permutation(X.shape[0])
    rows = X[np.sort(order[QUERIES:])]
    queries = X[order[:QUERIES]]
    index = cabin.Index(rows, relative=True)
    elements = Elements(rows)
    peer = "sparse_dot_topn, a plain top 10"
    by_element = elements.of(rows).T.tocsr()
    some = elements.of(queries[::_STEP])
    found = compare(
        f"Exact {K} nearest of {QUERIES:,} held-out {name}",
        lambda: index.nearest(queries, K),
        {peer: lambda: sparse_dot_topn.sp_matmul_topn(some, by_element, top_n=K, n_threads=threads)},
    )
    return found.scaled(peers=_STEP)


def run(bench: Bench) -> Iterator[Comparison]:
    if (bench.data_dir / "docword.enron_spam.txt.gz").exists():
        yield _batch("mails of enron_spam", bench.load("enron_spam"), bench.threads)
    for name in ("molecules", "poems"):
        if available(bench, name):
            yield _batch(name, bench.load(name), bench.threads)

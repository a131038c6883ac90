"""The default clustering: against scikit-learn's pipeline on real counts, and as the rows grow to a million."""

import multiprocessing
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numba
import numpy as np
import scipy.sparse as sp
from sklearn.metrics import normalized_mutual_info_score
from threadpoolctl import threadpool_limits

import cabin
from baselines.lsa_pipeline import LSAPipeline
from benchmarks.timing import Bench, Comparison, Growth, compare
from cabin.kernels.threads import split_range
from cabin.support.memory import peak_bytes

K = 10
VALUES = 100
COLUMNS = 30_000
# Each dataset's file, and its numbers of clusters. The first is that of its classes.
_COUNTS = {
    "wap": ("sparse_wap.txt", [20, 150]),
    "worm": ("worm_neuron_cell.h5", [10, 150]),
    "enron_spam": ("docword.enron_spam.txt.gz", [2]),
}


def _topics(n_rows: int) -> tuple[sp.csr_matrix, np.ndarray]:
    """Each row has a value in each of 100 bands of columns, and in a fifth of the bands one of its topic's own."""
    rng = np.random.default_rng(0)
    band = COLUMNS // VALUES
    topics = rng.integers(K, size=n_rows)
    own = rng.integers(band - 10, size=(K, VALUES))
    columns = np.empty((n_rows, VALUES), np.int32)
    for rows in split_range(n_rows, 10_000):
        shape = columns[rows].shape
        common = band * rng.random(shape) ** 3
        topical = own[topics[rows]] + rng.integers(10, size=shape)
        columns[rows] = band * np.arange(VALUES) + np.where(rng.random(shape) < 0.2, topical, common)
    arrays = (
        rng.geometric(0.7, columns.size).astype(np.int32),
        columns.ravel(),
        np.arange(n_rows + 1, dtype=np.int32) * VALUES,
    )
    return sp.csr_matrix(arrays, (n_rows, COLUMNS)), topics


def _at_size(n_rows: int, threads: int) -> Growth:
    """Runs in a new process, so that the peak is its own."""
    numba.set_num_threads(threads)
    X, topics = _topics(n_rows)
    with threadpool_limits(threads):
        cabin.Clustering(K).fit(X[:5000])
        start = time.perf_counter()
        found = cabin.Clustering(K).fit_predict(X)
        seconds = time.perf_counter() - start
    peak = peak_bytes()
    nmi = normalized_mutual_info_score(topics, found)
    return Growth(f"Clustering of {n_rows:,} generated rows (NMI {nmi:.2f})", seconds, peak)


def _against_pipeline(name: str, X: sp.csr_matrix, k: int) -> Comparison:
    def pipeline() -> np.ndarray:
        method = LSAPipeline(1, 0)
        return method.clusters(method.reduce(X, None), k)

    return compare(f"{k} clusters of {name}", lambda: cabin.Clustering(k).fit(X), {"tf-idf, LSA, k-means": pipeline})


def run(bench: Bench) -> Iterator[Comparison | Growth]:
    for name, (file, ks) in _COUNTS.items():
        if (bench.data_dir / file).exists():
            X = bench.load(name)
            yield from (_against_pipeline(name, X, k) for k in ks)
        else:
            print(f"Skipped: {name} is not at hand. Any experiment with dataset={name} downloads it.", file=sys.stderr)
    for n_rows in (100_000, 300_000, 1_000_000):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            yield pool.submit(_at_size, n_rows, bench.threads).result()

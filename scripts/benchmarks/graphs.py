"""The 10 nearest by relative distance on real rows: batches, and whole graphs."""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
import sparse_dot_topn

import cabin
from baselines.search.engine import Elements, TrueDistances
from baselines.search.peers import NNDescent
from benchmarks.timing import Bench, Comparison, compare
from cabin.search.recall import recalls
from experiments.comparing.intervals import LEAST_DRAWS

K = 10
QUERIES = 4000
RECALL = 0.95
# With these pynndescent's graph of the molecules reaches that recall.
_PEERS_NEIGHBOURS = 20
# sparse_dot_topn's time is in proportion to the queries, so it is timed on one in so many.
_STEP = 10


def _timed(action: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = action()
    return time.perf_counter() - started, result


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


def _our_graph(X: sp.csr_matrix, recall: float | None) -> np.ndarray:
    return cabin.Index(X, relative=True, recall=recall).nearest(k=K).distances


def _whole_graph(name: str, X: sp.csr_matrix) -> Iterator[Comparison]:
    """A round takes minutes, so the warm-up is on a part of the rows, and there are as few as give an interval."""
    peer = NNDescent(0, 0, n_neighbors=_PEERS_NEIGHBOURS)
    peer.load()
    peer.graph(X[:2000])
    _our_graph(X[:60_000], RECALL)
    contenders = [partial(_our_graph, X, None), partial(_our_graph, X, RECALL), partial(peer.graph, X)]
    seconds = np.empty((LEAST_DRAWS, len(contenders)))
    for turn in range(LEAST_DRAWS):
        seconds[turn], found = zip(*map(_timed, contenders), strict=True)
    true, of_recall, graph = found
    others = np.where(graph == np.arange(len(graph))[:, None], -1, graph)
    peers_recall = recalls(np.sort(TrueDistances(X).of(X, others))[:, :K], true).mean()
    for column, (kind, distances) in enumerate([("exact", true), (f"recall={RECALL}", of_recall)]):
        task = f"Whole graph of the {name}, {kind}, with building (recall {recalls(distances, true).mean():.3f})"
        yield Comparison(task, seconds[:, column], {f"pynndescent (recall {peers_recall:.3f})": seconds[:, -1]})


def run(bench: Bench) -> Iterator[Comparison]:
    if (bench.data_dir / "docword.enron_spam.txt.gz").exists():
        yield _batch("mails of enron_spam", bench.load("enron_spam"), bench.threads)
    for name in ("molecules", "poems"):
        if not (bench.data_dir / f"{name}.npz").exists() and not bench.downloads:
            print(f"Skipped: {name}.npz is not in {bench.data_dir}. --download makes it.", file=sys.stderr)
            continue
        X = bench.load(name)
        yield _batch(name, X, bench.threads)
        yield from _whole_graph(name, X)

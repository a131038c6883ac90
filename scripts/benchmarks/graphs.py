"""Every row's 10 nearest by relative distance, on real rows, beside pynndescent."""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

import cabin
from baselines.search.engine import TrueDistances
from baselines.search.peers import NNDescent
from benchmarks.timing import Bench, Comparison
from cabin.search.recall import recalls
from experiments.comparing.intervals import LEAST_DRAWS

K = 10
RECALL = 0.95
# With these pynndescent's graph of the molecules reaches that recall.
_PEERS_NEIGHBOURS = 20


def _timed(action: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = action()
    return time.perf_counter() - started, result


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


def available(bench: Bench, name: str) -> bool:
    if not (is_there := (bench.data_dir / f"{name}.npz").exists() or bench.downloads):
        print(f"Skipped: {name}.npz is not in {bench.data_dir}. --download makes it.", file=sys.stderr)
    return is_there


def run(bench: Bench) -> Iterator[Comparison]:
    for name in ("molecules", "poems"):
        if available(bench, name):
            yield from _whole_graph(name, bench.load(name))

"""How the time for the whole graph at a recall of 0.95 grows, from a tenth of 1.9 million molecules to all."""

import time
from collections.abc import Iterator

import numpy as np

import cabin
from benchmarks.graphs import available
from benchmarks.timing import Bench, Growth
from cabin.search.recall import recalls
from cabin.support.memory import peak_bytes

K = 10
RECALL = 0.95
CHECKED = 8000


def run(bench: Bench) -> Iterator[Growth]:
    if not available(bench, "molecules_all"):
        return
    molecules = bench.load("molecules_all")
    order = np.random.default_rng(0).permutation(molecules.shape[0])
    cabin.Index(molecules[:60_000], relative=True, recall=RECALL).nearest(molecules[:200])
    for share in (0.1, 0.3, 1):
        X = molecules[np.sort(order[: int(share * len(order))])]
        started = time.perf_counter()
        index = cabin.Index(X, relative=True, recall=RECALL)
        found = index.nearest(k=K)
        seconds = time.perf_counter() - started
        held = peak_bytes()
        del index
        checked = np.arange(0, X.shape[0], X.shape[0] // CHECKED)
        exact = cabin.Index(X, relative=True)
        true = exact.nearest(X[checked], K + 1).distances[:, 1:]
        # Timed the second time, when no kernel is left to compile.
        started = time.perf_counter()
        exact.nearest(X[checked], K + 1)
        exact_seconds = (time.perf_counter() - started) * X.shape[0] / len(checked)
        about = f"recall {recalls(found.distances[checked], true).mean():.3f}; exact would take {exact_seconds:,.0f} s"
        yield Growth(f"Graph of {X.shape[0]:,} molecules ({about})", seconds, held)

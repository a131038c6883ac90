"""k-modes with k = 5, against the kmodes and kluster-fudge packages."""

from collections.abc import Iterator
from functools import partial

import kluster_fudge
import numpy as np

import cabin
from benchmarks.timing import Bench, Comparison, compare
from experiments.measures.engines import cluster_with_package

K = 5


def run(bench: Bench) -> Iterator[Comparison]:
    X = bench.corpus
    model = cabin.Cabin(1000).fit(bench.corpus)
    starts = np.random.default_rng(0).choice(X.shape[0], K, replace=False)
    forms = {"1,000-bit sketches": (model.sketch(X), model.transform(X)), "full data": (X, X.toarray())}
    for name, (data, dense) in forms.items():
        # kluster-fudge takes no given starts, so it draws as many rows at random.
        fudge = kluster_fudge.KModes(K, n_init=1, init_method="random", random_state=0, n_jobs=bench.threads)
        peers = {"kluster-fudge": partial(fudge.fit, dense)}
        # One run of the kmodes package is one thread, whatever it is given.
        if bench.threads == 1:
            peers["kmodes"] = partial(cluster_with_package, dense, starts, 0)
        ours = partial(cabin.KModes(K, init=starts).fit, data)
        yield compare(f"k-modes, k = {K}, {bench.corpus_name}, {name}", ours, dict(peers))

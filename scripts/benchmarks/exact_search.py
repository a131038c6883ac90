"""The exact neighbours of every row of a narrow table, against scikit-learn."""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd
from sklearn.neighbors import NearestNeighbors

import cabin
from benchmarks.timing import Bench, Comparison, compare

K = 10
FILE = "connect_4.tsv.gz"
# scikit-learn is timed on every so many rows, and its time is scaled up.
_STEP = 100


def run(bench: Bench) -> Iterator[Comparison]:
    if not (bench.data_dir / FILE).exists():
        print(f"Skipped: {FILE} is not in {bench.data_dir}. docs/benchmarks.md says where to get it.", file=sys.stderr)
        return
    table = pd.read_csv(bench.data_dir / FILE, sep="\t").drop(columns="target")
    codes = table.to_numpy(float)
    some = codes[::_STEP]
    peer = NearestNeighbors(metric="hamming", n_jobs=bench.threads).fit(codes)
    # Its distances are shares of the columns, and each row is its own first neighbour.
    expected = peer.kneighbors(some, K + 1)[0][:, 1:] * table.shape[1]
    np.testing.assert_allclose(cabin.Index(table).nearest(k=K)[0][::_STEP], expected)
    name = "scikit-learn NearestNeighbors"
    found = compare(
        f"Exact {K} nearest of every row of connect_4, with building the index",
        lambda: cabin.Index(table).nearest(k=K),
        {name: lambda: peer.kneighbors(some, K + 1)},
    )
    yield found.scaled(peers=len(codes) / len(some))

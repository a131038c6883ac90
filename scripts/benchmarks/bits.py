"""Packed bits beside faiss's flat binary index."""

from collections.abc import Iterator

import faiss
import numpy as np

import cabin
from benchmarks.timing import Bench, Comparison, compare

ROWS = 1_000_000
K = 10


def _compared(n_bits: int, n_queries: int) -> Comparison:
    """Uniform bits, as hashes have them. No bound can skip a row among those, so they are our worst case."""
    packed = np.random.default_rng(0).integers(256, size=(ROWS + n_queries, n_bits // 8), dtype=np.uint8)
    rows = packed[n_queries:]
    queries = packed[:n_queries]
    ours = cabin.Index(cabin.Bits(rows))
    peer = faiss.IndexBinaryFlat(n_bits)
    peer.add(rows)
    if not np.array_equal(ours.nearest(cabin.Bits(queries), K).distances, peer.search(queries, K)[0]):
        raise AssertionError("faiss finds other distances")
    return compare(
        f"The {K} nearest of a million random rows of {n_bits:,} bits, for {n_queries:,} at a time",
        lambda: ours.nearest(cabin.Bits(queries), K),
        {"faiss": lambda: peer.search(queries, K)},
    )


def run(bench: Bench) -> Iterator[Comparison]:
    faiss.omp_set_num_threads(bench.threads)
    for n_bits in (64, 256, 1024, 2048):
        for n_queries in (1, 500):
            yield _compared(n_bits, n_queries)

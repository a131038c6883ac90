"""An index of a million sketches, against faiss doing the simpler job of plain Hamming distance."""

import tracemalloc
from collections.abc import Iterator

import faiss
import numpy as np

import cabin
from benchmarks.pairs import BITS, half_full
from benchmarks.spliced import spliced
from benchmarks.timing import Bench, Comparison, Size, compare
from cabin.kernels.threads import split_range

ROWS = 1_000_000
HALF_FULL_ROWS = 200_000
QUERIES = 1000
K = 10
# Queries differ in cost, so the time of a small batch is the mean of this many.
_BATCHES = 20


def _against_faiss(about: str, rows: cabin.Sketches, queries: cabin.Sketches, sizes: list[int]) -> Iterator[Comparison]:
    ours = cabin.Index(rows)
    theirs = faiss.IndexBinaryFlat(BITS)
    theirs.add(rows.packed)

    def of_size(size: int) -> Comparison:
        batches = [queries[run] for run in split_range(len(queries), size)[:_BATCHES]]
        found = compare(
            f"{K} nearest for {size:,}, {about}",
            lambda: [ours.nearest(batch, K) for batch in batches],
            {"faiss IndexBinaryFlat": lambda: [theirs.search(batch.packed, K) for batch in batches]},
        )
        return found.scaled(1 / len(batches), 1 / len(batches))

    yield from map(of_size, sizes)


def _memory(about: str, rows: cabin.Sketches) -> Size:
    tracemalloc.start()
    index = cabin.Index(rows)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert len(index) == len(rows)
    return Size(f"Index of {about}, with the sketches", held + rows.packed.nbytes, rows.packed.nbytes)


def run(bench: Bench) -> Iterator[Comparison | Size]:
    faiss.omp_set_num_threads(bench.threads)
    documents = bench.corpus[np.random.default_rng(0).permutation(bench.corpus.shape[0])]
    held_out = documents[:QUERIES]
    documents = documents[QUERIES:]
    text = "generated text" if bench.corpus_name == "synthetic" else "spliced real text"
    for sketcher in (cabin.Cabin, cabin.CalibratedSketch, cabin.ParitySketch):
        model = sketcher(BITS).fit(documents)
        rows = cabin.Sketches.concatenate(map(model.sketch, spliced(documents, ROWS)))
        about = f"{ROWS:,} {rows.recipe.algorithm} sketches of {text}"
        yield from _against_faiss(about, rows, model.sketch(held_out), [1, 10, QUERIES])
        if bench.threads == 1:
            yield _memory(about, rows)
    worst = cabin.Cabin(BITS).fit_sketch(half_full(HALF_FULL_ROWS + QUERIES))
    about = f"{HALF_FULL_ROWS:,} sketches with half the bits set"
    yield from _against_faiss(about, worst[QUERIES:], worst[:QUERIES], [1, QUERIES])

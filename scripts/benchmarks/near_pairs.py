"""The pairs within a small distance: against faiss's multi-index hashing, and as the rows grow."""

import time
from collections.abc import Iterator

import faiss
import numpy as np

import cabin
from benchmarks.timing import Bench, Comparison, Growth, compare
from cabin.support.memory import peak_bytes

_RADIUS = 3


def _hashes(n_rows: int) -> np.ndarray:
    """Make hashes of 64 bits. A tenth of them are copies of others, with up to three bits flipped."""
    rng = np.random.default_rng(0)
    hashes = rng.integers(2**64, size=n_rows, dtype=np.uint64)
    flips = np.uint64(1) << rng.integers(64, size=(_RADIUS, n_rows // 10), dtype=np.uint64)
    hashes[: n_rows // 10] = hashes[-(n_rows // 10) :] ^ np.bitwise_xor.reduce(flips)
    return rng.permutation(hashes).view(np.uint8).reshape(n_rows, 8)


def _table(n_rows: int, n_founders: int, changed: float) -> np.ndarray:
    """Make a table of 40 columns. Each row is one of the founders, with a share of its cells changed."""
    rng = np.random.default_rng(0)
    cells = rng.integers(1, 6, (n_founders, 40), np.int8)[rng.integers(n_founders, size=n_rows)]
    return np.where(rng.random(cells.shape, np.float32) < changed, rng.integers(1, 6, cells.shape, np.int8), cells)


def _against_faiss(hashes: np.ndarray) -> Comparison:
    def ours() -> int:
        return sum(map(len, cabin.Index(cabin.Bits(hashes)).within(radius=_RADIUS).indices))

    def multi_hash() -> int:
        index = faiss.IndexBinaryMultiHash(64, _RADIUS + 1, 64 // (_RADIUS + 1))
        index.add(hashes)
        # Its radius is not included, and each row finds itself.
        return len(index.range_search(hashes, _RADIUS + 1)[1]) - len(hashes)

    if ours() != multi_hash():
        raise RuntimeError("The two searches found different numbers of pairs.")
    task = f"All pairs within {_RADIUS} of {len(hashes):,} hashes, with building"
    return compare(task, ours, {"faiss IndexBinaryMultiHash": multi_hash})


def _linking(what: str, cells: np.ndarray) -> Growth:
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        cabin.SingleLinkage(_RADIUS).fit(cells)
        seconds.append(time.perf_counter() - start)
    return Growth(f"Linking {len(cells):,} {what} at {_RADIUS}", float(np.median(seconds)), peak_bytes())


def run(bench: Bench) -> Iterator[Comparison | Growth]:
    faiss.omp_set_num_threads(bench.threads)
    yield _against_faiss(_hashes(300_000))
    for n_rows in (100_000, 1_000_000):
        yield _linking("varied rows", _table(n_rows, n_rows // 3, 0.05))
        yield _linking("copies of 20 rows", _table(n_rows, 20, 0))

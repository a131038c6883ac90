"""All-pairs estimates, against libraries that do the simpler job of plain Hamming distance."""

from collections.abc import Callable, Iterator
from typing import Any

import faiss
import numkong
import numpy as np
import scipy.sparse as sp

import cabin
from benchmarks.timing import Bench, Comparison, compare
from cabin.sketches.unions import bit_distances

ROWS = 4096
BITS = 1024


def _peers(bench: Bench, packed: np.ndarray) -> dict[str, Callable[[], Any]]:
    def with_faiss() -> np.ndarray:
        out = np.empty((ROWS, ROWS), np.int32)
        pointer = faiss.swig_ptr
        bench.in_parts(
            lambda a, b: faiss.hammings(
                pointer(packed[a:b]), pointer(packed), b - a, ROWS, BITS // 8, pointer(out[a:b])
            ),
            ROWS,
        )
        return out

    def with_numkong() -> np.ndarray:
        out = numkong.from_dlpack(np.empty((ROWS, ROWS), np.uint32))
        other = numkong.hammings_pack(packed, dtype="uint1")
        bench.in_parts(lambda a, b: numkong.hammings_packed(packed, other, out=out, start_row=a, end_row=b), ROWS)
        return out

    def triangle() -> np.ndarray:
        out = numkong.from_dlpack(np.empty((ROWS, ROWS), np.uint32))
        bench.in_parts(
            lambda a, b: numkong.hammings_symmetric(packed, dtype="uint1", out=out, start_row=a, end_row=b), ROWS, 8
        )
        return out

    peers = {"faiss": with_faiss, "numkong": with_numkong, "numkong, upper triangle only": triangle}
    expected = np.triu(bit_distances(packed))
    for peer in peers.values():
        np.testing.assert_array_equal(np.triu(np.asarray(peer())), expected)
    return peers


def half_full(n_rows: int) -> sp.csr_matrix:
    """Rows whose sketches are like random bits: our worst case, since we skip zeros and the peers do not."""
    length = round(2 * BITS * np.log(2))
    columns = np.random.default_rng(0).integers(2**20, size=(n_rows, length), dtype=np.int32)
    columns += np.arange(length, dtype=np.int32) * 2**20
    arrays = (np.ones(columns.size, np.int8), columns.ravel(), np.arange(n_rows + 1) * length)
    return sp.csr_matrix(arrays, shape=(n_rows, 2**31 - 1))


def run(bench: Bench) -> Iterator[Comparison]:
    for name, X in (("nytimes_like", bench.load("nytimes_like")[:ROWS]), ("half the bits set", half_full(ROWS))):
        sketches = cabin.Cabin(BITS).fit_sketch(X)
        yield compare(f"All-pairs Cham, 4,096 × 1,024 bits, {name}", sketches.distances, _peers(bench, sketches.packed))

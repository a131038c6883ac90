"""SimHash: the signs of random ±1 projections, hashed as needed so that no matrix is stored."""

import numpy as np
import scipy.sparse as sp

from baselines.bitsketch import BitSketch
from baselines.method import Embedding
from cabin.inputs.conversion import as_rows
from cabin.kernels.hashing import combine, seed_key, set_bit
from cabin.kernels.jit import kernel
from cabin.kernels.lengths import longest_row
from cabin.kernels.planes import TILE_ROWS, count_in_tile


@kernel
def projection_signs(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, dim: int,
    out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """Each value's 256 signs form a plane, and the planes are counted once per binary digit of the values."""
    key = seed_key(seed)
    longest = longest_row(indptr, start, stop)
    tile = np.zeros((longest + 1, 4), np.uint64)
    planes = np.empty(longest + 8, np.uint32)
    octets = np.empty(TILE_ROWS, np.uint8)
    counts = np.empty(TILE_ROWS, np.int32)
    sums = np.empty(TILE_ROWS)
    for row in range(start, stop):
        columns = attributes[indptr[row] : indptr[row + 1]]
        values = categories[indptr[row] : indptr[row + 1]]
        for first in range(0, dim, TILE_ROWS):
            digits = 0
            for at in range(len(values)):
                hashed = combine(key, columns[at])
                flip = np.uint64(-np.int64(values[at] < 0))
                digits |= abs(values[at])
                for word in range(4):
                    tile[at, word] = combine(hashed, first + word) ^ flip
            sums[:] = 0
            for digit in range(63):
                if not digits >> digit & 1:
                    continue
                n_planes = 0
                for at in range(len(values)):
                    planes[n_planes] = at
                    n_planes += abs(values[at]) >> digit & 1
                planes[n_planes : n_planes + 8] = longest
                count_in_tile(tile, planes, 0, n_planes, octets, counts)
                worth = np.float64(1 << digit)
                for at in range(TILE_ROWS):
                    sums[at] += worth * (2 * counts[at] - n_planes)
            bits = out[row]
            for at in range(min(TILE_ROWS, dim - first)):
                set_bit(bits, np.uint64(first + at), np.uint64(sums[at] > 0))


class SimHash(BitSketch):
    label = "SimHash"
    in_paper = True

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        return self.fill_bits(projection_signs, as_rows(X), self.dim)

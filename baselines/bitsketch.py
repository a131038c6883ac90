"""What the methods that output bits have in common."""

from typing import Any

import numpy as np

from baselines.method import Embedding, Method
from cabin.data.rows import Rows
from cabin.kernels.threads import over_ranges
from cabin.sketches.unions import bit_distances


class BitSketch(Method):
    output = "bits"
    estimates_hamming = True
    second_step = True

    @property
    def binem_scale(self) -> int:
        """BinEm keeps half of the differences."""
        return 2 if self.apply_binem else 1

    def fill_bits(self, fill: Any, rows: Rows, *settings: Any) -> Embedding:
        """Run ``fill(indptr, attributes, categories, seed, *settings, out, start, stop)`` on all threads."""
        out = np.zeros((len(rows), (self.dim + 7) // 8), np.uint8)
        arguments = (rows.indptr, rows.attributes, rows.categories, np.uint64(self.seed), *settings, out)
        over_ranges(lambda *part: fill(*arguments, *part), len(rows), len(rows.attributes))
        return Embedding.of_bits(out, self.dim)

    def distances(self, embedding: Embedding) -> np.ndarray:
        """The number of differing bits."""
        return bit_distances(embedding.values)

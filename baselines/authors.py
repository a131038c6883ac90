"""The paper's hashing methods as its authors' notebooks run them, which is where its numbers come from.

They differ from the text in two ways. BinEm draws a fresh random bit for every cell. And the columns are shuffled
and dealt into buckets of equal size, where the text hashes each on its own.
"""

from dataclasses import replace
from typing import ClassVar

import numpy as np
import scipy.sparse as sp

from baselines.bitsketch import BitSketch
from baselines.fh import FeatureHashing
from baselines.method import Embedding
from cabin.data.rows import Rows
from cabin.distances.matrix import distance_matrix
from cabin.inputs.conversion import as_rows
from cabin.kernels.hashing import combine, seed_key
from cabin.kernels.jit import kernel
from cabin.kernels.threads import over_ranges
from cabin.sketches.cabin.recipe import BinSketchRecipe, CabinRecipe
from cabin.sketches.source import SketchSource


def shuffled_columns(rows: Rows, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """(a number for each value's column, each such number's rank in a shuffle of all columns)."""
    rng = np.random.default_rng(seed)
    if rows.n_columns <= len(rows.attributes):
        return rows.attributes, rng.permutation(rows.n_columns)
    # Most columns are unused, and need no rank.
    used, numbers = np.unique(rows.attributes, return_inverse=True)
    return numbers, rng.choice(rows.n_columns, len(used), replace=False)


@kernel
def _dealt_bits(
    indptr: np.ndarray, columns: np.ndarray, buckets: np.ndarray, seed: np.uint64, kept_values: bool, parity: bool,
    out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """OR, or XOR, each kept value into its column's bucket. A column in bucket -1 is left out."""
    key = seed_key(seed)
    always = np.uint64(not kept_values)
    for row in range(start, stop):
        bits = out[row]
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            position = buckets[np.uint64(columns[at])]
            if position >= 0:
                kept = combine(key, at) >> np.uint64(63) | always
                byte = np.uint64(position >> 3)
                bit = np.uint8(kept << np.uint64(position & 7))
                bits[byte] = bits[byte] ^ bit if parity else bits[byte] | bit


class _Dealt(BitSketch):
    in_paper = True
    keeps_duplicates = False
    takes_parity: ClassVar[bool] = False

    def buckets(self, ranks: np.ndarray) -> np.ndarray:
        return ranks % self.dim

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        rows = as_rows(X)
        self.n_columns = X.shape[1]
        columns, ranks = shuffled_columns(rows, self.seed)
        out = np.zeros((len(rows), (self.dim + 7) // 8), np.uint8)
        settings = (np.uint64(self.seed), self.apply_binem, self.takes_parity)
        arguments = (rows.indptr, columns, self.buckets(ranks), *settings, out)
        over_ranges(lambda *part: _dealt_bits(*arguments, *part), len(rows), len(columns))
        return Embedding.of_bits(out, self.dim)


class AuthorsCabin(_Dealt):
    label = "Cabin, authors'"

    def distances(self, embedding: Embedding) -> np.ndarray:
        recipe = CabinRecipe if self.apply_binem else BinSketchRecipe
        return distance_matrix(SketchSource(embedding.values, recipe(self.dim, self.seed).scoring))


class AuthorsBCS(_Dealt):
    label = "BCS, authors'"
    takes_parity = True

    def distances(self, embedding: Embedding) -> np.ndarray:
        return self.binem_scale * super().distances(embedding)


class AuthorsHammingLSH(_Dealt):
    label = "H-LSH, authors'"

    def max_dim(self, n_rows: int, n_columns: int) -> int:
        return n_columns

    def buckets(self, ranks: np.ndarray) -> np.ndarray:
        return np.where(ranks < self.dim, ranks, -1)

    def distances(self, embedding: Embedding) -> np.ndarray:
        return super().distances(embedding) * (self.binem_scale * self.n_columns / self.dim)


class AuthorsFeatureHashing(FeatureHashing):
    label = "FH, authors'"

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        rows = as_rows(X)
        columns, ranks = shuffled_columns(rows, self.seed)
        positive = np.random.default_rng([self.seed, 1]).integers(2, size=len(ranks))
        return self.summed(replace(rows, attributes=columns), 2 * (ranks % self.dim) + positive)

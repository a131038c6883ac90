"""Feature hashing: the signed sum of the category codes in each bucket."""

import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding, Method
from cabin.data.rows import Rows
from cabin.exact import hamming
from cabin.inputs.conversion import as_rows
from cabin.kernels.hashing import bucket, combine, seed_key
from cabin.kernels.jit import kernel
from cabin.kernels.threads import over_ranges


@kernel
def _signed_sums(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, dim: int,
    table: np.ndarray, buckets: np.ndarray, values: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """A bucket's sum goes in the position of its first value; the positions of its others get 0.

    ``table`` holds twice each column's bucket, plus 1 for a positive sign. If it is empty, columns are hashed.
    """
    key = seed_key(seed)
    sums = np.zeros(dim, np.int64)
    for row in range(start, stop):
        first = np.uint64(indptr[row])
        last = np.uint64(indptr[row + 1])
        for at in range(first, last):
            if len(table):
                hashed = np.uint64(table[np.uint64(attributes[at])])
                position = hashed >> np.uint64(1)
            else:
                hashed = combine(key, attributes[at])
                position = bucket(hashed, dim)
            buckets[at] = position
            sums[position] += categories[at] * (2 * np.int64(hashed & np.uint64(1)) - 1)
        for at in range(first, last):
            position = np.uint64(buckets[at])
            values[at] = sums[position]
            sums[position] = 0


class FeatureHashing(Method):
    label = "FH"
    output = "categories"
    estimates_hamming = True
    in_paper = True
    second_step = True

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        return self.summed(as_rows(X), np.empty(0, np.int64))

    def summed(self, rows: Rows, table: np.ndarray) -> Embedding:
        buckets = np.empty(len(rows.attributes), np.int32)
        values = np.empty(len(rows.attributes), np.int64)
        arguments = (rows.indptr, rows.attributes, rows.categories, np.uint64(self.seed), self.dim, table)
        over_ranges(lambda *part: _signed_sums(*arguments, buckets, values, *part), len(rows), len(values))
        hashed = sp.csr_matrix((values, buckets, rows.indptr.copy()), shape=(len(rows), self.dim))
        hashed.eliminate_zeros()
        return Embedding.of_categories(hashed)

    def distances(self, embedding: Embedding) -> np.ndarray:
        return hamming(embedding.values).astype(np.float32)

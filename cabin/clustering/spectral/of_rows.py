"""A regularised correspondence analysis of the 0/1 matrix of rows × elements, in time linear in its values."""

import numpy as np
import scipy.sparse as sp

from cabin.clustering.spectral.eigen import leading_eigenvectors
from cabin.data import elements
from cabin.data.reference import commonest_values, departures
from cabin.data.rows import Rows
from cabin.kernels.products import product
from cabin.kernels.threads import split_range

# Added to each row's and element's count, as a share of the mean, or the shortest and rarest would each take a vector.
REGULARISER = 0.1
# A shared value counts for less than a shared attribute, which it implies.
_PAIR_WEIGHT = 0.5
# The vectors are found on a random part of larger data, and rows are placed a run at a time.
_MOST_VALUES = 2**24
_VALUES_AT_A_TIME = 2**22


def _element_weights(counts: np.ndarray, entries: np.ndarray) -> sp.csr_matrix:
    """From the number of a value's pair to its two elements, weighted."""
    is_pair = entries[:, elements.CATEGORY] != 0
    numbers = np.arange(len(entries))
    typical = counts[~is_pair].mean() if len(entries) else 1
    # An element of one row alone joins it to nothing.
    weights = np.where(is_pair, _PAIR_WEIGHT, 1) * (counts > 1) / np.sqrt(counts + REGULARISER * typical)
    values = np.concatenate([numbers, numbers[is_pair]])
    parts = np.concatenate([numbers, entries[is_pair, elements.PARENT]])
    return sp.csr_matrix((weights[parts].astype(np.float32), (values, parts)), (len(entries), len(entries)))


class RowMap:
    def __init__(self, rows: Rows, n_vectors: int, rng: np.random.Generator) -> None:
        if len(rows.attributes) > _MOST_VALUES:
            size = max(2, len(rows) * _MOST_VALUES // len(rows.attributes))
            rows = rows.take(np.sort(rng.choice(len(rows), size, replace=False)))
        # In a dense table, what all rows share would otherwise drown the rest.
        self._reference = commonest_values(rows)
        rows = departures(rows, self._reference)
        numbers, self._slots, self._entries = elements.number_elements(rows.attributes, rows.categories)
        self._padding = REGULARISER * rows.lengths.mean()
        values = self._values(rows, numbers)
        weights = _element_weights(elements.count_elements(numbers, self._entries), self._entries)
        by_value = values.T.tocsr()
        by_element = weights.T.tocsr()

        def to_values(vectors: np.ndarray) -> np.ndarray:
            return product(weights, product(by_element, product(by_value, vectors)))

        squares, vectors = leading_eigenvectors(
            lambda basis: product(values, to_values(basis)), len(rows), n_vectors, rng
        )
        self._loadings = to_values(vectors) / np.sqrt(squares)

    def _values(self, rows: Rows, numbers: np.ndarray) -> sp.csr_matrix:
        """Each row's values, by their numbers, scaled by its length. Those of unknown attributes count for nothing."""
        scales = (1 / np.sqrt(np.maximum(rows.lengths + self._padding, 1))).astype(np.float32)
        arrays = (scales.repeat(rows.lengths) * (numbers >= 0), np.maximum(numbers, 0), rows.indptr)
        return sp.csr_matrix(arrays, (len(rows), len(self._entries)))

    def scores(self, rows: Rows) -> np.ndarray:
        out = np.zeros((len(rows), self._loadings.shape[1]), np.float32)

        n_runs = 1 + len(rows.attributes) // _VALUES_AT_A_TIME
        for run in split_range(len(rows), max(1, -(-len(rows) // n_runs))):
            part = departures(rows.take(run), self._reference)
            numbers = elements.look_up(part.attributes, part.categories, self._slots, self._entries)
            out[run] = product(self._values(part, numbers), self._loadings)
        return out

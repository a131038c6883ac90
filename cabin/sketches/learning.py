"""What the sketches that learn from the data have in common: their sample, their elements' keys, and a row's length."""

import numpy as np
import scipy.sparse as sp

from cabin.data import elements
from cabin.data.rows import Rows
from cabin.kernels.hashing import combine, seed_key
from cabin.kernels.jit import inline, kernel, plain_kernel

MIN_BITS = 32
LENGTH_BYTES = 2
_EXACT_LENGTHS = 2**15


@inline
def length_code(length: int) -> int:
    """Exact below 32,768; from there a float with 11 bits of fraction, good to one part in 4,096."""
    exponent = 0
    while length >> exponent >= 2 * _EXACT_LENGTHS:
        exponent += 1
    return length if length < _EXACT_LENGTHS else _EXACT_LENGTHS + 2048 * (exponent - 1) + (length >> (exponent + 4))


@inline
def _length_of(code: int) -> int:
    if code < _EXACT_LENGTHS:
        return code
    return (2 * (2048 + code % 2048) + 1) << ((code - _EXACT_LENGTHS) // 2048 + 3)


@plain_kernel
def element_keys(attributes: np.ndarray, categories: np.ndarray, seed: np.uint64) -> np.ndarray:
    """The low 32 bits of each element's hash. Category 0 stands for the attribute itself."""
    key = seed_key(seed)
    keys = np.empty(len(attributes), np.uint32)
    for at in range(len(keys)):
        hashed = combine(key, attributes[at])
        keys[at] = (combine(hashed, categories[at]) if categories[at] else hashed) & np.uint64(2**32 - 1)
    return keys


@kernel
def read_lengths(packed: np.ndarray) -> np.ndarray:
    lengths = np.empty(len(packed), np.float32)
    for row in range(len(packed)):
        lengths[row] = _length_of(np.int64(packed[row, 0]) + 256 * np.int64(packed[row, 1]))
    return lengths


# The sample's matrix of intersections is built whole.
_MOST_ROWS = 2500
_MOST_VALUES = 4_000_000


def training_sample(rows: Rows, rng: np.random.Generator) -> Rows:
    # Put in an order of their own first, so that the same rows give the same model in any order.
    keys = element_keys(rows.attributes, rows.categories, np.uint64(0))
    sums = np.diff(np.concatenate([[0], np.cumsum(keys, dtype=np.int64)])[rows.indptr])
    chosen = rng.permutation(np.argsort(sums, kind="stable"))[:_MOST_ROWS]
    return rows.take(chosen[: max(2, np.searchsorted(np.cumsum(rows.lengths[chosen]), _MOST_VALUES))])


def element_matrix(rows: Rows) -> tuple[sp.csc_matrix, np.ndarray]:
    """Which rows have which elements, and the elements' entries."""
    numbers, _, entries = elements.number_elements(rows.attributes, rows.categories)
    both = np.column_stack([entries[numbers, elements.PARENT], numbers]).ravel()
    return sp.csr_matrix(
        (np.ones(len(both), np.float32), both, 2 * rows.indptr), (len(rows), len(entries))
    ).tocsc(), entries


def private_gains(counts: np.ndarray, entries: np.ndarray, n_rows: int) -> np.ndarray:
    """For each element, the variance that a private bit would remove."""
    share = counts / n_rows
    parents = entries[:, elements.PARENT]
    is_pair = entries[:, elements.CATEGORY] != 0
    # How often two rows that share an attribute share this value of it. The attribute's bit predicts that much.
    agreement = np.where(is_pair, (share / share[parents]) ** 2, 0)
    leverage = np.where(is_pair, 1 - 0.9 * agreement, (1 + np.bincount(parents, agreement, len(counts))) ** 2)
    return counts * (counts - 1.0) * (1 - 0.9 * share) * leverage

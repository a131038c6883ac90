"""Rows to bits. Each kernel fills rows ``start`` to ``stop`` of its output."""

import numpy as np

from cabin.kernels.hashing import bucket, combine, psi_bit, seed_key, set_bit
from cabin.kernels.jit import inline, kernel
from cabin.kernels.marks import BITS_PER_MARK, mark_of, new_marks, pack_marks, set_marks

_BATCH = 128
_0 = np.uint64(0)
_1 = np.uint64(1)
# A memo's entry is 32 bits: a column's mark, and below it ψ of its first categories.
_MEMO_CATEGORIES = 16
MOST_MEMOISED_BITS = 2**15


@inline
def _next_unknown(categories: np.ndarray, start: np.uint64, stop: np.uint64) -> np.uint64:
    """The first position whose category no memo has, or ``stop``."""
    while start < stop and 1 <= categories[start] <= _MEMO_CATEGORIES:
        start += _1
    return start


@inline
def _recall(
    memo: np.ndarray, attributes: np.ndarray, categories: np.ndarray, always: int, batch: np.ndarray, size: np.uint64
) -> np.uint64:
    """Write the marks of a batch, or 0 for values that are not kept. Returns the first position that is wrong."""
    for at in range(size):
        batch[at] = memo[np.uint64(attributes[at])]
    # With no branch and nothing wider than 32 bits, this vectorises.
    unknown = False
    for at in range(size):
        unknown |= (categories[at] < 1) | (categories[at] > _MEMO_CATEGORIES)
        kept = np.uint32(batch[at] >> np.uint32((categories[at] - 1) & (_MEMO_CATEGORIES - 1))) | np.uint32(always)
        batch[at] = (batch[at] >> np.uint32(_MEMO_CATEGORIES)) & np.uint32(-(kept & 1))
    return _next_unknown(categories, _0, size) if unknown else size


@kernel
def cabin_bits(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, n_bits: int,
    applies_binem: bool, memo: np.ndarray, out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """BinEm and BinSketch in one pass, or BinSketch alone if not ``applies_binem``. ``memo`` may be empty."""
    key = seed_key(seed)
    always = np.uint64(not applies_binem)
    marks, packed = new_marks(n_bits)
    batch = np.empty(_BATCH + 8, np.uint32)
    for row in range(start, stop):
        bits = out[row]
        first = np.uint64(indptr[row])
        last = np.uint64(indptr[row + 1])
        if (last - first) * BITS_PER_MARK < n_bits:
            for at in range(first, last):
                hashed = combine(key, attributes[at])
                set_bit(bits, bucket(hashed, n_bits), psi_bit(hashed, categories[at]) | always)
            continue
        for begin in range(first, last, np.uint64(_BATCH)):
            size = min(np.uint64(_BATCH), last - begin)
            # Most values are in the memo, and only the others are hashed.
            at = _recall(memo, attributes[begin:], categories[begin:], always, batch, size) if len(memo) else _0
            while at < size:
                hashed = combine(key, attributes[begin + at])
                batch[at] = mark_of(bucket(hashed, n_bits)) * (psi_bit(hashed, categories[begin + at]) | always)
                at = _next_unknown(categories[begin:], at + _1, size) if len(memo) else at + _1
            set_marks(marks, batch, size)
        pack_marks(marks, packed, bits)


@kernel
def memoise_hashes(n_columns: int, seed: np.uint64, n_bits: int) -> np.ndarray:
    """For each column, the mark of π, and ψ of its first categories."""
    key = seed_key(seed)
    memo = np.empty(n_columns, np.uint32)
    for column in range(n_columns):
        hashed = combine(key, column)
        entry = mark_of(bucket(hashed, n_bits)) << np.uint64(_MEMO_CATEGORIES)
        for slot in range(_MEMO_CATEGORIES):
            entry |= psi_bit(hashed, slot + 1) << np.uint64(slot)
        memo[column] = entry
    return memo


@kernel
def binem_bits(
    attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, out: np.ndarray, start: int, stop: int
) -> None:
    """ψ of each stored value from ``start`` to ``stop``."""
    key = seed_key(seed)
    for at in range(np.uint64(start), np.uint64(stop)):
        out[at] = psi_bit(combine(key, attributes[at]), categories[at])

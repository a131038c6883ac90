"""Rows to calibrated sketches. docs/formats.md gives the layout."""

import numpy as np

from cabin.kernels.hashing import bucket, combine, seed_key, set_bit
from cabin.kernels.jit import inline, kernel
from cabin.kernels.lengths import longest_row
from cabin.kernels.marks import BITS_PER_MARK, mark_of, new_marks, pack_marks, set_marks
from cabin.sketches.calibrated.lookup import fetch_slots, read_slots, recall_slots
from cabin.sketches.learning import LENGTH_BYTES, length_code

# Elements for each bit of the tail. Differences show best near 1; a little more spares most rows any thinning.
MOST_LOAD = 1.5
_LOW = np.uint64(2**32 - 1)


@inline
def _is_private(key_number: np.uint32, n_private: int) -> bool:
    return np.uint32(key_number - np.uint32(1)) < np.uint32(n_private)


@inline
def _to_bits(
    hashes: np.ndarray, targets: np.ndarray, n_private: int, private_start: int, tail_start: int, tail_bits: int
) -> int:
    """Replace each key's number by its element's bit, or by 0 if it is dropped. Returns the size of the tail."""
    n_tail = len(hashes)
    for at in range(len(hashes)):
        n_tail -= _is_private(targets[at], n_private)
    # A longer tail is thinned, by a rule that similar rows share.
    limit = np.uint64(np.int64(MOST_LOAD * tail_bits * 2**32) // max(n_tail, 1))
    for at in range(len(hashes)):
        in_tail = np.uint32(np.uint64(8 * tail_start) + bucket(hashes[at], tail_bits))
        in_tail = in_tail if hashes[at] & _LOW < limit else np.uint32(0)
        private = np.uint32(8 * private_start - 1 + targets[at])
        targets[at] = private if _is_private(targets[at], n_private) else in_tail
    return n_tail


@kernel
def calibrated_bits(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, seed: np.uint64, multipliers: np.ndarray,
    slots: np.ndarray, memo: np.ndarray, n_private: int, score_scales: np.ndarray, tail_start: int, tail_bits: int,
    out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """Each step is a loop of its own without branches, which the compiler can vectorise. ``memo`` may be empty."""
    key = seed_key(seed)
    n_scores = score_scales.shape[1]
    n_bits = 8 * out.shape[1]
    longest = longest_row(indptr, start, stop)
    room = np.empty(2 * longest, np.uint64)
    targets = np.empty(2 * longest + 8, np.uint32)
    sums = np.empty(8, np.int64)
    found = np.empty(4 * longest, np.uint64)
    marks, packed = new_marks(n_bits)
    for row in range(start, stop):
        bits = out[row]
        first = np.uint64(indptr[row])
        length = indptr[row + 1] - indptr[row]
        hashes = room[: 2 * length]
        for at in range(np.uint64(length)):
            hashes[at] = combine(key, attributes[first + at])
        for at in range(np.uint64(length)):
            hashes[np.uint64(length) + at] = combine(hashes[at], categories[first + at])
        if len(memo):
            values = slice(indptr[row], indptr[row + 1])
            recall_slots(memo, attributes[values], categories[values], hashes, multipliers, slots, found)
        else:
            fetch_slots(hashes, multipliers, slots, targets, found)
        read_slots(hashes, found, targets, sums)
        n_tail = _to_bits(hashes, targets, n_private, LENGTH_BYTES + n_scores, tail_start, tail_bits)
        if len(hashes) * BITS_PER_MARK < n_bits:
            for at in range(len(hashes)):
                set_bit(bits, np.uint64(targets[at]), np.uint64(1))
        else:
            for at in range(len(hashes)):
                targets[at] = mark_of(np.uint64(targets[at]))
            set_marks(marks, targets, np.uint64(len(hashes)))
            pack_marks(marks, packed, bits)

        # This overwrites bit 0, which the dropped elements have set.
        code = length_code(length)
        bits[0] = code & 255
        bits[1] = code >> 8
        for score in range(n_scores):
            level = (sums[score] / max(n_tail, 1) - score_scales[0, score]) / score_scales[1, score]
            bits[LENGTH_BYTES + score] = min(max(np.floor(level + 0.5), 0), 255)

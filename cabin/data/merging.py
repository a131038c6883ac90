"""Walk two rows side by side, by their rising attributes."""

import numpy as np

from cabin.kernels.jit import kernel


@kernel
def xor_with_reference(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, reference: np.ndarray,
    ends: np.ndarray, out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """XOR each row with the reference, which like ``out`` is (attributes, categories).

    If ``out`` is empty, write each row's length to ``ends[row + 1]``; otherwise ``ends`` is its indptr.
    """
    writing, n_reference = out.shape[1] > 0, reference.shape[1]
    for row in range(start, stop):
        at, last, other, place = indptr[row], indptr[row + 1], 0, ends[row] if writing else 0
        while at < last or other < n_reference:
            own = at < last and (other == n_reference or attributes[at] <= reference[0, other])
            theirs = other < n_reference and (at == last or reference[0, other] <= attributes[at])
            category = (categories[at] if own else 0) ^ (reference[1, other] if theirs else 0)
            if category and writing:
                out[0, place], out[1, place] = attributes[at] if own else reference[0, other], category
            at, other, place = at + own, other + theirs, place + (category != 0)
        if not writing:
            ends[row + 1] = place


@kernel
def paired_distances(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, rows: np.ndarray,
    other_indptr: np.ndarray, other_attributes: np.ndarray, other_categories: np.ndarray, other_rows: np.ndarray,
    out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """The Hamming distance between ``rows[i]`` of one matrix and ``other_rows[i]`` of another."""
    for pair in range(start, stop):
        at, last = indptr[rows[pair]], indptr[rows[pair] + 1]
        other, other_last = other_indptr[other_rows[pair]], other_indptr[other_rows[pair] + 1]
        distance = last - at + other_last - other
        while at < last and other < other_last:
            own, theirs = attributes[np.uint64(at)], other_attributes[np.uint64(other)]
            distance -= (own == theirs) * (1 + (categories[np.uint64(at)] == other_categories[np.uint64(other)]))
            at, other = at + (own <= theirs), other + (theirs <= own)
        out[pair] = distance

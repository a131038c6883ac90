"""Walk two rows side by side, by their rising attributes."""

import numpy as np

from cabin.kernels.jit import inline, kernel

_1 = np.uint64(1)


@inline
def _skip_below(attributes: np.ndarray, at: np.uint64, last: np.uint64, attribute: int) -> np.uint64:
    while at < last and attributes[at] < attribute:
        at += _1
    return at


@kernel
def count_departures(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, reference: np.ndarray,
    lengths: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """In how many attributes each row differs from the reference, which is (attributes, categories)."""
    for row in range(start, stop):
        at, last = np.uint64(indptr[row]), np.uint64(indptr[row + 1])
        length = indptr[row + 1] - indptr[row] + reference.shape[1]
        for other in range(reference.shape[1]):
            at = _skip_below(attributes, at, last, reference[0, other])
            if at < last and attributes[at] == reference[0, other]:
                length -= 1 + (categories[at] == reference[1, other])
                at += _1
        lengths[row] = length


@kernel
def write_departures(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, reference: np.ndarray,
    new_indptr: np.ndarray, new_attributes: np.ndarray, new_categories: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """XOR each row with the reference, and keep what is not 0."""
    for row in range(start, stop):
        at, last, place = np.uint64(indptr[row]), np.uint64(indptr[row + 1]), np.uint64(new_indptr[row])
        for other in range(reference.shape[1]):
            attribute, category = reference[0, other], reference[1, other]
            while at < last and attributes[at] < attribute:
                new_attributes[place], new_categories[place] = attributes[at], categories[at]
                at, place = at + _1, place + _1
            if at < last and attributes[at] == attribute:
                category ^= categories[at]
                at += _1
            if category:
                new_attributes[place], new_categories[place] = attribute, category
                place += _1
        for offset in range(last - at):
            new_attributes[place + offset], new_categories[place + offset] = (
                attributes[at + offset],
                categories[at + offset],
            )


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

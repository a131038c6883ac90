"""The two steps of k-modes, on packed bits and on numbered elements (see ``elements``)."""

import numpy as np

from cabin.kernels.jit import kernel
from cabin.kernels.lanes import lowest_set_bit, popcount


@kernel
def nearest_bit_centres(
    words: np.ndarray, centres: np.ndarray, labels: np.ndarray, distances: np.ndarray, start: int, stop: int
) -> None:
    for row in range(np.uint64(start), np.uint64(stop)):
        best = 0
        least = 64 * words.shape[1] + 1
        for centre in range(len(centres)):
            distance = 0
            for word in range(words.shape[1]):
                distance += popcount(words[row, word] ^ centres[centre, word])
            if distance < least:
                best = centre
                least = distance
        labels[row] = best
        distances[row] = least


@kernel
def move_bit_counts(
    words: np.ndarray, old: np.ndarray, new: np.ndarray, counts: np.ndarray, start: int, stop: int
) -> None:
    """Update each cluster's count of each bit, for a range of words. An old label of -1 is no cluster."""
    for row in range(len(words)):
        if old[row] != new[row]:
            leaving = np.int32(old[row] >= 0)
            source = np.uint64(max(old[row], 0))
            target = np.uint64(new[row])
            for word in range(start, stop):
                bits = words[row, word]
                while bits:
                    position = np.uint64(64 * word + lowest_set_bit(bits))
                    counts[source, position] -= leaving
                    counts[target, position] += 1
                    bits &= bits - np.uint64(1)


@kernel
def nearest_element_centres(
    indptr: np.ndarray, numbers: np.ndarray, lines: np.ndarray, gains: np.ndarray, sizes: np.ndarray,
    labels: np.ndarray, distances: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """``gains[lines[pair], centre]`` is how many of a value's two elements the centre has; line 0 is none."""
    shared = np.empty(len(sizes), np.int32)
    for row in range(start, stop):
        shared[:] = 0
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            line = np.uint64(lines[np.uint64(numbers[at])])
            if line:
                for centre in range(len(shared)):
                    shared[centre] += gains[line, centre]
        best = 0
        for centre in range(1, len(shared)):
            if sizes[centre] - shared[centre] < sizes[best] - shared[best]:
                best = centre
        labels[row] = best
        distances[row] = indptr[row + 1] - indptr[row] + sizes[best] - shared[best]


@kernel
def sum_over_bits(words: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each row, the sum of ``values`` at its set bits."""
    sums = np.zeros(len(words), values.dtype)
    for row in range(len(words)):
        for word in range(words.shape[1]):
            bits = words[row, word]
            while bits:
                sums[row] += values[64 * word + lowest_set_bit(bits)]
                bits &= bits - np.uint64(1)
    return sums

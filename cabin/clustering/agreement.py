"""How far two groupings of the same rows agree. scikit-learn has this too, but takes a second to import."""

import numpy as np


def _pairs(sizes: np.ndarray) -> int:
    return int((sizes * (sizes - 1) // 2).sum())


def adjusted_rand_of_counts(overlaps: np.ndarray, sizes: np.ndarray, other_sizes: np.ndarray) -> float:
    """From the sizes of each grouping's groups, and of all the overlaps between one of each."""
    in_first, in_second, in_both = map(_pairs, (sizes, other_sizes, overlaps))
    if in_first == in_second == in_both:
        return 1.0
    by_chance = in_first * in_second / _pairs(sizes.sum())
    return (in_both - by_chance) / ((in_first + in_second) / 2 - by_chance)


def adjusted_rand_index(labels: np.ndarray, others: np.ndarray) -> float:
    """Hubert and Arabie's: 1 for the same groups, and about 0 for unrelated ones."""
    first, second = (np.unique(grouping, return_inverse=True)[1].astype(np.int64) for grouping in (labels, others))
    overlaps = np.unique(first * len(first) + second, return_counts=True)[1]
    return adjusted_rand_of_counts(overlaps, np.bincount(first), np.bincount(second))

"""How far two groupings of the same rows agree. scikit-learn has this too, but takes a second to import."""

import numpy as np


def _pairs_together(groups: np.ndarray) -> int:
    sizes = np.unique(groups, return_counts=True)[1]
    return int((sizes * (sizes - 1) // 2).sum())


def adjusted_rand_index(labels: np.ndarray, others: np.ndarray) -> float:
    """Hubert and Arabie's: 1 for the same groups, and about 0 for unrelated ones."""
    first, second = (np.unique(grouping, return_inverse=True)[1].astype(np.int64) for grouping in (labels, others))
    in_first, in_second, in_both = map(_pairs_together, (first, second, first * len(first) + second))
    if in_first == in_second == in_both:
        return 1.0
    by_chance = in_first * in_second / (len(first) * (len(first) - 1) // 2)
    return (in_both - by_chance) / ((in_first + in_second) / 2 - by_chance)

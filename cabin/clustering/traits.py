"""What sets each cluster apart."""

from typing import NamedTuple

import numpy as np

from cabin.data import elements
from cabin.data.rows import Rows

# A trait must be commoner in its cluster by this share of the rows.
_LEAST_LEAD = 0.1


class Trait(NamedTuple):
    attribute: int
    # 0 stands for having any value at all.
    category: int
    # The shares of the rows that have it, in the cluster and in the others.
    inside: float
    outside: float


def telling_traits(rows: Rows, labels: np.ndarray, n_clusters: int, most: int) -> list[list[Trait]]:
    """For each cluster, the elements that it has most often beyond the other rows, at most one of each attribute."""
    numbers, _, entries = elements.number_elements(rows.attributes, rows.categories)
    owners, everywhere = labels.repeat(rows.lengths), elements.count_elements(numbers, entries)
    is_pair, found = entries[:, elements.CATEGORY] != 0, []
    for cluster in range(n_clusters):
        counts, size = elements.count_elements(numbers[owners == cluster], entries), np.count_nonzero(labels == cluster)
        inside, outside = counts / max(size, 1), (everywhere - counts) / max(len(rows) - size, 1)
        leads = inside - outside if size < len(rows) else np.zeros(len(entries))
        candidates = np.flatnonzero(leads >= _LEAST_LEAD)
        # Of equal leads, the value says more than the attribute.
        traits: dict[int, Trait] = {}
        for number in candidates[np.lexsort((~is_pair[candidates], -leads[candidates]))]:
            attribute, category = entries[number, [elements.ATTRIBUTE, elements.CATEGORY]].tolist()
            if len(traits) < most and attribute not in traits:
                traits[attribute] = Trait(attribute, category, inside[number], outside[number])
        found.append(list(traits.values()))
    return found

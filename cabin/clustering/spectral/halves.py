"""Choose the number of clusters of sketches: by how well the clusters of one half of the rows match the other's.

The test on held-out values will not do here. Bits are made of the same values, so they predict each other even where
there are no clusters.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cabin.clustering.agreement import adjusted_rand_index
from cabin.clustering.spectral import kmeans
from cabin.clustering.spectral.fitting import cluster_spectrally
from cabin.support.progress import progress

# Below this adjusted Rand index, two clusterings have little to do with each other.
LEAST_AGREEMENT = 0.5
_AS_GOOD = 0.05
_MOST_ROWS = 3000
_SPLITS = 2
_N_INIT = 5


class Agreement(NamedTuple):
    n_clusters: int
    agreement: float
    is_clear: bool

    def __str__(self) -> str:
        return f"the clusters of two halves of the rows agree with an ARI of {self.agreement:.2f}"


def _agreement(sketches: Any, k: int, rng: np.random.Generator) -> float:
    rows = rng.permutation(len(sketches))[:_MOST_ROWS]
    both = sketches.take(np.sort(rows))
    labels = []
    for half in (rows[::2], rows[1::2]):
        run = cluster_spectrally(sketches.take(np.sort(half)), k, _N_INIT, int(rng.integers(2**31)))
        labels.append(kmeans.assign(run.sphere.points_of(both), run.centres)[0])
    return adjusted_rand_index(*labels)


def weigh_by_halves(sketches: Any, ks: Sequence[int], seed: int) -> tuple[int, list[Agreement]]:
    """Choose the most clusters that agree about as well as any, or 1 if none agree. Also returns the evidence."""
    rng = np.random.default_rng(seed)
    found: list[Agreement] = []
    with progress("Testing the clusters") as update:
        for k in ks:
            update(len(found) / len(ks))
            # One cluster always agrees with itself, and so do clusters of one row each.
            if 1 < k <= len(sketches) // 4:
                agreement = float(np.mean([_agreement(sketches, k, rng) for _ in range(_SPLITS)]))
                found.append(Agreement(k, agreement, agreement >= LEAST_AGREEMENT))
    enough = max((one.agreement for one in found), default=1) - _AS_GOOD
    return max((one.n_clusters for one in found if one.is_clear and one.agreement >= enough), default=1), found

"""Cluster the rows twice, to see how far the result can be trusted."""

import numpy as np

from cabin.clustering.agreement import adjusted_rand_index
from cabin.clustering.kmodes.fitting import MAX_ITER, best_run, space_of, unfinished
from cabin.clustering.spectral.fitting import cluster_spectrally, too_few_clusters
from cabin.data.rows import RowSet
from cabin.support.messages import tell, warn
from cabin.support.options import option

METHOD_NAMES = {"kmodes": "k-modes", "spectral": "spectral clustering"}
# Below this agreement of two runs, or above this share in one of several clusters, the result is doubtful.
_LEAST_AGREEMENT, _MOST_SHARE = 0.5, 0.8


def cluster_twice(data: RowSet, method: str, k: int, n_init: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The labels that the estimators give with this seed, and with the next."""
    if method == "kmodes":
        space = space_of(data)
        first, again = (best_run(space, k, "k-modes++", n_init, MAX_ITER, start) for start in (seed, seed + 1))
        labels, problem = (first.labels, again.labels), unfinished(first)
        tell(f"Cost: {first.cost:,} differing {'values' if data.is_exact else 'bits'}.")
    else:
        found = cluster_spectrally(data, k, n_init, seed).labels
        labels, problem = (found, cluster_spectrally(data, k, n_init, seed + 1).labels), too_few_clusters(found, k)
    if problem:
        warn(problem)
    return labels


def report_trust(labels: np.ndarray, again: np.ndarray, method: str, k: int, classes: np.ndarray | None) -> None:
    """Of how far two runs agree with each other, and the first with any known classes."""
    agreement, largest = adjusted_rand_index(labels, again), np.bincount(labels).max() / len(labels)
    facts = (
        f"Two runs from different starts agree with an ARI of {agreement:.2f}, "
        f"and the largest cluster has {largest:.0%} of the rows."
    )
    if k > 1 and (agreement < _LEAST_AGREEMENT or largest > _MOST_SHARE):
        other = option("method", "spectral" if method == "kmodes" else "kmodes")
        warn(f"These clusters may mean little. {facts} Try " + other + ", or another number of clusters.")
    else:
        tell(facts)
    if classes is not None and (known := classes != "").any():
        which = "" if known.all() else f" of the {known.sum():,} rows that have one"
        score = adjusted_rand_index(classes[known], labels[known])
        tell(f"Adjusted Rand index against the labels{which}: {score:.3f}.")

"""Compare one partition of the rows with another."""

import numpy as np
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score
from sklearn.metrics.cluster import contingency_matrix


def agreement(truth: np.ndarray, found: np.ndarray, prefix: str = "") -> dict[str, float]:
    """Purity sums over the clusters found; inverse purity, which the paper prints, over the true ones."""
    table = contingency_matrix(truth, found, sparse=True)
    return {
        f"{prefix}purity": table.max(axis=0).sum() / len(truth),
        f"{prefix}inverse_purity": table.max(axis=1).sum() / len(truth),
        f"{prefix}nmi": normalized_mutual_info_score(truth, found),
        f"{prefix}ari": adjusted_rand_score(truth, found),
    }


def describe(found: np.ndarray, k: int, labels: np.ndarray | None) -> dict[str, object]:
    """The clusters' sizes, and their agreement with the dataset's own labels if it has any."""
    sizes = np.sort(np.bincount(found, minlength=k))[::-1]
    return {
        "largest_share": sizes[0] / len(found),
        "cluster_sizes": " ".join(map(str, sizes)),
        **({} if labels is None else {**agreement(labels, found, "label_"), "n_classes": len(np.unique(labels))}),
    }

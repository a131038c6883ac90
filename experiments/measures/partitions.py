"""Compare one partition of the rows with another."""

import numpy as np
from scipy.special import entr
from sklearn import config_context
from sklearn.metrics import mutual_info_score

from cabin.clustering.agreement import adjusted_rand_of_counts


def _nmi(table: np.ndarray) -> float:
    """scikit-learn's, which divides by the mean of the two entropies."""
    if table.size == 1:
        return 1.0
    entropies = [entr(table.sum(axis) / table.sum()).sum() for axis in (0, 1)]
    with config_context(skip_parameter_validation=True):
        return float(mutual_info_score(None, None, contingency=table) / np.mean(entropies))


def agreement(truth: np.ndarray, found: np.ndarray, prefix: str = "") -> dict[str, float]:
    """Purity sums over the clusters found; inverse purity, which the paper prints, over the true ones.

    All come from one table of counts. Making it anew for each score took as long as the clustering.
    """
    width = int(found.max()) + 1
    table = np.bincount(truth.astype(np.int64) * width + found, minlength=(int(truth.max()) + 1) * width)
    table = table.reshape(-1, width)
    table = table[np.ix_(table.any(axis=1), table.any(axis=0))]
    return {
        f"{prefix}purity": table.max(axis=0).sum() / len(truth),
        f"{prefix}inverse_purity": table.max(axis=1).sum() / len(truth),
        f"{prefix}nmi": _nmi(table),
        f"{prefix}ari": adjusted_rand_of_counts(table, table.sum(axis=1), table.sum(axis=0)),
    }


def describe(found: np.ndarray, k: int, labels: np.ndarray | None) -> dict[str, object]:
    """The clusters' sizes, and their agreement with the dataset's own labels if it has any."""
    sizes = np.sort(np.bincount(found, minlength=k))[::-1]
    return {
        "largest_share": sizes[0] / len(found),
        "cluster_sizes": " ".join(map(str, sizes)),
        **({} if labels is None else {**agreement(labels, found, "label_"), "n_classes": len(np.unique(labels))}),
    }

"""Single linkage as a scikit-learn estimator."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import ClusterMixin

from cabin.clustering.linkage.groups import link
from cabin.data.estimator import CategoricalEstimator
from cabin.exact.measure import checked_data, exact_source
from cabin.sketches.sketches import Sketches


class SingleLinkage(ClusterMixin, CategoricalEstimator):
    """Group the rows that a chain of steps joins, each of at most ``threshold`` differences.

    It is exact, and never builds the matrix of distances.

    Parameters
    ----------
    threshold : a number, or a list of them
        Several take no longer than the greatest alone.
    skip_missing : bool, optional
        Compare only what both rows have, as in ``hamming``.

    Attributes
    ----------
    labels_ : array of shape (n_rows,) or, for a list, (n_rows, n_thresholds)
        Groups are numbered from 0, in the order of their first rows.
    n_clusters_ : int or, for a list, an array

    Examples
    --------
    >>> SingleLinkage(threshold=1).fit([[1, 1, 1], [1, 1, 2], [1, 2, 2], [3, 3, 3]]).labels_.tolist()
    [0, 0, 0, 1]
    """

    def __init__(self, threshold: float | Sequence[float] = 7, *, skip_missing: bool | None = None) -> None:
        self.threshold = threshold
        self.skip_missing = skip_missing

    def fit(self, X: Any, y: Any = None) -> Self:
        thresholds = np.asarray(self.threshold)
        if thresholds.dtype.kind not in "iuf" or thresholds.ndim > 1 or not (thresholds.size and thresholds.min() >= 0):
            raise ValueError(f"threshold must be a number of at least 0, or a list of them, not {self.threshold!r}.")
        if isinstance(X, Sketches):
            raise TypeError("One wrong distance can join two groups, so single linkage needs the data, not sketches.")
        data = checked_data(X, self.skip_missing)
        self._remember(X, data)
        labels = link(exact_source(data, skip_missing=self.skip_missing), thresholds.ravel().tolist())
        self.labels_ = labels if thresholds.ndim else labels[:, 0]
        self.n_clusters_ = labels.max(axis=0) + 1 if thresholds.ndim else int(labels.max()) + 1
        return self

"""Single linkage as a scikit-learn estimator."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import ClusterMixin
from sklearn.utils.validation import check_is_fitted

from cabin.clustering.linkage.earlier import EarlierGroups
from cabin.clustering.linkage.groups import link
from cabin.clustering.linkage.tree import newick, spanning_tree
from cabin.data.conversion import sketches_in
from cabin.data.estimator import CategoricalEstimator
from cabin.data.reading import Reading
from cabin.data.rows import ExactRows
from cabin.exact.measure import checked_data


class SingleLinkage(ClusterMixin, CategoricalEstimator):
    """Group the rows that a chain of steps joins, each of at most ``threshold`` differences.

    It is exact, and never builds the matrix of distances.

    Parameters
    ----------
    threshold : float or list of float, default 7
        The greatest distance in one step. Several take no longer than the greatest alone.
    skip_missing : bool, optional
        Compare only what both rows have, as in ``hamming``.

    Attributes
    ----------
    labels_ : array of shape (n_rows,) or, for a list, (n_rows, n_thresholds)
        Groups are numbered from 0, in the order of their first rows.
    n_clusters_ : int or, for a list, an array
        The number of groups.
    changes_ : list of str
        Which of the earlier groups have merged or split, if ``fit`` was given any.

    Examples
    --------
    >>> import cabin
    >>> model = cabin.SingleLinkage(threshold=1).fit([[1, 1, 1], [1, 1, 2], [1, 2, 2], [3, 3, 3]])
    >>> model.labels_.tolist()
    [0, 0, 0, 1]
    >>> print(model.newick(), end="")
    (0:0,(1:0,2:1):1,3:3);
    """

    def __init__(self, threshold: float | Sequence[float] = 7, *, skip_missing: bool | None = None) -> None:
        self.threshold = threshold
        self.skip_missing = skip_missing

    def fit(self, X: Any, y: Any = None, *, previous: Any = None) -> Self:
        """Find the groups. The rows are kept for ``newick``, so do not write to them afterwards.

        Parameters
        ----------
        X : anything that ``hamming`` takes
            The rows.
        y : ignored
            scikit-learn's pipelines pass it.
        previous : a path or a DataFrame, optional
            An earlier result of ``cabin link`` or of ``to_frame``. Its groups keep their names in ``to_frame``.

        Returns
        -------
        self
            This estimator, fitted.
        """
        thresholds = np.asarray(self.threshold)
        if thresholds.dtype.kind not in "iuf" or thresholds.ndim > 1 or not (thresholds.size and thresholds.min() >= 0):
            raise ValueError(f"threshold must be a number of at least 0, or a list of them, not {self.threshold!r}.")
        self._thresholds = thresholds.ravel().tolist()
        earlier = None if previous is None else EarlierGroups(previous, self._thresholds)
        self._data = self._data_to_fit(X)
        labels, self._names, self.changes_, _ = link(self._data, self._thresholds, self.skip_missing, earlier)
        self.labels_ = labels if thresholds.ndim else labels[:, 0]
        self.n_clusters_ = labels.max(axis=0) + 1 if thresholds.ndim else int(labels.max()) + 1
        return self

    def _converted(self, X: Any, like: Reading | None = None) -> ExactRows:
        if sketches_in(X) is not None:
            raise TypeError("One wrong distance can join two groups, so single linkage needs the data, not sketches.")
        return checked_data(X, self.skip_missing)

    def to_frame(self) -> Any:
        """The table that ``cabin link`` prints.

        Returns
        -------
        DataFrame
            Each ``row``, and the name of its group at each threshold.
        """
        import pandas as pd

        check_is_fitted(self)
        rows = np.arange(len(self._data)) if self._data.row_names is None else self._data.row_names
        groups = [np.asarray(names, str) for names in self._names]
        return pd.DataFrame({"row": rows, **dict(zip(map(str, self._thresholds), groups, strict=True))})

    def newick(self) -> str:
        """The minimum spanning tree of the fitted rows, as ``cabin link --tree`` writes it. It needs every distance.

        Returns
        -------
        str
            The tree in the Newick format, which tree viewers read.
        """
        check_is_fitted(self)
        return newick(spanning_tree(self._data, self.skip_missing), self._data.row_names)

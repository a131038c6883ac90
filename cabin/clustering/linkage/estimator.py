"""Single linkage as a scikit-learn estimator."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import ClusterMixin
from sklearn.utils.validation import check_is_fitted

from cabin.clustering.linkage.earlier import EarlierGroups
from cabin.clustering.linkage.groups import Linkage
from cabin.data.calls import well_called
from cabin.data.reading import Reading
from cabin.data.rows import ExactRows
from cabin.inputs.conversion import as_exact, sketches_in
from cabin.inputs.estimator import CategoricalEstimator


class SingleLinkage(ClusterMixin, CategoricalEstimator):
    """Group the rows that a chain of steps joins, each of at most ``threshold`` differences.

    It is exact, and never builds the matrix of distances.

    Parameters
    ----------
    threshold : float or list of float, default 7
        The greatest distance in one step. Several take no longer than the greatest alone.
    skip_missing : bool, optional
        Compare only what both rows have, as in ``hamming``.
    min_called : float from 0 to 1, optional
        Leave out the rows that have less than this share of their values, as ``read`` does. Without it, a row with
        under 75% stays in a group of its own if missing values are skipped, since it is near to everything.

    Attributes
    ----------
    labels_ : array of shape (n_rows,) or, for a list, (n_rows, n_thresholds)
        Groups are numbered from 0, in the order of their first rows. A row that is left out has -1.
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

    def __init__(
        self, threshold: float | Sequence[float] = 7, *, skip_missing: bool | None = None,
        min_called: float | None = None,
    ) -> None:  # fmt: skip
        self.threshold = threshold
        self.skip_missing = skip_missing
        self.min_called = min_called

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
        data = self._data_to_fit(X)
        labels = np.full((len(data), thresholds.size), -1)
        kept = np.arange(len(data))
        if self.min_called is not None:
            kept, data = well_called(data, self.min_called)
        self._rows = kept if data.row_names is None else data.row_names
        self._linkage = Linkage(data, self.skip_missing)
        labels[kept], self._names, self.changes_, _ = self._linkage.links(self._thresholds, earlier)
        self.labels_ = labels if thresholds.ndim else labels[:, 0]
        self.n_clusters_ = labels.max(axis=0) + 1 if thresholds.ndim else int(labels.max()) + 1
        return self

    def _converted(self, X: Any, like: Reading | None = None) -> ExactRows:
        if sketches_in(X) is not None:
            raise TypeError("One wrong distance can join two groups, so single linkage needs the data, not sketches.")
        return as_exact(X)

    def to_frame(self) -> Any:
        """The table that ``cabin link`` prints.

        Returns
        -------
        DataFrame
            Each ``row``, and the name of its group at each threshold.
        """
        import pandas as pd

        check_is_fitted(self)
        groups = [np.asarray(names, str) for names in self._names]
        return pd.DataFrame({"row": self._rows, **dict(zip(map(str, self._thresholds), groups, strict=True))})

    def newick(self) -> str:
        """The minimum spanning tree of the fitted rows, as ``cabin link --tree`` writes it. It needs every distance.

        Returns
        -------
        str
            The tree in the Newick format, which tree viewers read.
        """
        check_is_fitted(self)
        return self._linkage.tree()[1]

"""The scikit-learn clusterer."""

from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from sklearn.base import ClusterMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from cabin.clustering.describing import DescribeMixin
from cabin.clustering.kmodes.fitting import GIVEN, MAX_ITER, best_run, space_of, unfinished
from cabin.data.categories import distinct_names
from cabin.data.legend import Legend
from cabin.data.rows import Rows, RowSet
from cabin.data.zeros import as_dosages
from cabin.inputs.estimator import CategoricalEstimator, resolve_seed
from cabin.readers.opening import is_frame, names_of
from cabin.support.messages import warn


class KModes(DescribeMixin, ClusterMixin, CategoricalEstimator):
    """k-modes clustering of categorical rows, or of their Sketches.

    Each row joins the centre at the least Hamming distance, and each centre takes its cluster's commonest
    value of every attribute, until nothing moves. In sketches the attributes are the bits, apart
    from any that hold a row's length or scores.

    A row equally near two centres joins the lower-numbered one. Equally common values resolve to missing
    (0), then to the lowest code. A cluster that empties restarts at the row farthest from its centre; it
    stays empty, with a warning, only if there are fewer distinct rows than clusters.

    Parameters
    ----------
    n_clusters : int, default 8
        The number of clusters.
    n_init : int, default 10
        The number of runs from different starts. The one of the least cost is kept. Starts that are not random run
        once.
    init : {"k-modes++", "cao", "random"}, row numbers, or centres of the same kind as the data
        The first centres. The default, "k-modes++", draws rows that tend to lie far apart. "cao" picks typical rows
        that lie far apart, with no chance involved.
    max_iter : int, default 300
        The most rounds in one run.
    random_state : int, NumPy generator or None, default 0
        The seed of every random choice. With None, each fit draws a new one.

    Attributes
    ----------
    labels_ : int32 array of shape (n_rows,)
        Each row's cluster, counted from 0.
    cost_ : int
        The sum of the rows' distances to their centres; for sketches, in differing bits.
    cluster_centers_ : a sparse matrix, a DataFrame or Sketches, as the data is
        For the result of ``read`` it holds codes. ``centers_frame()`` has the categories that they stand for.
        Where a matrix's 0 is a value, a missing one is NaN.
    n_iter_ : int
        The rounds that the kept run took.

    Examples
    --------
    >>> import cabin
    >>> X = [[1, 1, 0], [1, 1, 2], [0, 5, 5], [3, 5, 5]]
    >>> model = cabin.KModes(n_clusters=2, init=[0, 2]).fit(X)
    >>> model.labels_.tolist(), model.cost_
    ([0, 0, 1, 1], 2)
    """

    _takes_sketches = True

    def __init__(
        self, n_clusters: int = 8, *, n_init: int = 10, init: Any = "k-modes++", max_iter: int = MAX_ITER,
        random_state: Any = 0,
    ) -> None:  # fmt: skip
        self.n_clusters = n_clusters
        self.n_init = n_init
        self.init = init
        self.max_iter = max_iter
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the clusters. The rows are kept for ``describe``, so do not write to them afterwards.

        Parameters
        ----------
        X : anything that ``hamming`` takes, or Sketches
            The rows.
        y : ignored
            scikit-learn's pipelines pass it.

        Returns
        -------
        self
            This estimator, fitted.
        """
        data = self._data_to_fit(X, "n_clusters", "n_init", "max_iter")
        if len(data) < self.n_clusters:
            raise ValueError(f"n_samples={len(data)} rows are too few for n_clusters={self.n_clusters}.")
        given = self._given_centres()
        space = space_of(data, given)
        init = self.init if given is None else GIVEN
        best = best_run(space, self.n_clusters, init, self.n_init, self.max_iter, resolve_seed(self.random_state))
        self.labels_ = best.labels
        self.cost_ = best.cost
        self.n_iter_ = best.n_iter
        self._centres: Any = space.as_row_set(best.centres)
        self.cluster_centers_ = self._centres.to_csr() if data.is_exact else self._centres
        if data.is_exact and data.reading.keep_zeros:
            self.cluster_centers_ = as_dosages(self.cluster_centers_)
        if is_frame(X):
            self.cluster_centers_ = _in_own_words(self._centres, data, X)
        self._keep_for_describing(data)
        if problem := unfinished(best):
            warn(problem, ConvergenceWarning)
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Give each of some rows to its nearest centre.

        Parameters
        ----------
        X : data or Sketches
            Of the kind that was fitted.

        Returns
        -------
        array of shape (n_rows,)
            Each row's cluster.
        """
        space = space_of(self._of_same_kind(X), self._centres)
        return space.assign([space.row(space.n_rows + number) for number in range(len(self._centres))])[0]

    def centers_frame(self) -> Any:
        """The centres, with the data's own column names and categories. It needs a fit to data, not to sketches.

        Returns
        -------
        DataFrame
            A row for each cluster. None is missing.
        """
        check_is_fitted(self)
        if not self._centres.is_exact:
            raise ValueError("Sketches do not say what was in a row. `describe(X)` tells it from the data.")
        return Legend(self._centres).frame(self._centres)

    def _of_same_kind(self, X: Any) -> Any:
        data = self._checked(X)
        if data.is_exact != self._like.is_exact:
            raise TypeError("Sketches and unsketched rows cannot be mixed: pass the kind that is being clustered.")
        return self._like.comparable(data)

    def _given_centres(self) -> Any:
        if not (isinstance(self.init, RowSet) or sp.issparse(self.init) or np.ndim(self.init) == 2):
            return None
        centres = self._of_same_kind(self.init)
        if len(centres) != self.n_clusters:
            raise ValueError(f"init has {len(centres)} centres, but n_clusters={self.n_clusters}.")
        return centres


def _in_own_words(centres: Rows, rows: Rows, frame: Any) -> Any:
    """Make a DataFrame of the centres. Where a pandas column is compared whole, each value is copied from a row."""
    table = Legend(centres).frame(centres).reset_index(drop=True)
    if not hasattr(frame, "iloc"):
        return table
    codes = rows.to_csr().tocsc()
    wanted = centres.to_csr().toarray()
    positions = {name: position for position, name in enumerate(distinct_names(names_of(frame)))}
    for at, name in enumerate(rows.columns or ()):
        if name in positions:
            table[name] = frame.iloc[(codes[:, at].toarray() == wanted[:, at]).argmax(axis=0), positions[name]].tolist()
    return table.rename(columns={name: frame.columns[position] for name, position in positions.items()})

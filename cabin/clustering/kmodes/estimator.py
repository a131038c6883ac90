"""The scikit-learn clusterer."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from sklearn.base import ClusterMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from cabin.clustering.kmodes.fitting import GIVEN, MAX_ITER, Clustering, best_run, space_of, unfinished
from cabin.clustering.kmodes.spaces import ElementSpace
from cabin.data.conversion import is_frame
from cabin.data.estimator import CategoricalEstimator, resolve_seed
from cabin.data.rows import Rows
from cabin.sketches.sketches import Sketches, require_comparable
from cabin.support.messages import warn
from cabin.support.options import is_count


class KModes(ClusterMixin, CategoricalEstimator):
    """k-modes clustering of categorical rows, or of their ``Sketches``.

    Each row joins the centre at the least Hamming distance, and each centre takes its cluster's commonest
    value of every attribute, until nothing moves. In sketches the attributes are the bits, apart
    from any that hold side values.

    A row equally near two centres joins the lower-numbered one. Equally common values resolve to missing
    (0), then to the lowest code. A cluster that empties restarts at the row farthest from its centre; it
    stays empty, with a warning, only if there are fewer distinct rows than clusters.

    Parameters
    ----------
    n_clusters : int
    n_init : int
        Runs from different starts; the cheapest is kept. Starts that are not random run once.
    init : "k-modes++", "cao", "random", row numbers, or centres of the same kind as the data
    max_iter : int
    random_state : int, NumPy generator or None

    Attributes
    ----------
    labels_ : int32 array of shape (n_rows,)
    cost_ : int
        The sum of the rows' distances to their centres; for sketches, in differing bits.
    cluster_centers_ : a sparse matrix, a DataFrame or ``Sketches``, as the data is
    n_iter_ : int

    Examples
    --------
    >>> X = [[1, 1, 0], [1, 1, 2], [0, 5, 5], [3, 5, 5]]
    >>> model = KModes(n_clusters=2, init=[0, 2]).fit(X)
    >>> model.labels_.tolist(), model.cost_
    ([0, 0, 1, 1], 2)
    """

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
        for name in ("n_clusters", "n_init", "max_iter"):
            if not is_count(getattr(self, name)):
                raise ValueError(f"{name} must be a whole number of at least 1, got {getattr(self, name)!r}.")
        self._forget_data()
        data = X if isinstance(X, Sketches) else self._rows_to_fit(X)
        if len(data) < self.n_clusters:
            raise ValueError(f"n_samples={len(data)} rows are too few for n_clusters={self.n_clusters}.")
        given = self._given_centres(data)
        space = space_of(data, given)
        init = self.init if given is None else GIVEN
        best = best_run(space, self.n_clusters, init, self.n_init, self.max_iter, resolve_seed(self.random_state))
        self.labels_, self.cost_, self.n_iter_ = best.labels, best.cost, best.n_iter
        if isinstance(data, Sketches):
            self._centres: Any = _centre_sketches(data, best)
            self.cluster_centers_ = self._centres
        else:
            assert isinstance(space, ElementSpace)
            self._centres = space.to_rows(best.centres)
            codes = self._centres.to_csr()
            self.cluster_centers_ = _in_own_words(codes, data, X) if is_frame(X) else codes
        if problem := unfinished(best):
            warn(problem, ConvergenceWarning)
        return self

    def predict(self, X: Any) -> np.ndarray:
        """The nearest centre of each row. ``X`` must be of the kind that was fitted."""
        check_is_fitted(self)
        space = space_of(self._like(X, self._centres), self._centres)
        return space.assign([space.row(space.n_rows + number) for number in range(len(self._centres))])[0]

    def _like(self, X: Any, fitted: Rows | Sketches) -> Any:
        if isinstance(X, Sketches) != isinstance(fitted, Sketches):
            raise TypeError("Sketches and unsketched rows cannot be mixed: pass the kind that is being clustered.")
        if not isinstance(fitted, Sketches):
            return self._rows_like_fitted(X)
        require_comparable(fitted, X)
        return X

    def _given_centres(self, data: Rows | Sketches) -> Any:
        if not (isinstance(self.init, Sketches) or sp.issparse(self.init) or np.ndim(self.init) == 2):
            return None
        centres = self._like(self.init, data)
        if len(centres) != self.n_clusters:
            raise ValueError(f"init has {len(centres)} centres, but n_clusters={self.n_clusters}.")
        return centres


def _centre_sketches(data: Sketches, run: Clustering) -> Sketches:
    """Side values take no part in the clustering: a centre gets those of its nearest row."""
    skipped = data.recipe.side_bytes
    bits = np.array(run.centres).view(np.uint8)[:, : data.packed.shape[1] - skipped]
    nearest = [int(space_of(data).assign([centre])[1].argmin()) if skipped else 0 for centre in run.centres]
    return replace(data, packed=np.hstack([data.packed[nearest, :skipped], bits]), row_names=None)


def _in_own_words(centres: sp.csr_matrix, rows: Rows, frame: Any) -> Any:
    """The centres as a DataFrame. Each value is copied from a row that has it."""
    codes, wanted = rows.to_csr().tocsc(), centres.toarray()
    values = [
        frame.iloc[(codes[:, place].toarray() == wanted[:, place]).argmax(axis=0), place].tolist()
        for place in range(frame.shape[1])
    ]
    return type(frame)(list(zip(*values, strict=True)), columns=frame.columns)

"""Neighbours in the form that scikit-learn's graph methods take."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from sklearn.base import ClassNamePrefixFeaturesOutMixin, clone
from sklearn.utils.validation import check_is_fitted

from cabin.data.estimator import CategoricalTransformer
from cabin.data.rows import Rows
from cabin.search.index import Index
from cabin.sketches.cabin.estimator import Cabin
from cabin.sketches.sketches import Sketches
from cabin.support.options import is_count


class NeighborsTransformer(ClassNamePrefixFeaturesOutMixin, CategoricalTransformer):
    """Turn categorical rows, or ``Sketches``, into a sparse graph of distances to their nearest fitted rows.

    DBSCAN, t-SNE and others take it with ``metric="precomputed"``.

    Parameters
    ----------
    sketcher : an unfitted sketcher, optional
        Without one, the graph of data holds exact distances. With one, it holds estimates.
    n_neighbors : int
        As in scikit-learn, one more is stored, since a fitted row is its own neighbour.
    radius : float, optional
        Keep every row within this distance instead, as DBSCAN needs.
    rerank : bool
        Check a sketcher's candidates against the data: the graph then holds exact distances.
    relative : bool
        Use distances from 0 to 1, over the rows' numbers of values, as in ``hamming``.

    Attributes
    ----------
    sketches_ : Sketches
        Of the fitted rows, by ``Cabin(reference="mode")`` if there is no sketcher. Queries that are sketches
        are compared with these.

    Examples
    --------
    >>> from sklearn.cluster import DBSCAN
    >>> graph = NeighborsTransformer(radius=1).fit_transform([[1, 1, 1], [1, 1, 2], [5, 6, 7]])
    >>> DBSCAN(eps=1, min_samples=2, metric="precomputed").fit_predict(graph).tolist()
    [0, 0, -1]
    """

    def __init__(
        self,
        sketcher: Any = None,
        *,
        n_neighbors: int = 5,
        radius: float | None = None,
        rerank: bool = False,
        relative: bool = False,
    ) -> None:
        self.sketcher = sketcher
        self.n_neighbors = n_neighbors
        self.radius = radius
        self.rerank = rerank
        self.relative = relative

    def fit(self, X: Any, y: Any = None) -> Self:
        if not is_count(self.n_neighbors):
            raise ValueError(f"n_neighbors must be a whole number of at least 1, got {self.n_neighbors!r}.")
        if isinstance(X, Sketches):
            self._forget_data()
            self.sketches_, self._reading, self._index = X, X._reading, None
        else:
            rows = self._rows_to_fit(X)
            sketcher = Cabin(reference="mode") if self.sketcher is None else clone(self.sketcher)
            self.sketches_ = replace(sketcher.fit_sketch(rows), _reading=self._reading)
            self._index = self._index_of_data(rows)
        self._n_features_out = len(self.sketches_)
        return self

    def _index_of_data(self, rows: Rows) -> Index | None:
        if self.sketcher is None:
            return Index(rows, relative=self.relative)
        return Index(self.sketches_, rerank=rows, relative=self.relative, skip_missing=False) if self.rerank else None

    def transform(self, X: Any) -> sp.csr_matrix:
        """Each row holds its neighbours nearest first. A distance of 0 is stored."""
        check_is_fitted(self)
        queries: Any = X if isinstance(X, Sketches) else self._rows_like_fitted(X)
        fitted: Any = self.sketches_
        options = {"relative": self.relative}
        if self._index is not None and not isinstance(X, Sketches):
            fitted, options = self._index, {}
        elif self.rerank:
            raise ValueError("rerank=True needs the data itself, not its sketches.")
        elif not isinstance(X, Sketches):
            queries = self.sketches_.sketch_like(queries)
        if self.radius is None:
            found: Any = fitted.nearest(queries, min(self.n_neighbors + 1, len(fitted)), **options)
        else:
            found = fitted.within(queries, radius=self.radius, **options)
        distances, indices = (np.concatenate([np.empty(0, np.int64), *arrays]) for arrays in found)
        indptr = np.cumsum([0, *map(len, found[1])])
        return sp.csr_matrix((distances.astype(np.float64), indices, indptr), shape=(len(queries), len(fitted)))

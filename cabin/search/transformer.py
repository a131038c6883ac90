"""Neighbours in the form that scikit-learn's graph methods take."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from sklearn.base import ClassNamePrefixFeaturesOutMixin, clone

from cabin.data.estimator import CategoricalTransformer
from cabin.search.index import Index
from cabin.sketches.cabin.estimator import Cabin


class NeighborsTransformer(ClassNamePrefixFeaturesOutMixin, CategoricalTransformer):
    """Turn categorical rows, or Sketches, into a sparse graph of distances to their nearest fitted rows.

    scikit-learn's DBSCAN, t-SNE and others take that graph with ``metric="precomputed"``, and scanpy takes the
    transformer itself.

    Parameters
    ----------
    sketcher : an unfitted sketcher, optional
        Without one, the graph of data holds exact distances. With one, it holds estimates.
    n_neighbors : int, default 5
        As in scikit-learn, one more is stored, since a fitted row is its own neighbour.
    radius : float, optional
        Keep every row within this distance instead, as DBSCAN needs.
    rerank : bool, default False
        Check a sketcher's candidates against the data. The graph then holds exact distances.
    relative : bool, default False
        Use relative distances, as in ``hamming``.

    Attributes
    ----------
    sketches_ : Sketches
        Of the fitted rows, by ``Cabin(reference="mode")`` if there is no sketcher. Queries that are sketches
        are compared with these.

    Examples
    --------
    >>> from sklearn.cluster import DBSCAN
    >>> import cabin
    >>> graph = cabin.NeighborsTransformer(radius=1).fit_transform([[1, 1, 1], [1, 1, 2], [5, 6, 7]])
    >>> DBSCAN(eps=1, min_samples=2, metric="precomputed").fit_predict(graph).tolist()
    [0, 0, -1]
    """

    _takes_sketches = True

    def __init__(
        self, sketcher: Any = None, *, n_neighbors: int = 5, radius: float | None = None, rerank: bool = False,
        relative: bool = False,
    ) -> None:  # fmt: skip
        self.sketcher = sketcher
        self.n_neighbors = n_neighbors
        self.radius = radius
        self.rerank = rerank
        self.relative = relative

    def fit(self, X: Any, y: Any = None) -> Self:
        """Keep the rows among which neighbours are to be found.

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
        data = self._data_to_fit(X, "n_neighbors")
        self.sketches_, self._index_of_data = data, None
        if data.is_exact:
            sketcher = Cabin(reference="mode") if self.sketcher is None else clone(self.sketcher)
            self.sketches_ = sketcher.fit_sketch(replace(data, row_names=None))
            if self.sketcher is None:
                self._index_of_data = Index(data, relative=self.relative)
            elif self.rerank:
                self._index_of_data = Index(self.sketches_, rerank=data, relative=self.relative, skip_missing=False)
        self._n_features_out = len(data)
        return self

    def transform(self, X: Any) -> sp.csr_matrix:
        """Find the neighbours of some rows among the fitted ones.

        Parameters
        ----------
        X : anything that ``hamming`` takes, or Sketches
            The rows.

        Returns
        -------
        CSR matrix of shape (n_rows, n_fitted_rows)
            Each row holds the distances to its neighbours, nearest first. A distance of 0 is stored too.
        """
        queries = self._checked(X)
        fitted: Any = self._index_of_data
        options = {}
        if fitted is None or not queries.is_exact:
            if self.rerank:
                raise ValueError("rerank=True needs the data itself, not its sketches.")
            fitted, queries, options = self.sketches_, self.sketches_.comparable(queries), {"relative": self.relative}
        if self.radius is None:
            found = fitted.nearest(queries, min(self.n_neighbors + 1, len(fitted)), **options)
        else:
            found = fitted.within(queries, radius=self.radius, **options)
        distances, indices = (np.concatenate([np.empty(0, np.int64), *arrays]) for arrays in found)
        indptr = np.cumsum([0, *map(len, found.indices)])
        return sp.csr_matrix((distances.astype(np.float64), indices, indptr), shape=(len(queries), len(fitted)))

"""Neighbours in the form that scikit-learn's graph methods take."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from sklearn.base import ClassNamePrefixFeaturesOutMixin, clone

from cabin.data.calls import counting_missing, counts_missing
from cabin.inputs.estimator import CategoricalTransformer
from cabin.search.index import Index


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
        Keep the sketches, but search the data. The graph then holds exact distances.
    relative : bool, default False
        Use relative distances, as in ``hamming``.
    skip_missing : bool, optional
        As in ``Index``. A sketcher takes rows with missing calls only if this, or its own, is False.

    Attributes
    ----------
    sketches_ : Sketches
        Of the fitted rows. There are none if those were data and there is no sketcher.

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
        relative: bool = False, skip_missing: bool | None = None,
    ) -> None:  # fmt: skip
        self.sketcher = sketcher
        self.n_neighbors = n_neighbors
        self.radius = radius
        self.rerank = rerank
        self.relative = relative
        self.skip_missing = skip_missing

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
        self.__dict__.pop("sketches_", None)
        searched = data
        rerank = None
        if data.is_exact and self.sketcher is not None:
            rows = counting_missing(data) if counts_missing(self.skip_missing) else data
            searched = clone(self.sketcher).fit_sketch(replace(rows, row_names=None))
            rerank = data if self.rerank else None
        elif self.rerank and not data.is_exact:
            raise ValueError("rerank=True needs the data itself, not its sketches.")
        if not searched.is_exact:
            self.sketches_ = searched
        self._index = Index(searched, rerank=rerank, relative=self.relative, skip_missing=self.skip_missing)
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
        if self.radius is None:
            most = self._index.rows.n_to_choose_from
            found = self._index.nearest(queries, min(self.n_neighbors + 1, most))
        else:
            found = self._index.within(queries, radius=self.radius)
        distances, indices = (np.concatenate([np.empty(0, np.int64), *arrays]) for arrays in found)
        indptr = np.cumsum([0, *map(len, found.indices)])
        return sp.csr_matrix((distances.astype(np.float64), indices, indptr), shape=(len(queries), len(self._index)))

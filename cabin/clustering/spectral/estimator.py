"""The scikit-learn estimators."""

from typing import Any, Self

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin, ClusterMixin
from sklearn.exceptions import ConvergenceWarning

from cabin.clustering.describing import DescribeMixin
from cabin.clustering.spectral import kmeans
from cabin.clustering.spectral.fitting import Sphere, cluster_spectrally, too_few_clusters
from cabin.inputs.estimator import CategoricalEstimator, CategoricalTransformer, resolve_seed
from cabin.support.messages import warn


def _beside_the_mean(points: np.ndarray) -> np.ndarray:
    """Axes at right angles to what all rows share. That is the first coordinate, unless the data falls into parts."""
    axes = np.eye(points.shape[1], dtype=np.float32)
    mean = points.mean(axis=0)
    if mean.any():
        axes[:, 0] = mean
    turned, triangle = np.linalg.qr(axes)
    return (turned * np.where(triangle.diagonal() < 0, np.float32(-1), np.float32(1)))[:, 1:]


class SpectralEmbedding(ClassNamePrefixFeaturesOutMixin, CategoricalTransformer):
    """Coordinates in which categorical rows, or their Sketches, lie near those that share their rarer values.

    From data it is a regularised correspondence analysis. From sketches it does the like with estimated similarities
    to at most 4,096 rows. Time and memory grow linearly with the rows. No point is farther than 1 from the origin.

    Parameters
    ----------
    n_components : int, default 2
        The number of coordinates.
    random_state : int, NumPy generator or None, default 0
        The seed of every random choice. With None, each fit draws a new one.

    Attributes
    ----------
    embedding_ : float32 array of shape (n_rows, n_components)
        The coordinates of the fitted rows.

    Examples
    --------
    >>> import cabin
    >>> X = [[1, 1, 0, 0, 0], [1, 1, 0, 0, 0], [0, 0, 2, 2, 0], [0, 0, 2, 2, 0], [0, 0, 0, 0, 1]]
    >>> cabin.SpectralEmbedding(n_components=2).fit_transform(X).shape
    (5, 2)
    """

    _takes_sketches = True

    def __init__(self, n_components: int = 2, *, random_state: Any = 0) -> None:
        self.n_components = n_components
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the coordinates.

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
        data = self._data_to_fit(X, "n_components")
        rng = np.random.default_rng(resolve_seed(self.random_state))
        self._sphere = Sphere(data, self.n_components + 1, rng)
        self._axes = _beside_the_mean(self._sphere.points[:, :-1])
        self.embedding_ = self._sphere.points[:, :-1] @ self._axes
        self._n_features_out = self.n_components
        return self

    def fit_transform(self, X: Any, y: Any = None) -> np.ndarray:
        """Find the coordinates, and return those of the fitted rows.

        Parameters
        ----------
        X : anything that ``hamming`` takes, or Sketches
            The rows.
        y : ignored
            scikit-learn's pipelines pass it.

        Returns
        -------
        float32 array of shape (n_rows, n_components)
            A copy of ``embedding_``.
        """
        return self.fit(X).embedding_.copy()

    def transform(self, X: Any) -> np.ndarray:
        """Place new rows among the fitted ones.

        Parameters
        ----------
        X : data or, if sketches were fitted, Sketches
            The new rows.

        Returns
        -------
        float32 array of shape (n_rows, n_components)
            Their coordinates.
        """
        data = self._like_fitted(X)
        return self._sphere.points_of(data)[:, :-1] @ self._axes


class SpectralClustering(DescribeMixin, ClusterMixin, CategoricalEstimator):
    """Clusters of categorical rows, or of their Sketches: k-means in the space of ``SpectralEmbedding``.

    Use it for sparse rows of uneven length, such as documents and cells, of which ``KModes`` makes one big cluster.
    Equal rows share a cluster, and so do all rows that are empty or have nothing in common with any other, as far as
    any sketches can tell. If fewer clusters can be formed than were asked for, there is a warning.

    Parameters
    ----------
    n_clusters : int, default 8
        The number of clusters.
    n_init : int, default 10
        The number of runs of k-means from different starts. The one of the least cost is kept.
    random_state : int, NumPy generator or None, default 0
        The seed of every random choice. With None, each fit draws a new one.

    Attributes
    ----------
    labels_ : int32 array of shape (n_rows,)
        Each row's cluster. Clusters are numbered from 0, the largest first.

    Examples
    --------
    >>> import cabin
    >>> X = [[1, 1, 0, 0], [1, 2, 0, 0], [0, 0, 2, 2], [0, 0, 1, 2], [0, 0, 3, 1], [0, 0, 0, 0]]
    >>> model = cabin.SpectralClustering(n_clusters=3).fit(X)
    >>> model.labels_.tolist(), model.predict([[2, 1, 0, 0]]).tolist()
    ([1, 1, 0, 0, 0, 2], [1])
    """

    _takes_sketches = True

    def __init__(self, n_clusters: int = 8, *, n_init: int = 10, random_state: Any = 0) -> None:
        self.n_clusters = n_clusters
        self.n_init = n_init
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
        data = self._data_to_fit(X, "n_clusters", "n_init")
        if len(data) < self.n_clusters:
            raise ValueError(f"n_samples={len(data)} rows are too few for n_clusters={self.n_clusters}.")
        self._run = cluster_spectrally(data, int(self.n_clusters), int(self.n_init), resolve_seed(self.random_state))
        self.labels_ = self._run.labels
        self._keep_for_describing(data)
        if problem := too_few_clusters(self.labels_, self.n_clusters):
            warn(problem, ConvergenceWarning)
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Give new rows to the clusters that were found.

        Parameters
        ----------
        X : data or, if sketches were fitted, Sketches
            The new rows.

        Returns
        -------
        array of shape (n_rows,)
            Each row's cluster.
        """
        data = self._like_fitted(X)
        return kmeans.assign(self._run.sphere.points_of(data), self._run.centres)[0]

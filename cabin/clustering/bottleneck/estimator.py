"""The scikit-learn estimator."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import ClusterMixin
from sklearn.exceptions import ConvergenceWarning

from cabin.clustering.bottleneck.evidence import AUTO, NO_CLUSTERS
from cabin.clustering.bottleneck.fitting import Bottleneck, require_rows
from cabin.clustering.bottleneck.search import N_INIT
from cabin.clustering.describing import DescribeMixin
from cabin.clustering.spectral.estimator import SpectralClustering
from cabin.clustering.spectral.fitting import too_few_clusters
from cabin.clustering.spectral.halves import weigh_by_halves
from cabin.data.reading import Reading
from cabin.inputs.conversion import as_exact, sketches_in
from cabin.inputs.estimator import CategoricalEstimator, resolve_seed
from cabin.support.messages import warn
from cabin.support.options import is_count


class Clustering(DescribeMixin, ClusterMixin, CategoricalEstimator):
    """Clusters of a table, of counts or of genomes, as ``cabin cluster`` finds them.

    It looks for the clusters that keep the most information about the columns: the sequential information bottleneck.
    A missing answer or a failed call says nothing about a row. Sketches are given to ``SpectralClustering``.

    Parameters
    ----------
    n_clusters : int, list of int or "auto", default 5
        The number of clusters, or numbers to choose among. "auto" tries 2, 3 and so on, until more no longer help or
        30 is reached. If no number is borne out, all rows form one cluster, with a warning.
    n_init : int, default 6
        The number of starts of each of two kinds: with that number of clusters, and with more, which are then merged.
    random_state : int, NumPy generator or None, default 0
        The seed of every random choice. With None, each fit draws a new one.

    Attributes
    ----------
    labels_ : int32 array of shape (n_rows,)
        Each row's cluster, counted from 0, the largest first. It is -1 for a row with too little to go on.
    n_clusters_ : int
        The number of clusters that were formed.
    evidence_ : DataFrame or None
        If the number was chosen, a line for each ``n_clusters`` that was tried. Its ``gain`` is the mean logarithm of
        how much likelier the clusters make the values of rows that were held out. It has a ``standard_error``,
        and ``is_clear`` says whether it is more than chance would give. Sketches have an ``agreement`` in its
        place: the adjusted Rand index between the clusters of two halves of the rows.

    Examples
    --------
    >>> from importlib.resources import files
    >>> import cabin
    >>> data = cabin.read(files("cabin") / "examples/commuters.csv", label_column="kind")
    >>> model = cabin.Clustering(n_clusters=[2, 3, 4, 5]).fit(data)
    >>> model.n_clusters_
    3
    """

    def __init__(
        self, n_clusters: int | Iterable[int] | str = 5, *, n_init: int = N_INIT, random_state: Any = 0
    ) -> None:
        self.n_clusters = n_clusters
        self.n_init = n_init
        self.random_state = random_state

    def _converted(self, X: Any, like: Reading | None = None) -> Any:
        sketches = sketches_in(X)
        return as_exact(X, like) if sketches is None else sketches

    def _numbers(self) -> Sequence[int]:
        if isinstance(self.n_clusters, str) and self.n_clusters == "auto":
            return AUTO
        numbers: list[Any] = list(self.n_clusters) if isinstance(self.n_clusters, Iterable) else [self.n_clusters]
        if not numbers or not all(map(is_count, numbers)):
            raise ValueError(
                f'n_clusters must be a whole number of at least 1, a list of them or "auto", got {self.n_clusters!r}.'
            )
        return sorted(set(map(int, numbers)))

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
        ks = self._numbers()
        data = self._data_to_fit(X, "n_init")
        require_rows(len(data), ks)
        seed = resolve_seed(self.random_state)
        bottleneck = Bottleneck(data, ks[-1], int(self.n_init), seed) if data.is_exact else None
        k = ks[0]
        self.evidence_ = None
        if isinstance(self.n_clusters, Iterable):
            import pandas as pd

            k, evidence = bottleneck.weigh(ks) if bottleneck else weigh_by_halves(data, ks, seed)
            self.evidence_ = pd.DataFrame(evidence)
            if k == 1 and ks[-1] > 1:
                warn(NO_CLUSTERS)
        if bottleneck:
            self._model: Any = bottleneck
            self.labels_ = bottleneck.fit(data, k)
            self._keep_for_describing(data, bottleneck.answers)
            if problem := too_few_clusters(self.labels_, k):
                warn(problem, ConvergenceWarning)
        else:
            self._model = SpectralClustering(k, random_state=seed).fit(data)
            self.labels_ = self._model.labels_
            self._keep_for_describing(data)
        self.n_clusters_ = int(self.labels_.max()) + 1
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Give new rows to the clusters that were found.

        Parameters
        ----------
        X : data or, if sketches were fitted, Sketches
            The new rows.

        Returns
        -------
        int32 array of shape (n_rows,)
            Each row's cluster, or -1 if it has too little to go on.
        """
        data = self._like_fitted(X)
        return self._model.predict(data)

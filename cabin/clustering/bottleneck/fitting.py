"""From rows to clusters. The estimator and the command share this, so that the command need not import scikit-learn."""

from collections.abc import Sequence

import numpy as np

from cabin.clustering.answers import Answers
from cabin.clustering.bottleneck.evidence import AUTO, Evidence, Folds, choose
from cabin.clustering.bottleneck.masses import Masses
from cabin.clustering.bottleneck.search import Search
from cabin.data.rows import ExactRows

# The label of a row that has too little to go on.
APART = -1
_LEAST_SAMPLE = 1000
_SAMPLE_FOR_A_CLUSTER = 20


def require_rows(n_rows: int, ks: Sequence[int]) -> None:
    if n_rows < (most := ks[0] if ks is AUTO else ks[-1]):
        raise ValueError(f"n_samples={n_rows} rows are too few for n_clusters={most}.")


class Bottleneck:
    """Prepares some rows once, for any number of clusters up to ``most``."""

    def __init__(self, data: ExactRows, most: int, n_init: int, seed: int) -> None:
        self._n_init = n_init
        self._seed = seed
        rng = np.random.default_rng(seed)
        self.answers = Answers(data, max(_LEAST_SAMPLE, _SAMPLE_FOR_A_CLUSTER * most), rng)
        self._masses = Masses(self.answers)
        if not len(self._masses.rows):
            raise ValueError(
                f"None of the {len(data):,} rows has a value in common with another, so none can be grouped."
            )
        # The numbers of the rows that the clusters are learned from, and their places on a map.
        self.rows = self._masses.rows
        self.points = self._masses.map(rng)

    def weigh(self, ks: Sequence[int]) -> tuple[int, list[Evidence]]:
        """Choose among some numbers of clusters, or 1 if none is borne out. Also returns the evidence."""
        rng = np.random.default_rng([self._seed, 0])
        folds = Folds(self._masses, self.points, self._n_init, rng)
        evidence = folds.weigh(ks, rng)
        self._models_of_fold = folds.models
        return choose(evidence), evidence

    def second_opinion(self, k: int) -> np.ndarray:
        """Label ``rows`` by the clusters that ``weigh`` found, from other starts and without a fifth of the rows."""
        return self._models_of_fold[k].scores(self._masses.matrix).argmax(axis=1)

    def fit(self, data: ExactRows, k: int) -> np.ndarray:
        """Find the clusters of the rows that were prepared, and number them from the largest."""
        # Each number has its own seed, so that it gives the same clusters whether it was chosen or asked for.
        rng = np.random.default_rng([self._seed, k])
        self._model = Search(self._masses, self._masses.matrix, self.points, k).best(self._n_init, rng)
        labels = self.predict(data)
        sizes = np.bincount(labels[labels != APART])
        order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        self._model = self._model.take(order)
        numbers = np.full(len(sizes) + 1, APART, np.int32)
        numbers[order] = np.arange(len(order))
        return numbers[labels]

    def predict(self, data: ExactRows) -> np.ndarray:
        labels = np.empty(len(data), np.int32)
        for run, marks in self.answers.in_parts(data):
            masses = self._masses.of(marks)
            labels[run] = np.where(self._masses.has_enough(masses), self._model.scores(masses).argmax(axis=1), APART)
        return labels

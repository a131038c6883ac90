"""Counts over every row of a file."""

from collections.abc import Iterator

import numpy as np

from cabin.data.dataset import Dataset
from cabin.data.sampling import Sample

_MOST_CATEGORIES_COUNTED = 10**6


class Census:
    """It draws a sample of the rows too."""

    def __init__(self, batches: Iterator[Dataset]) -> None:
        self.n_values = self.longest = 0
        self.categories = np.empty(0, np.int64)
        self.sample = Sample.of(map(self._count, batches))

    def _count(self, batch: Dataset) -> Dataset:
        self.n_values += batch.matrix.nnz
        self.longest = max(self.longest, int(np.diff(batch.matrix.indptr).max(initial=0)))
        if self.has_every_category:
            self.categories = np.union1d(self.categories, np.unique(batch.matrix.data))
        return batch

    @property
    def has_every_category(self) -> bool:
        return len(self.categories) <= _MOST_CATEGORIES_COUNTED

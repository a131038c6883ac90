"""A random sample of bounded size. It is the same whether the rows are in memory or come from a file in runs."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cabin.data.dataset import Dataset, join
from cabin.data.gathering import rows_of
from cabin.data.rows import Rows

# A row counts as one value more than it has, so that empty rows are bounded too.
MOST_VALUES = 2**22
_MOST_CATEGORIES_COUNTED = 10**6


class Sample(NamedTuple):
    rows: Rows
    # Their numbers, among so many.
    numbers: np.ndarray
    n_rows: int

    @classmethod
    def of(cls, rows: Rows) -> "Sample":
        if len(rows.attributes) + len(rows) <= MOST_VALUES:
            return cls(rows, np.arange(len(rows)), len(rows))
        draws = np.random.default_rng(0).random(len(rows))
        numbers = np.flatnonzero(draws < _rate_that_fits(1.0, draws, rows.lengths))
        return cls(rows.take(numbers), numbers, len(rows))

    @property
    def is_whole(self) -> bool:
        return len(self.rows) == self.n_rows


def _rate_that_fits(rate: float, draws: np.ndarray, lengths: np.ndarray) -> float:
    """Each row draws a number, and stays while that is below a rate, which is halved for as long as too much stays."""
    while (lengths[draws < rate] + 1).sum() > MOST_VALUES and (draws < rate / 2).sum() > 1:
        rate /= 2
    return rate


class _Run(NamedTuple):
    batch: Dataset
    draws: np.ndarray
    numbers: np.ndarray

    def thinned(self, rate: float) -> "_Run":
        kept = np.flatnonzero(self.draws < rate)
        batch = self.batch
        if len(kept) == len(self.draws):
            return self
        names = None if batch.row_names is None else [batch.row_names[row] for row in kept.tolist()]
        batch = replace(batch, matrix=batch.matrix[kept], row_names=names, labels=None)
        return _Run(batch, self.draws[kept], self.numbers[kept])


class Sampler:
    """Draws a sample in one pass over a file."""

    def __init__(self, batches: Iterable[Dataset] = ()) -> None:
        self._n_rows = 0
        self._rate = 1.0
        self._rng = np.random.default_rng(0)
        self._held: list[_Run] = []
        for batch in batches:
            self.add(batch)

    def add(self, batch: Dataset) -> None:
        numbers = self._n_rows + np.arange(batch.matrix.shape[0])
        self._n_rows += len(numbers)
        self._held.append(_Run(batch, self._rng.random(len(numbers)), numbers).thinned(self._rate))
        if sum(run.batch.matrix.nnz + len(run.draws) for run in self._held) > MOST_VALUES:
            lengths = np.concatenate([np.diff(run.batch.matrix.indptr) for run in self._held])
            self._rate = _rate_that_fits(self._rate, np.concatenate([run.draws for run in self._held]), lengths)
            self._held = [run.thinned(self._rate) for run in self._held]

    def sample(self) -> Sample:
        """Ask once, when every batch has been added."""
        data = join(run.batch for run in self._held)
        numbers = np.concatenate([run.numbers for run in self._held])
        self._held.clear()
        return Sample(rows_of(data), numbers, self._n_rows)


class CountingSampler(Sampler):
    """It also counts over every row."""

    n_values = longest_row = 0
    categories: np.ndarray = np.empty(0, np.int64)

    def add(self, batch: Dataset) -> None:
        super().add(batch)
        self.n_values += batch.matrix.nnz
        self.longest_row = max(self.longest_row, int(np.diff(batch.matrix.indptr).max(initial=0)))
        if self.has_every_category:
            self.categories = np.union1d(self.categories, np.unique(batch.matrix.data))

    @property
    def has_every_category(self) -> bool:
        return len(self.categories) <= _MOST_CATEGORIES_COUNTED

"""A random sample of a file's rows, of bounded size, drawn in one pass."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from cabin.data.conversion import as_rows
from cabin.data.dataset import Dataset, join
from cabin.data.rows import Rows

# A row counts as one value more than it has, so that empty rows are bounded too.
MOST_VALUES = 2**22
_MOST_CATEGORIES_COUNTED = 10**6


class Sample:
    """Each row draws a number, and stays while that is below a rate, which halves whenever too much is held."""

    def __init__(self) -> None:
        self.n_rows, self._rate, self._size = 0, 1.0, 0
        # Runs of rows, with the numbers that they drew and their own.
        self._held: list[tuple[Dataset, np.ndarray, np.ndarray]] = []
        self._rng = np.random.default_rng(0)

    @classmethod
    def of(cls, batches: Iterable[Dataset]) -> "Sample":
        sample = cls()
        for batch in batches:
            sample.add(batch)
        return sample

    def add(self, batch: Dataset) -> None:
        numbers = self.n_rows + np.arange(batch.matrix.shape[0])
        self.n_rows += len(numbers)
        self._held.append(self._thinned(batch, self._rng.random(len(numbers)), numbers))
        self._size += _size(self._held[-1][0])
        while self._size > MOST_VALUES and sum((draws < self._rate / 2).sum() for _, draws, _ in self._held) > 1:
            self._rate /= 2
            self._held = [self._thinned(*part) for part in self._held]
            self._size = sum(_size(part[0]) for part in self._held)

    @cached_property
    def data(self) -> Dataset:
        """Ask once every batch has been added. It sets ``row_numbers``."""
        data = join(batch for batch, _, _ in self._held)
        self.row_numbers = np.concatenate([numbers for _, _, numbers in self._held])
        self._held.clear()
        return data

    @cached_property
    def rows(self) -> Rows:
        return as_rows(self.data)

    @property
    def is_whole(self) -> bool:
        return self._rate == 1

    def _thinned(
        self, batch: Dataset, draws: np.ndarray, numbers: np.ndarray
    ) -> tuple[Dataset, np.ndarray, np.ndarray]:
        if self.is_whole:
            return batch, draws, numbers
        kept = np.flatnonzero(draws < self._rate)
        return replace(batch, matrix=batch.matrix[kept], row_names=None, labels=None), draws[kept], numbers[kept]


def _size(batch: Dataset) -> int:
    return int(batch.matrix.nnz + batch.matrix.shape[0])


def sample_of_rows(rows: Rows) -> Rows:
    """The rows themselves, or as many of them as a ``Sample`` may hold."""
    share = MOST_VALUES / (len(rows.attributes) + len(rows))
    if share >= 1:
        return rows
    size = min(len(rows), max(2, int(share * len(rows))))
    return rows.take(np.random.default_rng(0).choice(len(rows), size, replace=False))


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

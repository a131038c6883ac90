"""A random sample of a file's rows, of bounded size, drawn in one pass."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from cabin.data.conversion import as_rows
from cabin.data.dataset import Dataset, join
from cabin.data.rows import Rows

# A row counts as one value more than it has, so that empty rows are bounded too.
MOST_VALUES = 2**22


class Sample:
    """Each row draws a number, and stays while that is below a rate, which halves whenever too much is held."""

    def __init__(self) -> None:
        self.n_rows, self._rate, self._size = 0, 1.0, 0
        self._held: list[tuple[Dataset, np.ndarray]] = []
        self._rng = np.random.default_rng(0)

    @classmethod
    def of(cls, batches: Iterable[Dataset]) -> "Sample":
        sample = cls()
        for batch in batches:
            sample.add(batch)
        return sample

    def add(self, batch: Dataset) -> None:
        self.n_rows += batch.matrix.shape[0]
        self._held.append(self._thinned(batch, self._rng.random(batch.matrix.shape[0])))
        self._size += _size(*self._held[-1])
        while self._size > MOST_VALUES and sum((draws < self._rate / 2).sum() for _, draws in self._held) > 1:
            self._rate /= 2
            self._held = [self._thinned(*part) for part in self._held]
            self._size = sum(_size(*part) for part in self._held)

    @cached_property
    def data(self) -> Dataset:
        """Ask once every batch has been added."""
        data = join(batch for batch, _ in self._held)
        self._held.clear()
        return data

    @cached_property
    def rows(self) -> Rows:
        return as_rows(self.data)

    @property
    def is_whole(self) -> bool:
        return self._rate == 1

    def _thinned(self, batch: Dataset, draws: np.ndarray) -> tuple[Dataset, np.ndarray]:
        if self.is_whole:
            return batch, draws
        kept = np.flatnonzero(draws < self._rate)
        return replace(batch, matrix=batch.matrix[kept], row_names=None, labels=None), draws[kept]


def _size(batch: Dataset, draws: np.ndarray) -> int:
    return int(batch.matrix.nnz + len(draws))


def sample_of_rows(rows: Rows) -> Rows:
    """The rows themselves, or as many of them as a ``Sample`` may hold."""
    share = MOST_VALUES / (len(rows.attributes) + len(rows))
    if share >= 1:
        return rows
    size = min(len(rows), max(2, int(share * len(rows))))
    return rows.take(np.random.default_rng(0).choice(len(rows), size, replace=False))

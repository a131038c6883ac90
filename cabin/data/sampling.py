"""A random sample of a file's rows, of bounded size, drawn in one pass."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cabin.data.dataset import Dataset, join

# A row counts as one value more than it has, so that empty rows are bounded too.
MOST_VALUES = 2**22


class Sample:
    """Each row draws a number, and stays while that is below a rate, which halves whenever too much is held."""

    def __init__(self, batches: Iterable[Dataset]) -> None:
        self.n_rows, self._rate = 0, 1.0
        self._held: list[tuple[Dataset, np.ndarray]] = []
        rng, size = np.random.default_rng(0), 0
        for batch in batches:
            self.n_rows += batch.matrix.shape[0]
            self._held.append(self._thinned(batch, rng.random(batch.matrix.shape[0])))
            size += _size(*self._held[-1])
            while size > MOST_VALUES and sum((draws < self._rate / 2).sum() for _, draws in self._held) > 1:
                self._rate /= 2
                self._held = [self._thinned(*part) for part in self._held]
                size = sum(_size(*part) for part in self._held)
        self.data = join(batch for batch, _ in self._held)
        self._held.clear()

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

"""The interface of a search engine."""

from abc import abstractmethod
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, ClassVar

import numba
import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding, Method, Skip, Unavailable
from cabin.data.reference import NO_REFERENCE
from cabin.distances.relative import RelativeSource
from cabin.distances.selection import merge_nearest
from cabin.exact.source import ExactSource
from cabin.inputs.conversion import as_rows


@dataclass
class Engine(Method):
    """It is built once, and then searched at each value of its one setting. ``dim`` is the bits of any sketch."""

    sweep: list[Any] = field(default_factory=lambda: [None])

    output = "categories"
    fixed_size = True
    # What the values of ``sweep`` are.
    setting: ClassVar[str] = ""
    # The module that a peer needs.
    package: ClassVar[str | None] = None
    # Such an engine is credited with a perfect gain from every further thread.
    searches_on_one_thread: ClassVar[bool] = False

    def load(self) -> None:
        try:
            self.library: Any = import_module(self.package) if self.package else None
        except ImportError:
            raise Unavailable(f"{self.package} is not installed: pip install '.[peers]'") from None

    @property
    def threads(self) -> int:
        return int(numba.get_num_threads())

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        raise Skip(f"{self.label} is a search engine, for +exp=search")

    def suit(self, X: sp.csr_matrix) -> dict[str, str]:
        """Make the choices that its user would make once for such data, and name them. It is not timed."""
        return {}

    @abstractmethod
    def build(self, X: sp.csr_matrix) -> None: ...

    def use(self, value: Any) -> None:
        """Called before the searches at each value of ``sweep``, and not timed."""
        self.value = value

    @abstractmethod
    def search(self, queries: sp.csr_matrix, k: int) -> np.ndarray:
        """The numbers of k rows for each query, nearest first."""


def _source(X: sp.csr_matrix) -> RelativeSource:
    rows = as_rows(X)
    return RelativeSource(ExactSource(rows, NO_REFERENCE), rows.lengths.astype(np.float32))


class TrueDistances:
    """Relative distances from queries to given rows, by the same code for every engine."""

    def __init__(self, X: sp.csr_matrix) -> None:
        self._rows = _source(X)

    def of(self, queries: sp.csr_matrix, rows: np.ndarray) -> np.ndarray:
        """A number that is no row, such as the -1 of an engine that found too few, is infinitely far."""
        rows, asking = rows.astype(np.int64), np.arange(len(rows)).repeat(rows.shape[1])
        is_row = (rows >= 0) & (rows < len(self._rows))
        distances = self._rows.paired(np.where(is_row, rows, 0).ravel(), _source(queries), asking)
        return np.where(is_row, distances.reshape(rows.shape), np.inf)

    def rerank(self, queries: sp.csr_matrix, candidates: np.ndarray, k: int) -> np.ndarray:
        return merge_nearest([(self.of(queries, candidates), candidates)], k)[1]


class Elements:
    """Rows as sets, whose Dice distance is their relative one. A value is its column and its (column, value)."""

    def __init__(self, X: sp.csr_matrix) -> None:
        self._n_columns = X.shape[1]
        self._values = np.unique(X.data)
        self._pairs = np.unique(self._keys(X))

    def _keys(self, X: sp.csr_matrix) -> np.ndarray:
        """Values that the rows never had get one more number."""
        numbers = np.where(np.isin(X.data, self._values), np.searchsorted(self._values, X.data), len(self._values))
        return X.indices.astype(np.int64) * (len(self._values) + 1) + numbers

    def of(self, X: sp.csr_matrix) -> sp.csr_matrix:
        """A 0/1 matrix. A pair that the rows never had keeps a column of its own, which none of them has."""
        keys = self._keys(X)
        n_pairs = len(self._pairs)
        found = np.searchsorted(self._pairs, keys).clip(max=n_pairs - 1)
        pairs = self._n_columns + np.where(self._pairs[found] == keys, found, n_pairs + X.indices)
        columns = np.column_stack([X.indices, pairs]).ravel()
        shape = (X.shape[0], 2 * self._n_columns + n_pairs)
        return sp.csr_matrix((np.ones(len(columns), np.float32), columns, 2 * X.indptr), shape).sorted_indices()

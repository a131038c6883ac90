"""Wide, well filled rows, such as allele profiles, at two bytes a cell. ``Rows`` would take sixteen."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from cabin.data.categories import column_attributes
from cabin.data.numbering import Numbering
from cabin.data.reading import Reading
from cabin.data.rows import ExactRows, Rows
from cabin.kernels.jit import kernel
from cabin.kernels.threads import over_ranges, split_range

_FEWEST_COLUMNS = 128
_CELLS_AT_A_TIME = 2**20


def is_wide_and_full(n_rows: int, n_columns: int, n_values: int) -> bool:
    return n_columns >= _FEWEST_COLUMNS and 2 * n_values > n_rows * n_columns


@dataclass(frozen=True)
class DenseRows(ExactRows):
    # A number for each row and attribute, as ``Numbering`` gives them, and the category that each stands for.
    cells: np.ndarray
    categories: np.ndarray
    # Rising. They and the rest are as in ``Rows``.
    attributes: np.ndarray
    columns: tuple[str, ...] | None
    reading: Reading = field(default_factory=Reading)
    row_names: np.ndarray | None = None

    @classmethod
    def of(cls, *parts: ExactRows) -> "DenseRows":
        """A copy of all these rows."""
        numbering = Numbering()
        cells = []
        for rows in (run.sparse() for part in parts for run in part.in_parts()):
            in_order = np.arange(rows.n_columns)
            attributes = in_order if rows.columns is None else np.sort(column_attributes(rows.columns))
            columns = rows.attributes if rows.columns is None else np.searchsorted(attributes, rows.attributes)
            cells.append(numbering.of_cells(rows.indptr, columns, rows.categories, in_order))
        return cls(np.concatenate(cells), numbering.categories(), attributes, rows.columns, rows.reading)

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def n_columns(self) -> int:
        return len(self.attributes)

    def take(self, numbers: slice | np.ndarray) -> "DenseRows":
        names = None if self.row_names is None else self.row_names[numbers]
        return replace(self, cells=self.cells[numbers], row_names=names)

    def widened(self, n_columns: int) -> "DenseRows":
        """It is a table, whose columns must agree by name."""
        return self

    def in_parts(self) -> Iterator["DenseRows"]:
        return map(self.take, split_range(len(self), max(1, _CELLS_AT_A_TIME // self.n_columns)) or [slice(0, 0)])

    def sparse(self) -> Rows:
        rows, columns = np.nonzero(self.cells)
        indptr = np.searchsorted(rows, np.arange(len(self) + 1))
        categories = self.categories[self.cells[rows, columns]]
        return Rows(indptr, self.attributes[columns], categories, self.n_columns, self.columns, self.reading)

    @property
    def lengths(self) -> np.ndarray:
        return np.concatenate([np.count_nonzero(part.cells, axis=1) for part in self.in_parts()])

    def without(self, categories: np.ndarray) -> "DenseRows":
        unwanted = np.isin(self.categories, categories)
        if not unwanted.any():
            return self
        numbers = np.where(unwanted, 0, np.arange(len(unwanted)))
        cells = np.empty_like(self.cells)
        numbers = numbers.astype(cells.dtype)
        old = self.cells.ravel()
        new = cells.ravel()
        over_ranges(lambda start, stop: _renumber(old[start:stop], numbers, new[start:stop]), len(old), len(old) / 8)
        return replace(self, cells=cells)


@kernel
def _renumber(cells: np.ndarray, numbers: np.ndarray, out: np.ndarray) -> None:
    for at in range(len(cells)):
        out[at] = numbers[cells[at]]

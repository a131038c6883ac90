"""The one internal form of categorical data."""

from dataclasses import dataclass, field, replace

import numpy as np
import scipy.sparse as sp

from cabin.data.categories import column_attributes
from cabin.data.reading import Reading
from cabin.support.messages import first_few


@dataclass(frozen=True)
class Rows:
    """CSR arrays with rising attributes in each row and no zero category. They may be the caller's own."""

    indptr: np.ndarray
    attributes: np.ndarray
    categories: np.ndarray
    n_columns: int
    # A table's column names. Its attributes are their hashes; a matrix's are positions.
    columns: tuple[str, ...] | None = None
    # How they were read from a file, if they were.
    reading: Reading = field(default_factory=Reading, compare=False)

    def __len__(self) -> int:
        return len(self.indptr) - 1

    @property
    def lengths(self) -> np.ndarray:
        """The paper's density of each row: its number of non-missing attributes."""
        return np.diff(self.indptr)

    def lengths_of(self, numbers: np.ndarray) -> np.ndarray:
        return self.indptr[numbers + 1] - self.indptr[numbers]

    def to_csr(self) -> sp.csr_matrix:
        """With the columns in their original places."""
        shape = (len(self), self.n_columns)
        if self.columns is None:
            return sp.csr_matrix((self.categories, self.attributes, self.indptr), shape=shape)
        hashes = column_attributes(self.columns)
        order = np.argsort(hashes)
        places = order[np.searchsorted(hashes[order], self.attributes)]
        return sp.csr_matrix((self.categories, places, self.indptr), shape=shape).sorted_indices()

    def require_width(self, expected: int) -> None:
        if self.n_columns != expected:
            raise ValueError(f"These rows have {self.n_columns} columns and the others {expected}: they must be equal.")

    def without(self, categories: np.ndarray) -> "Rows":
        """With these categories missing."""
        return self.where(~np.isin(self.categories, categories))

    def where(self, keep: np.ndarray) -> "Rows":
        """The same rows with only the stored values marked in ``keep``."""
        kept = np.flatnonzero(keep)
        indptr = np.searchsorted(kept, self.indptr)
        return replace(self, indptr=indptr, attributes=self.attributes[kept], categories=self.categories[kept])

    def take(self, numbers: slice | np.ndarray) -> "Rows":
        """Some rows: a view for a slice without a step, and a copy for row numbers."""
        if isinstance(numbers, slice):
            indptr = self.indptr[numbers.start : numbers.stop + 1]
            kept: slice | np.ndarray = slice(indptr[0], indptr[-1])
            indptr = indptr - indptr[0]
        else:
            lengths = self.lengths_of(numbers)
            indptr = np.concatenate([[0], np.cumsum(lengths)])
            kept = np.repeat(self.indptr[numbers] - indptr[:-1], lengths) + np.arange(indptr[-1])
        return replace(self, indptr=indptr, attributes=self.attributes[kept], categories=self.categories[kept])

    def require_columns(self, expected: tuple[str, ...] | None) -> None:
        """These rows must be a table with the same names in any order or, for None, a matrix."""
        if (self.columns is None) != (expected is None):
            raise ValueError(
                "A table cannot be compared with a matrix of codes: a table's columns are known by name, and 0 is a "
                "category in it. Pass the same kind of data as before."
            )
        own, wanted = set(self.columns or ()), set(expected or ())
        faults = [
            f"{what} {first_few([repr(name) for name in sorted(names)])}"
            for what, names in (("lacks", wanted - own), ("also has", own - wanted))
            if names
        ]
        if faults:
            raise ValueError(
                f"The tables' columns differ: the new one {' and '.join(faults)}. Rename, add or drop columns so that "
                "the names agree; their order does not matter."
            )


def stack_rows(parts: list[Rows]) -> Rows:
    indptr = np.concatenate([[0], np.cumsum(np.concatenate([part.lengths for part in parts]))])
    attributes = np.concatenate([part.attributes for part in parts])
    categories = np.concatenate([part.categories for part in parts])
    return replace(parts[0], indptr=indptr, attributes=attributes, categories=categories)

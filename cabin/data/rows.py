"""The one internal form of categorical data."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from cabin.data.categories import column_attributes


@dataclass(frozen=True)
class Rows:
    """CSR arrays with rising attributes in each row and no zero category. They may be the caller's own."""

    indptr: np.ndarray
    attributes: np.ndarray
    categories: np.ndarray
    n_columns: int
    # A table's column names. Its attributes are their hashes; a matrix's are positions.
    columns: tuple[str, ...] | None = None

    def __len__(self) -> int:
        return len(self.indptr) - 1

    @property
    def lengths(self) -> np.ndarray:
        """The paper's density of each row: its number of non-missing attributes."""
        return np.diff(self.indptr)

    def to_csr(self) -> sp.csr_matrix:
        """With the columns in their original places."""
        shape = (len(self), self.n_columns)
        if self.columns is None:
            return sp.csr_matrix((self.categories, self.attributes, self.indptr), shape=shape)
        hashes = column_attributes(self.columns)
        order = np.argsort(hashes)
        places = order[np.searchsorted(hashes[order], self.attributes)]
        return sp.csr_matrix((self.categories, places, self.indptr), shape=shape).sorted_indices()

    def where(self, keep: np.ndarray) -> "Rows":
        """The same rows with only the stored values marked in ``keep``."""
        kept = np.flatnonzero(keep)
        indptr = np.searchsorted(kept, self.indptr)
        return replace(self, indptr=indptr, attributes=self.attributes[kept], categories=self.categories[kept])

    def take(self, numbers: np.ndarray) -> "Rows":
        """A copy of some rows."""
        lengths = self.indptr[numbers + 1] - self.indptr[numbers]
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
            f"{what} {', '.join(map(repr, sorted(names)[:5]))}{' and more' * (len(names) > 5)}"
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
    attributes, categories = (
        np.concatenate([getattr(p, name) for p in parts]) for name in ("attributes", "categories")
    )
    return replace(parts[0], indptr=indptr, attributes=attributes, categories=categories)

"""Sets of rows: what all kinds have in common, and the sparse kind, in which most data is held."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
import scipy.sparse as sp

from cabin.data.categories import column_attributes
from cabin.data.reading import Reading
from cabin.support.messages import first_few

NEEDS_DATA = "This works on true distances, so it needs the data itself, not its sketches."


class RowSet(ABC):
    """``ExactRows`` or ``Sketches``. Whatever a user passes becomes one of these, once, in ``conversion``."""

    # Whether it holds the values themselves, and so gives true distances.
    is_exact: ClassVar[bool]

    if TYPE_CHECKING:

        @property
        def reading(self) -> Reading: ...

        @property
        def row_names(self) -> np.ndarray | None: ...

        @property
        def n_columns(self) -> int | None: ...

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def take(self, numbers: slice | np.ndarray) -> Self:
        """Some of the rows."""

    @abstractmethod
    def comparable(self, other: "RowSet") -> "RowSet":
        """The other rows, in a form that can be compared with these, or an error that says why they cannot."""

    @abstractmethod
    def widened(self, n_columns: int) -> Self:
        """The same rows, as if the further columns of a wider matrix were missing in them."""


def name_of(names: Sequence[str] | np.ndarray | None, row: int) -> str:
    """Rows without names are numbered from 0."""
    return str(row if names is None else names[row])


def require_width(found: int, expected: int) -> None:
    if found != expected:
        raise ValueError(f"These rows have {found} columns and the others {expected}: they must be equal.")


class ExactRows(RowSet):
    """``Rows``, ``DenseRows`` or ``Bits``."""

    is_exact = True

    if TYPE_CHECKING:

        @property
        def n_columns(self) -> int: ...

        @property
        def columns(self) -> tuple[str, ...] | None: ...

    @property
    @abstractmethod
    def lengths(self) -> np.ndarray:
        """The paper's density of each row: its number of non-missing attributes."""

    @abstractmethod
    def without(self, categories: np.ndarray) -> Self:
        """With these categories missing."""

    @abstractmethod
    def in_parts(self) -> Iterator[Self]:
        """At least one run of rows. Each is small enough to be made ``sparse``."""

    @abstractmethod
    def sparse(self) -> "Rows": ...

    def comparable(self, other: RowSet) -> "ExactRows":
        if not isinstance(other, ExactRows):
            raise TypeError(NEEDS_DATA)
        if other.columns is not self.columns:
            other.require_columns(self.columns)
        # An svmlight file declares no width, so it may just lack the last columns.
        if other.reading.format == "svmlight" and other.n_columns < self.n_columns:
            return other.widened(self.n_columns)
        if self.columns is None:
            require_width(other.n_columns, self.n_columns)
        return other

    def require_columns(self, expected: tuple[str, ...] | None) -> None:
        """These rows must be a table with the same names in any order or, for None, a matrix."""
        if (self.columns is None) != (expected is None):
            raise ValueError(
                "A table cannot be compared with a matrix of codes: a table's columns are known by name, and 0 is a "
                "category in it. Pass the same kind of data as before."
            )
        own, wanted = (
            set(names or ()) - set(self.reading.items_among(names or ())) for names in (self.columns, expected)
        )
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


@dataclass(frozen=True)
class Rows(ExactRows):
    """CSR arrays with rising attributes in each row and no zero category. They may be the caller's own."""

    indptr: np.ndarray
    attributes: np.ndarray
    categories: np.ndarray
    n_columns: int
    # A table's column names. Its attributes are their hashes; a matrix's are column numbers.
    columns: tuple[str, ...] | None = None
    reading: Reading = field(default_factory=Reading, compare=False)
    row_names: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.indptr) - 1

    @property
    def lengths(self) -> np.ndarray:
        return self.indptr[1:] - self.indptr[:-1]

    def in_parts(self) -> Iterator["Rows"]:
        yield self

    def sparse(self) -> "Rows":
        return self

    def widened(self, n_columns: int) -> "Rows":
        if self.columns is not None:
            return self
        return replace(self, n_columns=n_columns, reading=self.reading.with_width(n_columns))

    def on_columns(self, columns: tuple[str, ...] | None) -> "Rows":
        """Lay a table out as another is, which may have other items in its sets. Those that it lacks are left out."""
        if columns is None:
            return self
        known = self if set(self.columns or ()) <= set(columns) else self.of_attributes(columns)
        return replace(known, columns=columns, n_columns=len(columns))

    def of_attributes(self, names: Sequence[str], invert: bool = False) -> "Rows":
        return self.where(np.isin(self.attributes, column_attributes(names), invert=invert))

    def to_csr(self) -> sp.csr_matrix:
        """With the columns in their original positions."""
        shape = (len(self), self.n_columns)
        if self.columns is None:
            return sp.csr_matrix((self.categories, self.attributes, self.indptr), shape=shape)
        hashes = column_attributes(self.columns)
        order = np.argsort(hashes)
        positions = order[np.searchsorted(hashes[order], self.attributes)]
        return sp.csr_matrix((self.categories, positions, self.indptr), shape=shape).sorted_indices()

    def without(self, categories: np.ndarray) -> "Rows":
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
            lengths = self.indptr[numbers + 1] - self.indptr[numbers]
            indptr = np.concatenate([[0], np.cumsum(lengths)])
            kept = np.repeat(self.indptr[numbers] - indptr[:-1], lengths) + np.arange(indptr[-1])
        names = None if self.row_names is None else self.row_names[numbers]
        attributes = self.attributes[kept]
        categories = self.categories[kept]
        return replace(self, indptr=indptr, attributes=attributes, categories=categories, row_names=names)


def stack_rows(parts: list[Rows]) -> Rows:
    indptr = np.concatenate([[0], np.cumsum(np.concatenate([part.lengths for part in parts]))])
    attributes = np.concatenate([part.attributes for part in parts])
    categories = np.concatenate([part.categories for part in parts])
    return replace(parts[0], indptr=indptr, attributes=attributes, categories=categories, row_names=None)

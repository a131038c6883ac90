"""What a file holds, or a run of its rows."""

import html
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from cabin.data.reading import Reading

_ROWS_SHOWN = 5
_MOST_COLUMNS_SHOWN = 10_000


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """What ``read`` returns. Pass it on whole, and not its ``matrix``, so that names and missing values are kept.

    Attributes
    ----------
    matrix : CSR matrix
        A code for each value, with 0 for missing. A table's codes are hashes of its texts. For an alignment or a VCF
        file, 0 instead means the consensus or the reference, and -1 means missing.
    row_names, column_names : list of str or None
        None if the file has none. A set, an ordered column and a string each give several of the matrix's columns.
    kinds : dict
        The kind of each of a table's columns: "category", "genotype", "set", "ordered", "bits", "letters", "name",
        "label" or "ignored". It is empty for a file that is no table.
    labels : array of str or None
        The column of known classes, which is not among the attributes.
    is_table : bool
        False for a matrix of numeric codes.
    notes : list of str
        How the file was read, with everything that was guessed.

    Examples
    --------
    >>> from importlib.resources import files
    >>> import cabin
    >>> data = cabin.read(files("cabin") / "examples/commuters.csv", label_column="kind")
    >>> data.matrix.shape, data.row_names[:2], data.column_names[:2]
    ((60, 10), ['c01', 'c02'], ['home', 'travel'])
    """

    matrix: sp.csr_matrix
    row_names: list[str] | None = None
    column_names: list[str] | None = None
    labels: np.ndarray | None = None
    is_table: bool = False
    notes: list[str] = field(default_factory=list)
    # Sketches keep it, so that further data is read in the same way.
    _reading: Reading = field(default_factory=Reading)
    # Where it came from, in case it must be read again to follow other rows.
    _origin: Any = None

    @property
    def kinds(self) -> dict[str, str]:
        return {name: column.kind for name, column in self._reading.kinds.items()}

    def __repr__(self) -> str:
        n_rows, n_columns = self.matrix.shape
        return f"<Dataset: {n_rows:,} rows, {n_columns:,} columns, {self.matrix.nnz:,} values>"

    def _repr_html_(self) -> str:
        # Imported late, since gathering needs this class.
        from cabin.data.gathering import rows_of
        from cabin.data.legend import Legend

        names = self.row_names and self.row_names[:_ROWS_SHOWN]
        first = rows_of(replace(self, matrix=self.matrix[:_ROWS_SHOWN], row_names=names))
        table = Legend(first).frame(first).to_html(max_cols=20) if first.n_columns <= _MOST_COLUMNS_SHOWN else ""
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        return f"<p>{html.escape(repr(self))}</p>{table}<ul>{notes}</ul>"


def join(batches: Iterable[Dataset]) -> Dataset:
    """Later batches may be wider, where a format declares no width, or a set gains items."""
    parts = list(batches)
    if len(parts) == 1:
        return parts[0]
    names = None if parts[-1].row_names is None else [name for part in parts for name in part.row_names or ()]
    has_labels = all(part.labels is not None for part in parts)
    labels = np.concatenate([np.asarray(part.labels) for part in parts]) if has_labels else None
    indptr = np.cumsum(np.concatenate([[0], *(np.diff(part.matrix.indptr) for part in parts)]))
    codes = np.empty(indptr[-1], np.result_type(*{part.matrix.dtype for part in parts}))
    columns = np.empty(indptr[-1], np.result_type(*{part.matrix.indices.dtype for part in parts}))
    last = parts[-1]
    stop = len(codes)
    # Each part is let go once it is copied, so that the values are not in memory twice.
    while parts:
        matrix = parts.pop().matrix
        start = stop - len(matrix.data)
        codes[start:stop] = matrix.data
        columns[start:stop] = matrix.indices
        stop = start
    joined = sp.csr_matrix((codes, columns, indptr), shape=(len(indptr) - 1, last.matrix.shape[1]))
    return replace(last, matrix=joined, row_names=names, labels=labels)

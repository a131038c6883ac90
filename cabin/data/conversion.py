"""From what users pass to ``Rows``, with the checks on the way."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from cabin.data.categories import TableCodes, as_string, column_attributes, distinct_names, frame_codes
from cabin.data.consensus import on_consensus, require_same_sites
from cabin.data.dataset import Dataset, join
from cabin.data.matrices import matrix_rows
from cabin.data.numbering import Numbering
from cabin.data.profiles import Profiles, suits_profiles
from cabin.data.reading import Reading
from cabin.data.rows import Rows


def is_frame(X: Any) -> bool:
    return hasattr(X, "iloc") and hasattr(X, "columns")


def only_numbers_rows(name: Any, start: int, step: int) -> bool:
    """Whether a pandas RangeIndex is the default one. Evenly spaced ids are stored in the same form."""
    return name is None and (start, step) == (0, 1)


def row_names_of(X: Any) -> np.ndarray | None:
    if isinstance(X, Dataset):
        return None if X.row_names is None else np.array(X.row_names, object)
    if not is_frame(X):
        return None
    if type(X.index).__name__ == "RangeIndex" and only_numbers_rows(X.index.name, X.index.start, X.index.step):
        return None
    return np.array([as_string(name) for name in X.index], object)


def reading_of(X: Any) -> Reading:
    """How ``X`` was read from a file, if it was."""
    if isinstance(X, Dataset):
        return X._reading
    return X.reading if isinstance(X, Rows | Profiles) else Reading()


def _names_of(table: Dataset) -> list[str]:
    return table.column_names or list(map(str, range(table.matrix.shape[1])))


def _table_rows(matrix: sp.csr_matrix, names: list[str]) -> Rows:
    hashes = column_attributes(names)
    order = np.argsort(hashes)
    # By columns, putting them in another order needs no sorting.
    ordered = matrix.tocsc()[:, order].tocsr()
    return Rows(ordered.indptr.astype(np.int64), hashes[order][ordered.indices], ordered.data, len(names), tuple(names))


def as_rows(X: Any, reading: Reading | None = None) -> Rows:
    """Validate a table, or a sparse or dense matrix of category codes, without changing or densifying it.

    ``reading`` is that of rows which these are to be compared with. A DataFrame's cells are read as theirs were, and
    an alignment gets their consensus.
    """
    if isinstance(X, Rows):
        rows = X
    elif is_frame(X):
        codes = frame_codes(X, TableCodes(reading or Reading()))
        rows = _table_rows(sp.csc_matrix(codes), distinct_names(X.columns))
        if reading and not reading.has_consensus:
            rows = replace(rows, reading=reading)
    elif isinstance(X, Dataset):
        rows = _table_rows(X.matrix, _names_of(X)) if X.is_table else matrix_rows(X.matrix)
        rows = replace(rows, reading=X._reading)
    else:
        rows = matrix_rows(X)
    return rows if reading is None else on_consensus(rows, reading)


def as_compact(X: Any, reading: Reading | None = None) -> Rows | Profiles:
    """As ``as_rows``, but a wide and well filled table that was read from a file becomes ``Profiles``."""
    if isinstance(X, Dataset) and is_wide_table(X):
        X = gather_profiles([X])
    if not isinstance(X, Profiles):
        return as_rows(X, reading)
    if reading is not None:
        require_same_sites(reading, X.reading)
    return X


def is_wide_table(data: Dataset) -> bool:
    return data.is_table and suits_profiles(data.matrix.shape[0], data.matrix.shape[1], data.matrix.nnz)


def gather_compactly(batches: Iterable[Dataset]) -> tuple[Rows | Profiles, list[str] | None]:
    """The rows and their names. A wide table never is in memory in its larger form."""
    batches = iter(batches)
    names: list[str] = []
    first = next(batches)
    if not is_wide_table(first):
        data = join([first, *batches])
        return as_rows(data), data.row_names

    def noting_names() -> Iterator[Dataset]:
        for batch in itertools.chain([first], batches):
            names.extend(batch.row_names or ())
            yield batch

    return gather_profiles(noting_names()), names or None


def gather_profiles(batches: Iterable[Dataset]) -> Profiles:
    """Of a table, whose batches need not be in memory together."""
    numbering = Numbering()
    parts: list[np.ndarray] = []
    for batch in batches:
        if not parts:
            names = _names_of(batch)
            attributes, places = np.unique(column_attributes(names), return_inverse=True)
        matrix = batch.matrix
        parts.append(numbering.of_cells(matrix.indptr, matrix.indices, matrix.data, places))
    cells = parts[0] if len(parts) == 1 else np.concatenate(parts)
    return Profiles(cells, numbering.categories(), attributes, tuple(names), batch._reading)

"""Turn what a reader gives into rows."""

import itertools
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cabin.data.bits import Bits
from cabin.data.categories import column_attributes
from cabin.data.dataset import Dataset, join
from cabin.data.dense import DenseRows, is_wide_and_full
from cabin.data.matrices import matrix_rows
from cabin.data.numbering import Numbering
from cabin.data.rows import ExactRows, Rows


def _column_names(table: Dataset) -> list[str]:
    return list(map(str, range(table.matrix.shape[1]))) if table.column_names is None else table.column_names


def _table_rows(table: Dataset) -> Rows:
    names = _column_names(table)
    hashes = column_attributes(names)
    order = np.argsort(hashes)
    # By columns, putting them in another order needs no sorting.
    ordered = table.matrix.tocsc()[:, order].tocsr()
    return Rows(ordered.indptr.astype(np.int64), hashes[order][ordered.indices], ordered.data, len(names), tuple(names))


def rows_of(data: Dataset) -> Rows:
    rows = _table_rows(data) if data.is_table else matrix_rows(data.matrix)
    names = None if data.row_names is None else np.array(data.row_names, object)
    return replace(rows, reading=data._reading, row_names=names)


def packed_if_bits(rows: Rows) -> ExactRows:
    """In a matrix, a bit of 0 would count as missing."""
    return Bits.of(rows) if rows.reading.holds_bits else rows


def is_wide_table(data: Dataset) -> bool:
    """A table with a set is never held dense, since other rows may bring other items."""
    if not (data.is_table and is_wide_and_full(data.matrix.shape[0], data.matrix.shape[1], data.matrix.nnz)):
        return False
    return all(column.kind != "set" for column in data._reading.kinds.values())


def gather_exact(batches: Iterable[Dataset]) -> ExactRows:
    """Join the batches. A wide and full table becomes ``DenseRows``, and never is in memory in its larger form."""
    batches = iter(batches)
    first = next(batches)
    every_batch = itertools.chain([first], batches)
    return gather_dense(every_batch) if is_wide_table(first) else packed_if_bits(rows_of(join(every_batch)))


def gather_dense(batches: Iterable[Dataset]) -> DenseRows:
    numbering = Numbering()
    cells = np.empty((0, 0), np.uint16)
    row_names: list[str] = []
    for batch in batches:
        if not cells.shape[1]:
            columns = _column_names(batch)
            attributes, positions = np.unique(column_attributes(columns), return_inverse=True)
        part = numbering.of_cells(batch.matrix.indptr, batch.matrix.indices, batch.matrix.data, positions)
        # It grows in place, since joining the parts afterwards would take twice the memory.
        cells = cells.astype(part.dtype, copy=False)
        cells.resize((len(cells) + len(part), part.shape[1]), refcheck=False)
        cells[len(cells) - len(part) :] = part
        row_names += batch.row_names or ()
    names = np.array(row_names, object) if row_names else None
    return DenseRows(cells, numbering.categories(), attributes, tuple(columns), batch._reading, names)

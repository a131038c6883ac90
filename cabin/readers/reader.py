"""An opened file, which gives its rows a run at a time."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import ClassVar, TypeVar

import numpy as np
import scipy.sparse as sp

from cabin.data.calls import count_called
from cabin.data.conversion import is_wide_table
from cabin.data.dataset import Dataset, join
from cabin.data.reading import Reading
from cabin.readers.errors import ReadError, check_declared_size
from cabin.readers.options import Options
from cabin.readers.text import Progress
from cabin.support.memory import available_bytes
from cabin.support.messages import first_few
from cabin.support.options import option

Result = TypeVar("Result")

# A run of rows ends at about this many values, or at this many rows.
BATCH_VALUES, BATCH_ROWS = 2**20, 2**16
# What reading, converting and indexing take at their peak. A table's codes and attributes are twice as wide.
_PEAK_BYTES_A_CELL, _PEAK_BYTES_A_VALUE, _PEAK_BYTES_A_ROW = 72, 40, 200
_PEAK_BYTES_A_WIDE_CELL = 8


class StartAgain(Exception):
    """The source has learned something that voids the rows it gave. It will now give them rightly."""


class Reader(ABC):
    # The options that mean something for this format, beside `format`.
    takes: ClassVar[tuple[str, ...]] = ("transpose", "min_called")

    def __init__(self, path: Path, options: Options, earlier: Reading) -> None:
        """``earlier`` is the ``reading`` of a file that this one is to be compared with."""
        self.path, self.options, self.earlier = path, options, earlier
        self.rules = earlier.edition
        self.notes: list[str] = []
        # Those of the notes that tell of a doubt about the distances.
        self.cautions: list[str] = []
        self.reading = Reading()
        self.open()

    @abstractmethod
    def open(self) -> None:
        """Check the header, and make and note the guesses."""

    @abstractmethod
    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        """The rows in order. Call it through ``consume``."""

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def caution(self, text: str) -> None:
        if text not in self.cautions:
            self.cautions.append(text)
            self.note(text)

    def tidied(self, matrix: sp.csr_matrix) -> sp.csr_matrix:
        n_values = np.count_nonzero(matrix.data)
        if canonical(matrix).nnz < n_values:
            self.note("some cells are listed more than once, and their values are added up")
        return matrix

    def consume(self, use: Callable[[Iterator[Dataset]], Result], progress: Progress | None = None) -> Result:
        """Hand the batches to ``use``, which must leave nothing behind if it is interrupted."""

        def checked() -> Iterator[Dataset]:
            n_rows = 0
            for batch in self.batches(progress):
                n_rows += batch.matrix.shape[0]
                yield replace(batch, _reading=self.reading)
            if not n_rows:
                remedy = "If a table's one row is data, say " + option("header", False)
                raise ReadError(self.path, "it has no rows of data. " + remedy + ".")

        while True:
            try:
                return use(checked() if self.options.min_called is None else self._well_called(checked()))
            except StartAgain:
                continue

    def _well_called(self, batches: Iterator[Dataset]) -> Iterator[Dataset]:
        """Rows without names get their numbers in the file, which would otherwise shift."""
        least, n_rows, left_out = self.options.min_called or 0, 0, []
        for batch in batches:
            matrix = batch.matrix
            names = np.array(batch.row_names or [str(n_rows + row) for row in range(matrix.shape[0])], object)
            shares = count_called(matrix.indptr, matrix.data, matrix.shape[1], self.reading) / max(matrix.shape[1], 1)
            kept, n_rows = shares >= least, n_rows + len(names)
            left_out += names[~kept].tolist()
            if kept.any():
                labels = None if batch.labels is None else batch.labels[kept]
                yield replace(batch, matrix=matrix[kept], row_names=names[kept].tolist(), labels=labels)
        if len(left_out) == n_rows:
            raise ReadError(
                self.path, f"no row has {least:g} of its values called. Lower " + option("min_called") + "."
            )
        if left_out:
            self.note(
                option("min_called") + f" left out {len(left_out):,} of {n_rows:,} rows: {first_few(left_out, 10)}"
            )

    def whole(self, progress: Progress | None = None) -> Dataset:
        return replace(self.consume(join, progress), notes=self.notes)

    def turned(self, batches: Iterator[Dataset]) -> Iterator[Dataset]:
        """The batches, transposed in memory if that was asked for."""
        if not self.options.transpose:
            yield from batches
        elif parts := list(batches):
            data = join(parts)
            check_declared_size(self.path, data.matrix.shape[1], data.matrix.shape[0], data.matrix.nnz)
            self.note("transposed, so that its columns are the rows")
            yield Dataset(data.matrix.T.tocsr(), data.column_names, data.row_names, None, data.is_table)


def canonical(matrix: sp.csr_matrix) -> sp.csr_matrix:
    """Sorted, with repeated entries summed, no stored zeros, and 32-bit codes where they fit. Changes ``matrix``."""
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if matrix.data.min(initial=0) >= -(2**31) and matrix.data.max(initial=0) < 2**31:
        matrix.data = matrix.data.astype(np.int32, copy=False)
    return matrix


def while_they_fit(batches: Iterable[Dataset], compactly: bool = True) -> Iterator[Dataset]:
    """Raises MemoryError as soon as it is plain that exact work on the whole would not fit."""
    needed, free = 0, available_bytes()
    for batch in batches:
        a_value = _PEAK_BYTES_A_CELL if batch.is_table else _PEAK_BYTES_A_VALUE
        if compactly and is_wide_table(batch):
            a_value = _PEAK_BYTES_A_WIDE_CELL
        needed += a_value * batch.matrix.nnz + _PEAK_BYTES_A_ROW * batch.matrix.shape[0]
        if needed > free:
            raise MemoryError(f"The data needs more than the {free / 1e9:,.1f} GB of memory that is free.")
        yield batch

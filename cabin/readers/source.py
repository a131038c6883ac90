"""An opened file, which gives its rows a run at a time."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, TypeVar

import numpy as np
import scipy.sparse as sp

from cabin.data.dataset import Dataset, join
from cabin.readers.errors import ReadError, check_declared_size
from cabin.readers.options import Options
from cabin.readers.text import Progress
from cabin.support.memory import available_bytes

Result = TypeVar("Result")

# A run of rows ends at about this many values, or at this many rows.
BATCH_VALUES, BATCH_ROWS = 2**20, 2**16
# What reading, converting and indexing take at their peak. A table's codes and attributes are twice as wide.
_PEAK_BYTES_A_CELL, _PEAK_BYTES_A_VALUE, _PEAK_BYTES_A_ROW = 72, 40, 200


class StartAgain(Exception):
    """The source has learned something that voids the rows it gave. It will now give them rightly."""


class Source(ABC):
    # The options that mean something for this format, beside `format` and `transpose`.
    takes: ClassVar[tuple[str, ...]] = ()

    def __init__(self, path: Path, options: Options, earlier: dict[str, Any]) -> None:
        """``earlier`` is the ``reading`` of a file that this one is to be compared with."""
        self.path, self.options, self.earlier = path, options, earlier
        self.notes: list[str] = []
        self.reading: dict[str, Any] = {}
        self.open()

    @abstractmethod
    def open(self) -> None:
        """Check the header, and make and note the guesses."""

    @abstractmethod
    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        """The rows in order. Call it through ``consume``."""

    def texts(self) -> dict[int, str]:
        """What the codes that have been read stand for, where that is not the number itself."""
        return {}

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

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
                yield batch
            if not n_rows:
                raise ReadError(self.path, "it has no rows of data. If a table's one row is data, say --no-header.")

        while True:
            try:
                return use(checked())
            except StartAgain:
                continue

    def whole(self, progress: Progress | None = None) -> Dataset:
        return replace(self.consume(join, progress), notes=self.notes, _reading=self.reading)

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


def join_if_it_fits(batches: Iterable[Dataset]) -> Dataset:
    """Raises MemoryError as soon as it is plain that exact work on the whole would not fit."""
    parts, needed, free = [], 0, available_bytes()
    for batch in batches:
        a_value = _PEAK_BYTES_A_CELL if batch.is_table else _PEAK_BYTES_A_VALUE
        needed += a_value * batch.matrix.nnz + _PEAK_BYTES_A_ROW * batch.matrix.shape[0]
        if needed > free:
            raise MemoryError(f"The data needs more than the {free / 1e9:,.1f} GB of memory that is free.")
        parts.append(batch)
    return join(parts)

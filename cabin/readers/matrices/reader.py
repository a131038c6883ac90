"""Turn a matrix's entries, in any order, into runs of rows, in bounded memory."""

import hashlib
import tempfile
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from cabin.data.dataset import Dataset
from cabin.data.matrices import whole_numbers
from cabin.readers import reader
from cabin.readers.errors import ReadError, check_declared_size
from cabin.readers.matrices.entries import FRACTIONAL
from cabin.readers.reader import Reader, StartAgain
from cabin.support.progress import Progress


class MatrixReader(Reader):
    """A subclass's ``open`` calls ``declare``, and may then set ``names`` and ``labels``."""

    def declare(self, n_rows: int, n_columns: int, n_values: int, rows_along: int = 0) -> None:
        """The shape as stored, and the axis that holds the rows unless the file is transposed."""
        self.stored_shape, self._n_values = (n_rows, n_columns), n_values
        self._axis = rows_along ^ self.options.transpose
        self._shape = (self.stored_shape[self._axis], self.stored_shape[1 - self._axis])
        check_declared_size(self.path, *self._shape, n_values)
        self.names: list[list[str] | None] = [None, None]
        self.labels: np.ndarray | None = None
        self._in_order = True
        if self.options.transpose:
            self.note("transposed")

    @abstractmethod
    def entries(self, progress: Progress | None) -> Iterator[np.ndarray]:
        """3 × n arrays of stored rows, columns and values."""

    def set_names(self, axis: int, names: list[str], what: str) -> None:
        if len(names) == self.stored_shape[axis]:
            self.names[axis] = names
        else:
            self.note(f"it names {len(names):,} of its {self.stored_shape[axis]:,} {what}, so numbers are used instead")

    def codes(self, values: np.ndarray, remedy: str = "") -> np.ndarray:
        if values.dtype.kind in "biu":
            return values.astype(np.int64)
        if values.dtype.kind != "f":
            raise ReadError(self.path, f"its values are of type {values.dtype}, and must be whole numbers.")
        codes = np.empty(len(values), np.int64)
        if (at := whole_numbers(values.astype(np.float64), codes, 0, len(codes))) >= 0:
            raise ReadError(self.path, f"an entry ({values[at]}) {FRACTIONAL}" + remedy)
        return codes

    def _check_columns(self) -> None:
        names = self.names[1 - self._axis]
        digest = hashlib.sha256("\n".join(names).encode()).hexdigest() if names else None
        self.reading.n_columns, self.reading.names_digest = self._shape[1], digest
        self.reading.column_names = names or ()
        if digest and self.earlier.names_digest not in (None, digest):
            raise ReadError(
                self.path,
                "its columns are not those of the other file, or not in the same order. A matrix's columns are "
                "compared by position: give both files the same ones.",
            )
        if (before := self.earlier.n_columns) not in (None, self._shape[1]):
            self.note(f"it has {self._shape[1]:,} columns and the other file {before:,}; they are matched by position")

    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        self._check_columns()
        pieces = (piece[[1, 0, 2]] if self._axis else piece for piece in self.entries(progress) if piece.size)
        row_names, column_names = self.names[self._axis], self.names[1 - self._axis]
        done = 0
        for stop, piece in self._whole_rows(pieces if self._in_order else self._sorted_on_disk(pieces)):
            for first in range(done, stop, reader.BATCH_ROWS):
                done = min(first + reader.BATCH_ROWS, stop)
                indptr = np.searchsorted(piece[0], np.arange(first, done + 1))
                _, columns, values = piece[:, indptr[0] : indptr[-1]]
                matrix = sp.csr_matrix((values, columns, indptr - indptr[0]), (done - first, self._shape[1]))
                labels = None if self.labels is None or self.options.transpose else self.labels[first:done]
                yield Dataset(self.tidied(matrix), row_names and row_names[first:done], column_names, labels)

    def _whole_rows(self, pieces: Iterable[np.ndarray]) -> Iterator[tuple[int, np.ndarray]]:
        """Yield (a row number, the entries not yet given that lie before it)."""
        held = np.empty((3, 0), np.int64)
        for piece in pieces:
            held = np.concatenate([held, piece], axis=1)
            if (held[0, 1:] < held[0, :-1]).any():
                self._in_order = False
                raise StartAgain
            cut = np.searchsorted(held[0], held[0, -1])
            yield int(held[0, -1]), held[:, :cut]
            held = held[:, cut:].copy()
        yield self._shape[0], held

    def _sorted_on_disk(self, pieces: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """Deal the entries into temporary files by ranges of rows, and sort one file at a time."""
        n_files = min(self._n_values // (2 * reader.BATCH_VALUES) + 1, 2**15)
        rows_each = -(-self._shape[0] // n_files)
        with tempfile.TemporaryDirectory(prefix="cabin-") as folder:
            for piece in pieces:
                file_numbers = (piece[0] // rows_each).astype(np.int16)
                order = np.argsort(file_numbers, kind="stable")
                ends = np.cumsum(np.bincount(file_numbers))
                for number, part in enumerate(np.split(piece.T[order], ends[:-1])):
                    with Path(folder, f"{number:05}").open("ab") as file:
                        file.write(part.tobytes())
            for path in sorted(Path(folder).iterdir()):
                if len(entries := np.fromfile(path, np.int64).reshape(-1, 3)):
                    yield entries[np.argsort(entries[:, 0], kind="stable")].T
                path.unlink()

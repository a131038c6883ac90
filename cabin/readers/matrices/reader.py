"""Turn a matrix's entries, in any order, into runs of rows, in bounded memory."""

import hashlib
import itertools
import tempfile
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from cabin.data.dataset import Dataset
from cabin.data.matrices import whole_numbers
from cabin.data.zeros import NOT_A_NUMBER, ZERO, with_zeros_kept
from cabin.readers import reader
from cabin.readers.errors import ReadError, check_declared_size
from cabin.readers.matrices.entries import FRACTIONAL
from cabin.readers.matrices.features import ALL, chosen_features
from cabin.readers.matrices.parsing import NAN
from cabin.readers.reader import Reader, StartAgain, canonical
from cabin.support.options import option, or_say
from cabin.support.progress import Progress

# Filling in the zeros of a matrix that is sparser than this could take hours, and is not done unasked.
_MOST_CELLS_A_VALUE = 1000


class MatrixReader(Reader):
    """A subclass's ``open`` calls ``declare``, and may then set ``names`` and ``labels``."""

    takes = (*Reader.takes, "keep_zeros")
    # Whether another file must have the same names for its columns.
    names_must_agree = True
    checks_names = False

    def declare(self, n_rows: int, n_columns: int, n_values: int, rows_along: int = 0) -> None:
        """The shape as stored, and the axis that holds the rows unless the file is transposed."""
        self.stored_shape = (n_rows, n_columns)
        self._n_values = n_values
        self._axis = rows_along ^ bool(self.options.transpose)
        self._shape = (self.stored_shape[self._axis], self.stored_shape[1 - self._axis])
        check_declared_size(self.path, *self._shape, n_values)
        self.names: list[list[str] | None] = [None, None]
        self.labels: np.ndarray | None = None
        self._in_order = True
        self._has_nan = False
        # The stored axis of a 10x file's features, and the new number of each, or -1 if it is left out.
        self._features: tuple[int, np.ndarray] | None = None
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

    def choose_features(self, axis: int, kinds: list[str], asked: str | None) -> None:
        """After the names have been set."""
        asked = self.earlier.features or asked
        if len(kinds) != self.stored_shape[axis]:
            if asked and asked.lower() != ALL:
                raise ReadError(
                    self.path, "its features cannot be chosen by their kinds, so leave out " + option("group") + "."
                )
            return
        if asked:
            self.reading.features = asked
        if (kept := chosen_features(self.path, kinds, asked, self.note)) is not None:
            self._features = (axis, np.where(kept, np.cumsum(kept) - 1, -1))
            names = self.names[axis]
            self.names[axis] = names and list(itertools.compress(names, kept))
            self._shape = (int(kept.sum()), self._shape[1]) if axis == self._axis else (self._shape[0], int(kept.sum()))

    def _of_chosen_features(self, piece: np.ndarray) -> np.ndarray:
        if self._features is None:
            return piece
        axis, numbers = self._features
        piece = piece[:, numbers[piece[axis]] >= 0]
        piece[axis] = numbers[piece[axis]]
        return piece

    def codes(self, values: np.ndarray, remedy: str = "") -> np.ndarray:
        if values.dtype.kind in "biu":
            return values.astype(np.int64)
        if values.dtype.kind != "f":
            raise ReadError(self.path, f"its values are of type {values.dtype}, and must be whole numbers.")
        codes = np.empty(len(values), np.int64)
        if (at := whole_numbers(values.astype(np.float64), codes, 0, len(codes))) >= 0:
            raise ReadError(self.path, f"an entry ({values[at]}) {FRACTIONAL}" + remedy)
        codes[np.isnan(values)] = NAN
        return codes

    def _check_columns(self) -> None:
        names = self.names[1 - self._axis]
        digest = hashlib.sha256("\n".join(names).encode()).hexdigest() if names and self.names_must_agree else None
        self.reading.n_columns = self._shape[1]
        self.reading.names_digest = digest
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
        self._n_not_zero = 0
        if self.options.keep_zeros is not None:
            self.reading.keep_zeros = self.options.keep_zeros
        if self.reading.keep_zeros:
            self.reading.texts = {ZERO: "0"}
            for batch in self._batches_as_stored(progress, max(1, reader.BATCH_VALUES // max(self._shape[1], 1))):
                yield replace(batch, matrix=canonical(sp.csr_matrix(with_zeros_kept(batch.matrix))))
            return
        yield from self._batches_as_stored(progress, reader.BATCH_ROWS)
        if self.reading.keep_zeros is None and self._has_nan and self._n_not_zero < self._shape[0] * self._shape[1]:
            self._start_again_as_dosages()

    def _start_again_as_dosages(self) -> None:
        n_cells = self._shape[0] * self._shape[1]
        if self.earlier or n_cells > max(_MOST_CELLS_A_VALUE * self._n_not_zero, reader.BATCH_VALUES):
            but = "0 is missing in the rows to compare with" if self.earlier else "it is too sparse for dosages"
            raise ReadError(
                self.path,
                f"it has both 0 and NaN, as if 0 were a value, but {but}. If it is one, read all the data with "
                + option("keep_zeros", True) + ", and if not, with " + option("keep_zeros", False) + ".",
            )  # fmt: skip
        self.note("0 and NaN both occur, so 0 is a value, as in dosages" + or_say("keep_zeros", False))
        self.reading.keep_zeros = True
        raise StartAgain

    def _pieces(self, progress: Progress | None) -> Iterator[np.ndarray]:
        """Entries as rows, columns and values."""
        for piece in map(self._of_chosen_features, self.entries(progress)):
            self._n_not_zero += int(np.count_nonzero(piece[2]))
            if (is_nan := piece[2] == NAN).any():
                self._has_nan = True
                piece[2, is_nan] = NOT_A_NUMBER if self.reading.keep_zeros else 0
            if piece.size:
                yield piece[[1, 0, 2]] if self._axis else piece

    def _batches_as_stored(self, progress: Progress | None, most_rows: int) -> Iterator[Dataset]:
        pieces = self._pieces(progress)
        row_names = self.names[self._axis]
        column_names = self.names[1 - self._axis]
        done = 0
        for stop, piece in self._whole_rows(pieces if self._in_order else self._sorted_on_disk(pieces)):
            for first in range(done, stop, most_rows):
                done = min(first + most_rows, stop)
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

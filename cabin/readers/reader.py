"""An opened file, which gives its rows a run at a time."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import ClassVar, TypeVar

import numpy as np
import scipy.sparse as sp

from cabin.columns.options import Options
from cabin.data.calls import called
from cabin.data.dataset import Dataset, join
from cabin.data.gathering import gather_exact, is_wide_table, rows_of
from cabin.data.reading import Reading
from cabin.data.rows import ExactRows
from cabin.readers.errors import ReadError, check_declared_size
from cabin.readers.text import Encoding
from cabin.support.memory import available_bytes
from cabin.support.messages import first_few, tell, warn
from cabin.support.options import joined, option, or_say
from cabin.support.progress import Progress, progress

Result = TypeVar("Result")

# A run of rows ends at about this many values, or at this many rows.
BATCH_VALUES = 2**20
BATCH_ROWS = 2**16
# What reading, converting and indexing take at their peak. A table's codes and attributes are twice as wide.
_PEAK_BYTES_A_CELL = 72
_PEAK_BYTES_A_VALUE = 40
_PEAK_BYTES_A_ROW = 200
_PEAK_BYTES_A_WIDE_CELL = 8
_MOST_NAMES_KEPT = 2**16


class StartAgain(Exception):
    """The source has learned something that voids the rows it gave. It will now give them rightly."""


class _Names:
    """Finds the names that repeat. Beyond the first rows it keeps only their hashes."""

    def __init__(self) -> None:
        self._first: Counter[str] = Counter()
        self._hashes = [np.empty(0, np.int64)]

    def add(self, names: list[str]) -> None:
        if len(self._first) < _MOST_NAMES_KEPT:
            self._first.update(names)
        self._hashes.append(np.fromiter(map(hash, names), np.int64, len(names)))

    def repeats(self) -> str | None:
        hashes = np.sort(np.concatenate(self._hashes))
        repeated = set(hashes[1:][hashes[1:] == hashes[:-1]].tolist())
        known = [repr(name) for name in self._first if hash(name) in repeated] if repeated else []
        such_as = f": {first_few(known)}" if known else ""
        return f"{len(repeated):,} of the rows' names repeat{such_as}" if repeated else None


class Reader(ABC):
    # The options that mean something for this format, beside `format`.
    takes: ClassVar[tuple[str, ...]] = ("transpose", "min_called")
    checks_names = True

    def __init__(self, path: Path, options: Options, earlier: Reading, format_name: str = "") -> None:
        """``earlier`` is the ``reading`` of a file that this one is to be compared with."""
        self.path = path
        self.options = options
        self.earlier = earlier
        self.format_name = format_name
        self.encoding = Encoding(options.encoding, earlier.guessed_encoding, self._note_encoding)
        self.notes: list[str] = []
        # Those of the notes that say what was left out or changed, and those of them that are warnings in Python.
        self.changes: list[str] = []
        self.cautions: list[str] = []
        self.reading = Reading()
        self._n_told = 0
        # Labels take memory, so they are kept only if that is asked for.
        self.keeps_labels = False
        self._label_runs: list[np.ndarray] = []
        self.open()

    @classmethod
    def recognises(cls, path: Path, lines: list[str]) -> bool:
        """Whether a text with these first lines, and no telling name, is likely to be of this format."""
        return False

    @abstractmethod
    def open(self) -> None:
        """Check the header, and make and note the guesses."""

    @abstractmethod
    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        """The rows in order. Call it through ``consume``."""

    @property
    def checks_shape(self) -> bool:
        """It is false once the user has named the format or the columns, or an earlier file has shown what they are."""
        return not (self.options.format or self.options.columns or self.earlier)

    @property
    def if_it_is_data(self) -> str:
        return " If each of its rows is a sample after all, say " + option("format", self.format_name) + "."

    def _note_encoding(self, encoding: str, line: str) -> None:
        self.reading.guessed_encoding = encoding
        self.change(f"not UTF-8, so guessed {encoding}, which reads {line[:40]!r}" + or_say("encoding"))

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def change(self, text: str, warns: bool = False) -> None:
        if text not in self.changes:
            self.changes.append(text)
            self.cautions += [text] * warns
            self.note(text)

    def tidied(self, matrix: sp.csr_matrix) -> sp.csr_matrix:
        n_values = np.count_nonzero(matrix.data)
        if canonical(matrix).nnz < n_values:
            self.note("some cells are listed more than once, and their values are added up")
        return matrix

    def consume(self, use: Callable[[Iterator[Dataset]], Result], doing: str = "Reading") -> Result:
        """Hand the batches to ``use``, which must leave nothing behind if it is interrupted. Then tell the notes."""
        try:
            with progress(f"{doing} {self.path}") as update:
                while True:
                    with suppress(StartAgain):
                        return use(self._batches_to_use(update))
        finally:
            untold = self.notes[self._n_told :]
            self._n_told = len(self.notes)
            if notes := [note for note in untold if note not in self.changes]:
                tell(f"{self.path}: " + joined("; ", notes))
            if changes := [note for note in untold if note in self.changes]:
                (tell if set(changes).isdisjoint(self.cautions) else warn)(
                    f"{self.path}: " + joined("; ", changes) + "."
                )

    def _batches_to_use(self, update: Progress) -> Iterator[Dataset]:
        n_rows = 0
        batches = self.batches(update)
        self._label_runs.clear()
        names = _Names()
        for batch in batches if self.options.min_called is None else self._well_called(batches):
            n_rows += batch.matrix.shape[0]
            if self.keeps_labels and batch.labels is not None:
                self._label_runs.append(batch.labels)
            if self.checks_names:
                names.add(batch.row_names or [])
            yield replace(batch, _reading=self.reading)
        if repeats := names.repeats():
            self.change(repeats, warns=True)
        if not n_rows:
            yield replace(self.no_rows(), _reading=self.reading)

    def no_rows(self) -> Dataset:
        remedy = "If a table's one row is data, say " + option("header", False)
        raise ReadError(self.path, "it has no rows of data. " + remedy + ".")

    def _well_called(self, batches: Iterator[Dataset]) -> Iterator[Dataset]:
        """Rows without names get their numbers in the file, which would otherwise shift."""
        least = self.options.min_called or 0
        n_rows = 0
        left_out = []
        for batch in batches:
            matrix = batch.matrix
            names = np.array(batch.row_names or [str(n_rows + row) for row in range(matrix.shape[0])], object)
            shares = called(rows_of(replace(batch, _reading=self.reading))) / max(matrix.shape[1], 1)
            kept = shares >= least
            n_rows = n_rows + len(names)
            left_out += names[~kept].tolist()
            if kept.any():
                labels = None if batch.labels is None else batch.labels[kept]
                yield replace(batch, matrix=matrix[kept], row_names=names[kept].tolist(), labels=labels)
        if 0 < len(left_out) == n_rows:
            raise ReadError(
                self.path, f"no row has {least:g} of its values called. Lower " + option("min_called") + "."
            )
        if left_out:
            self.change(
                option("min_called") + f" left out {len(left_out):,} of {n_rows:,} rows: {first_few(left_out, 10)}"
            )

    def labels_read(self) -> np.ndarray | None:
        return np.concatenate(self._label_runs) if self._label_runs else None

    def whole(self) -> Dataset:
        return replace(self.consume(join), notes=self.notes)

    def rows(self, sparse: bool, must_fit: bool) -> ExactRows:
        """Wide ones are dense, unless they must be ``sparse``. ``must_fit`` stops early if memory is too short."""

        def gather(batches: Iterator[Dataset]) -> ExactRows:
            batches = _while_they_fit(batches, sparse) if must_fit else batches
            return rows_of(join(batches)) if sparse else gather_exact(batches)

        return self.consume(gather)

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


def peak_bytes(batch: Dataset, sparse: bool = False) -> int:
    """What exact work on these rows takes at its peak."""
    a_value = _PEAK_BYTES_A_CELL if batch.is_table else _PEAK_BYTES_A_VALUE
    if not sparse and is_wide_table(batch):
        a_value = _PEAK_BYTES_A_WIDE_CELL
    return int(a_value * batch.matrix.nnz + _PEAK_BYTES_A_ROW * batch.matrix.shape[0])


def _while_they_fit(batches: Iterable[Dataset], sparse: bool) -> Iterator[Dataset]:
    """Raises MemoryError as soon as it is plain that exact work on the whole would not fit."""
    needed = 0
    free = available_bytes()
    for batch in batches:
        needed += peak_bytes(batch, sparse)
        if needed > free:
            raise MemoryError(f"The data needs more than the {free / 1e9:,.1f} GB of memory that is free.")
        yield batch

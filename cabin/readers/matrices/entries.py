"""Text files that list a matrix as "row column value" lines after a header."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from cabin.readers.errors import ReadError, check_declared_size
from cabin.readers.matrices import parsing
from cabin.readers.reader import canonical
from cabin.readers.text import count_lines, line_at, line_chunks, numbered_lines
from cabin.support.progress import Progress

FRACTIONAL = (
    "holds a fractional value. Categories are compared for equality, so they must be whole numbers: "
    "use raw counts, or bin the values first."
)


@dataclass(frozen=True)
class EntryFile:
    path: Path
    n_rows: int
    n_columns: int
    n_values: int
    header_lines: int
    n_fields: int = 3
    # Whether NaN is given as ``parsing.NAN``, and not as 0.
    marks_nan: bool = False

    def __post_init__(self) -> None:
        check_declared_size(self.path, self.n_rows, self.n_columns, self.n_values)

    def entries(self, progress: Progress | None = None) -> Iterator[np.ndarray]:
        """Yield 3 × n arrays of rows, columns (both from 0) and values, in the file's order."""

        def parse(text: np.ndarray, n_lines: int) -> tuple[np.ndarray, int, int]:
            out = np.empty((3, n_lines), np.int64)
            count, fault_at, status = parsing.parse_entries(text, self.n_fields, self.n_rows, self.n_columns, out)
            out[:2, :count] -= 1
            return out[:, :count], fault_at, status

        return self._parsed(parse, progress)

    def values(self, progress: Progress | None = None) -> Iterator[np.ndarray]:
        """Of a file that lists the values alone."""

        def parse(text: np.ndarray, _: int) -> tuple[np.ndarray, int, int]:
            out = np.empty(len(text) // 2 + 1, np.int64)
            count, fault_at, status = parsing.parse_values(text, out)
            return out[:count], fault_at, status

        return self._parsed(parse, progress)

    def _parsed(
        self, parse: Callable[[np.ndarray, int], tuple[np.ndarray, int, int]], progress: Progress | None
    ) -> Iterator[np.ndarray]:
        total = 0
        last_line = self.header_lines
        for line, chunk in line_chunks(self.path, progress=progress):
            while line <= self.header_lines and chunk:
                line = line + 1
                chunk = chunk[chunk.index(b"\n") + 1 :]
            n_lines = count_lines(chunk)
            found, fault_at, status = parse(np.frombuffer(chunk, np.uint8), n_lines)
            if status != parsing.OK:
                offset, content = line_at(chunk, fault_at)
                raise ReadError(self.path, f"{content!r} {self._explain(status)}", line + offset)
            total = total + found.shape[-1]
            last_line = line + n_lines - 1
            if not self.marks_nan:
                found[found == parsing.NAN] = 0
            if total <= self.n_values:
                yield found
        if total != self.n_values:
            fault = "is cut short" if total < self.n_values else "runs past its header"
            raise ReadError(
                self.path,
                f"the file {fault}: the header declares {self.n_values:,} values, but there are {total:,}. "
                "Get the whole file again or, if you changed it on purpose, correct the header.",
                last_line,
            )

    def _explain(self, status: int) -> str:
        if status == parsing.OUT_OF_RANGE:
            shape = f"{self.n_rows:,} rows and {self.n_columns:,} columns"
            return f"lies outside the header's {shape}, which count from 1. Correct the line or the header."
        if status == parsing.FRACTIONAL:
            return FRACTIONAL
        expected = "a whole number" if self.n_fields == 1 else f"{self.n_fields} whole numbers"
        return f"should be {expected}. The file is corrupt or cut short here."


def entries_to_csr(pieces: Iterable[np.ndarray], shape: tuple[int, int]) -> sp.csr_matrix:
    """A matrix from arrays of (rows, columns, values). Repeated entries are summed."""
    rows, columns, values = np.concatenate([np.empty((3, 0), np.int64), *pieces], axis=1)
    return canonical(sp.csr_matrix((values, (rows, columns)), shape=shape))


def open_docword(path: Path) -> EntryFile:
    """A UCI Bag of Words file: its header is the numbers of rows, columns and values, a line each."""
    sizes: list[int] = []
    for number, text in numbered_lines(path):
        if text.startswith(("#", "%")):
            continue
        if not (text.isascii() and text.isdigit() and len(text) < 100):
            problem = "a docword file starts with its numbers of rows, columns and values, a line each"
            raise ReadError(path, f"{problem}, but this line is {text[:60]!r}.", number)
        sizes.append(int(text))
        if len(sizes) == 3:
            return EntryFile(path, sizes[0], sizes[1], sizes[2], header_lines=number)
    raise ReadError(path, "the file is empty or cut short within its three header lines.")

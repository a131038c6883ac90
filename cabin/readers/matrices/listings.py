"""UCI docword files, Matrix Market files and 10x folders."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cabin.readers.errors import ReadError
from cabin.readers.matrices.entries import EntryFile, open_docword
from cabin.readers.matrices.reader import MatrixReader
from cabin.readers.text import most_text_bytes, numbered_lines
from cabin.support.options import option
from cabin.support.progress import Progress

TENX_ROWS = "rows are cells and columns are genes (" + option("transpose", True) + " turns it)"
_MIRROR_SIGNS = {"general": 0, "symmetric": 1, "skew-symmetric": -1}


class Docword(MatrixReader):
    # One collection may come with its list of words, and another without.
    names_must_agree = False

    @classmethod
    def recognises(cls, path: Path, lines: list[str]) -> bool:
        lines = [line for line in lines if line[0] not in "#%"]
        has_sizes = len(lines) > 3 and all(map(str.isdigit, lines[:3])) and len(lines[3].split()) == 3
        return has_sizes or (path.name.startswith("docword.") and bool(lines) and lines[0].isdigit())

    def open(self) -> None:
        self.note("UCI docword")
        self._file = replace(open_docword(self.path), marks_nan=True)
        self.declare(self._file.n_rows, self._file.n_columns, self._file.n_values)
        name = self.path.name.removesuffix(".gz").replace("docword.", "vocab.", 1)
        listings = (self.path.with_name(name + ending) for ending in ("", ".gz") if name.startswith("vocab."))
        if listing := next(filter(Path.is_file, listings), None):
            self.set_names(1, [word for _, word in numbered_lines(listing)], f"words in {listing.name}")

    def entries(self, progress: Progress | None) -> Iterator[np.ndarray]:
        return self._file.entries(progress)


class MatrixMarket(MatrixReader):
    takes = (*MatrixReader.takes, "group")

    @classmethod
    def recognises(cls, path: Path, lines: list[str]) -> bool:
        return bool(lines) and lines[0].lower().startswith("%%matrixmarket")

    def open(self) -> None:
        self.note("Matrix Market")
        self._open_matrix(self.path)
        prefix, found, _ = self.path.name.partition("matrix.mtx")
        lists = (
            [self._beside(prefix, "features.tsv", "genes.tsv"), self._beside(prefix, "barcodes.tsv")] if found else []
        )
        barcode_axis = self._barcode_axis(lists[1] if lists else None)
        self._declare(rows_along=barcode_axis or 0)
        if barcode_axis is not None:
            self.reading.cells_along = barcode_axis
            self.note("a 10x matrix, so rows are cells (" + option("format", "mtx") + " reads it as it is stored)")
            self._name_by(lists if barcode_axis else lists[::-1], barcode_axis)
        elif self.options.group:
            raise ReadError(self.path, "it is not read as a 10x matrix, so " + option("group") + " does not apply.")

    def _beside(self, prefix: str, *names: str) -> Path | None:
        paths = (self.path.with_name(f"{prefix}{name}{ending}") for name in names for ending in ("", ".gz"))
        return next((path for path in paths if path.is_file()), None)

    def _barcode_axis(self, barcodes: Path | None) -> int | None:
        """The stored axis of the barcodes, or None if the matrix is to be read as any other."""
        if self.earlier.format == "mtx":
            return self.earlier.cells_along
        if barcodes is None or self.options.format:
            return None
        if self.options.transpose:
            self.note(option("transpose", True) + " turns it as it is stored, which for 10x makes cells the rows")
            return None
        n_barcodes = sum(1 for _ in numbered_lines(barcodes))
        return 0 if n_barcodes == self._file.n_rows != self._file.n_columns else 1

    def _name_by(self, lists: Sequence[Path | None], barcode_axis: int) -> None:
        kinds: list[str] = []
        for axis, path in enumerate(lists):
            if path:
                lines = [text.split("\t") for _, text in numbered_lines(path)]
                self.set_names(axis, [fields[0] for fields in lines], "cells" if axis == barcode_axis else "genes")
                kinds += [fields[2] for fields in lines if axis != barcode_axis and len(fields) > 2]
        self.choose_features(1 - barcode_axis, kinds, self.options.group)

    def _declare(self, rows_along: int) -> None:
        self.declare(self._file.n_rows, self._file.n_columns, self._file.n_values, rows_along)

    def _open_matrix(self, path: Path) -> None:
        lines = numbered_lines(path)
        number, banner = next(lines, (1, ""))
        words = banner.lower().split()
        if (
            len(words) != 5
            or words[:2] != ["%%matrixmarket", "matrix"]
            or words[4] not in _MIRROR_SIGNS
            or "complex" in words
        ):
            expected = "%%MatrixMarket matrix coordinate integer general"
            raise ReadError(path, f"expected a banner such as {expected!r}, not {banner[:80]!r}.", number)
        self._dense = words[2] == "array"
        self._mirror = _MIRROR_SIGNS[words[4]]
        number, text = next(((number, text) for number, text in lines if text[0] not in "%#"), (number, ""))
        sizes = [int(word) if word.isascii() and word.isdigit() and len(word) < 100 else -1 for word in text.split()]
        if len(sizes) != 3 - self._dense or min(sizes) < 0 or (self._mirror and sizes[0] != sizes[1]):
            raise ReadError(
                path, f"expected the matrix's sizes, not {text[:60]!r}. It is corrupt or cut short.", number
            )
        if not self._dense:
            n_fields = 2 if words[3] == "pattern" else 3
            self._file = EntryFile(path, sizes[0], sizes[1], sizes[2], number, n_fields, marks_nan=True)
            return
        # A symmetric array lists its lower triangle, and a skew one leaves out the diagonal too.
        n_values = sizes[0] * (sizes[0] + self._mirror) // 2 if self._mirror else sizes[0] * sizes[1]
        self._file = EntryFile(path, sizes[0], sizes[1], n_values, number, 1, marks_nan=True)
        if 2 * n_values > most_text_bytes(path):
            problem = (
                f"the header declares {sizes[0]:,} × {sizes[1]:,} values, far more than a file of this size holds."
            )
            raise ReadError(path, f"{problem} It is cut short, or the header is corrupt.", number)

    def _array_entries(self, progress: Progress | None) -> Iterator[np.ndarray]:
        """The values are listed column by column."""
        n_rows = self._file.n_rows
        n_read = 0
        tops = np.arange(n_rows) + (self._mirror < 0) if self._mirror else np.zeros(0, np.int64)
        column_starts = np.cumsum(n_rows - tops) - (n_rows - tops)
        for values in self._file.values(progress):
            positions = n_read + np.flatnonzero(values)
            if self._mirror:
                columns = np.searchsorted(column_starts, positions, side="right") - 1
                rows = tops[columns] + positions - column_starts[columns]
            else:
                columns, rows = np.divmod(positions, max(n_rows, 1))
            yield np.array([rows, columns, values[positions - n_read]])
            n_read += len(values)

    def entries(self, progress: Progress | None) -> Iterator[np.ndarray]:
        for piece in self._array_entries(progress) if self._dense else self._file.entries(progress):
            yield piece
            if self._mirror:
                yield piece[[1, 0, 2]][:, piece[0] != piece[1]] * [[1], [1], [self._mirror]]


class TenxFolder(MatrixMarket):
    def open(self) -> None:
        self.note("10x folder; " + TENX_ROWS)
        if not (matrix := self._find("matrix.mtx")):
            raise ReadError(
                self.path,
                "it is a folder, but not a 10x folder or one of Parquet files. Name a file instead.",
            )
        self._open_matrix(matrix)
        self._declare(rows_along=1)
        self._name_by([self._find("features.tsv") or self._find("genes.tsv"), self._find("barcodes.tsv")], 1)

    def _find(self, ending: str) -> Path | None:
        """Public archives put the sample's name before the usual ones."""
        found = sorted(self.path.glob(f"[!.]*{ending}*")) + sorted(self.path.glob(f"{ending}*"))
        found = [path for path in found if path.name.endswith((ending, f"{ending}.gz"))]
        return found[0] if len({path.name.removesuffix(".gz") for path in found}) == 1 else None

"""UCI docword files, Matrix Market files and 10x folders."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.io

from cabin.readers.errors import ReadError
from cabin.readers.matrices.entries import EntryFile, numbered_lines, open_docword
from cabin.readers.matrices.source import MatrixSource
from cabin.readers.text import Progress

CELLS_AS_ROWS = "rows are cells and columns are genes (--transpose turns it)"
_MIRROR_SIGNS = {"general": 0, "symmetric": 1, "skew-symmetric": -1}


class Docword(MatrixSource):
    def open(self) -> None:
        self.note("UCI docword")
        self._file = open_docword(self.path)
        self.declare(self._file.n_rows, self._file.n_columns, self._file.n_values)

    def entries(self, progress: Progress | None) -> Iterator[np.ndarray]:
        return self._file.entries(progress)


class MatrixMarket(MatrixSource):
    def open(self) -> None:
        self.note("Matrix Market")
        self._open_matrix(self.path, rows_along=0)

    def _open_matrix(self, path: Path, rows_along: int) -> None:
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
        self._dense, self._mirror = words[2] == "array", _MIRROR_SIGNS[words[4]]
        number, text = next(((number, text) for number, text in lines if text[0] not in "%#"), (number, ""))
        sizes = [int(word) if word.isascii() and word.isdigit() and len(word) < 100 else -1 for word in text.split()]
        if len(sizes) != 3 - self._dense or min(sizes) < 0 or (self._mirror and sizes[0] != sizes[1]):
            raise ReadError(
                path, f"expected the matrix's sizes, not {text[:60]!r}. It is corrupt or cut short.", number
            )
        n_values = sizes[0] * sizes[1] if self._dense else sizes[2]
        self._file = EntryFile(path, sizes[0], sizes[1], n_values, number, 2 if words[3] == "pattern" else 3)
        self.declare(sizes[0], sizes[1], n_values, rows_along)

    def entries(self, progress: Progress | None) -> Iterator[np.ndarray]:
        if self._dense:
            try:
                array = scipy.io.mmread(self._file.path)
            except (ValueError, OverflowError) as error:
                raise ReadError(self._file.path, f"it is corrupt or cut short ({error}).") from None
            yield np.array([*np.nonzero(array), self.codes(array[array != 0])])
            return
        for piece in self._file.entries(progress):
            yield piece
            if self._mirror:
                yield piece[[1, 0, 2]][:, piece[0] != piece[1]] * [[1], [1], [self._mirror]]


class TenxFolder(MatrixMarket):
    def open(self) -> None:
        self.note(f"10x folder; {CELLS_AS_ROWS}")
        if not (matrix := self._find("matrix.mtx")):
            raise ReadError(self.path, "it is a folder, but not a 10x folder with one matrix.mtx. Name a file instead.")
        self._open_matrix(matrix, rows_along=1)
        lists = [
            ("genes", self._find("features.tsv") or self._find("genes.tsv")),
            ("cells", self._find("barcodes.tsv")),
        ]
        for axis, (what, path) in enumerate(lists):
            if path:
                self.set_names(axis, [text.split("\t")[0] for _, text in numbered_lines(path)], what)

    def _find(self, ending: str) -> Path | None:
        """Public archives put the sample's name before the usual ones."""
        found = sorted(self.path.glob(f"[!.]*{ending}*")) + sorted(self.path.glob(f"{ending}*"))
        found = [path for path in found if path.name.endswith((ending, f"{ending}.gz"))]
        return found[0] if len({path.name.removesuffix(".gz") for path in found}) == 1 else None

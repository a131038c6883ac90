"""SciPy's .npz and NumPy's .npy files. Neither is ever unpickled."""

import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import scipy.sparse as sp
from numpy.lib import format as npy

from cabin.data.distance_matrices import is_distance_matrix
from cabin.kernels.threads import split_range
from cabin.readers import reader
from cabin.readers.distance_matrices import HOLDS_DISTANCES
from cabin.readers.errors import ReadError, check_declared_size
from cabin.readers.formats import ZIP
from cabin.readers.matrices.reader import MatrixReader
from cabin.support.options import option
from cabin.support.progress import Progress

_DAMAGE = (
    ValueError,
    KeyError,
    TypeError,
    EOFError,
    OverflowError,
    NotImplementedError,
    zipfile.BadZipFile,
    zlib.error,
    # NumPy parses a header as Python.
    SyntaxError,
    tokenize.TokenError,
)


def _pieces(archive: zipfile.ZipFile, name: str, spans: list[slice]) -> Iterator[np.ndarray]:
    with archive.open(f"{name}.npy") as file:
        read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        dtype = read_header(file)[2]
        if dtype.hasobject:
            raise ValueError("it needs pickle")
        for span in spans:
            size = span.stop - span.start
            yield np.frombuffer(file.read(size * dtype.itemsize), dtype, size)
        # The checksum is checked at the end.
        file.read()


class Arrays(MatrixReader):
    takes = (*MatrixReader.takes, "split")

    @contextmanager
    def _explaining_damage(self) -> Iterator[None]:
        try:
            yield
        except ReadError:
            raise
        except (*_DAMAGE, MemoryError) as error:
            cause = "it holds pickled objects, which are never loaded" if "pickle" in str(error) else error
            problem = f"it is cut short, corrupt or not a matrix of numbers ({cause})."
            raise ReadError(self.path, f"{problem} Write it with scipy.sparse.save_npz.") from None

    def open(self) -> None:
        with self._explaining_damage():
            self._indptr = None if self.options.transpose or self._is_packed else self._row_starts()
            if self._indptr is not None:
                return
            matrix = self._load()
        self.declare(matrix.shape[0], matrix.shape[1], matrix.nnz)
        by_rows = matrix.tocsc() if self.options.transpose else matrix.tocsr()
        self._matrix = by_rows.tocoo()

    @property
    def _is_packed(self) -> bool:
        return bool(self.options.split or (self.earlier.holds_bits and not self.earlier.kinds))

    def _unpacked(self, array: np.ndarray) -> np.ndarray:
        if array.dtype.kind not in "biu" or self.options.split == "chars":
            raise ReadError(
                self.path, "only an array of whole numbers can be split, by " + option("split", "bits") + "."
            )
        rows = np.ascontiguousarray(array.reshape(len(array), -1), array.dtype.newbyteorder(">"))
        self.reading.split = "bits"
        self.change(f"split each number into {8 * array.itemsize} bits")
        return np.unpackbits(rows.view(np.uint8), axis=1)

    def _row_starts(self) -> np.ndarray | None:
        """Of a CSR matrix, which is then read a piece at a time. None for any other."""
        with self.path.open("rb") as file:
            if file.read(len(ZIP)) != ZIP:
                return None
            file.seek(0)
            loaded = np.load(file, allow_pickle=False)
            if loaded["format"].item() not in ("csr", b"csr"):
                return None
            (n_rows, n_columns) = map(int, loaded["shape"])
            indptr = loaded["indptr"].astype(np.int64, casting="same_kind")
        if indptr.shape != (n_rows + 1,) or indptr[0] or (np.diff(indptr) < 0).any():
            raise ValueError("indptr does not rise from 0")
        self.note("SciPy .npz")
        self.declare(n_rows, n_columns, min(int(indptr[-1]), n_rows * n_columns))
        return indptr

    def _load(self) -> sp.coo_matrix:
        with self.path.open("rb") as file:
            loaded = np.load(file, allow_pickle=False)
            if isinstance(loaded, np.ndarray):
                self.note("NumPy .npy")
                loaded = self._unpacked(loaded) if self._is_packed else loaded
                is_square = loaded.ndim == 2 and len(loaded) == loaded.shape[1]
                if self.checks_shape and is_square and loaded.dtype.kind in "iuf" and is_distance_matrix(loaded):
                    raise ReadError(self.path, HOLDS_DISTANCES + self.if_it_is_data)
                return sp.coo_matrix(loaded)
            if self._is_packed:
                raise ReadError(
                    self.path, "it is sparse, so it holds no packed bits. Leave out " + option("split") + "."
                )
            self.note("SciPy .npz")
            n_rows, n_columns = map(int, loaded["shape"])
            check_declared_size(self.path, n_rows, n_columns, min(loaded["data"].size, n_rows * n_columns))
            file.seek(0)
            matrix = sp.load_npz(file)
        # SciPy's conversions trust the indices, and crash on bad ones.
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return matrix.tocoo()

    def entries(self, progress: Progress | None) -> Iterator[np.ndarray]:
        if self._indptr is not None:
            yield from self._entries_in_pieces(self._indptr, progress)
            return
        for start in range(0, self._matrix.nnz, reader.BATCH_VALUES):
            span = slice(start, start + reader.BATCH_VALUES)
            yield np.array([self._matrix.row[span], self._matrix.col[span], self.codes(self._matrix.data[span])])

    def _entries_in_pieces(self, indptr: np.ndarray, progress: Progress | None) -> Iterator[np.ndarray]:
        spans = split_range(int(indptr[-1]), reader.BATCH_VALUES)
        with self._explaining_damage(), zipfile.ZipFile(self.path) as archive:
            pieces = zip(spans, _pieces(archive, "indices", spans), _pieces(archive, "data", spans), strict=True)
            for span, columns, values in pieces:
                if columns.dtype.kind not in "iu" or columns.min() < 0 or columns.max() >= self.stored_shape[1]:
                    raise ValueError("a column lies outside the matrix")
                first, last = np.searchsorted(indptr, [span.start, span.stop - 1], "right") - 1
                lengths = np.diff(indptr[first : last + 2].clip(span.start, span.stop))
                yield np.array([np.arange(first, last + 1).repeat(lengths), columns, self.codes(values)], np.int64)
                if progress:
                    progress(span.stop / indptr[-1])

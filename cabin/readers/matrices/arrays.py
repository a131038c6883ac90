"""SciPy's .npz and NumPy's .npy files. Neither is ever unpickled."""

import zipfile
import zlib
from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from cabin.readers import reader
from cabin.readers.errors import ReadError, check_declared_size
from cabin.readers.matrices.reader import MatrixReader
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
)


class Arrays(MatrixReader):
    def open(self) -> None:
        try:
            matrix = self._load()
        except ReadError:
            raise
        except (*_DAMAGE, MemoryError) as error:
            cause = "it holds pickled objects, which are never loaded" if "pickle" in str(error) else error
            problem = f"it is cut short, corrupt or not a matrix of numbers ({cause})."
            raise ReadError(self.path, f"{problem} Write it with scipy.sparse.save_npz.") from None
        self.declare(matrix.shape[0], matrix.shape[1], matrix.nnz)
        by_rows = matrix.tocsc() if self.options.transpose else matrix.tocsr()
        self._matrix = by_rows.tocoo()

    def _load(self) -> sp.coo_matrix:
        with self.path.open("rb") as file:
            loaded = np.load(file, allow_pickle=False)
            if isinstance(loaded, np.ndarray):
                self.note("NumPy .npy")
                return sp.coo_matrix(loaded)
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
        for start in range(0, self._matrix.nnz, reader.BATCH_VALUES):
            span = slice(start, start + reader.BATCH_VALUES)
            yield np.array([self._matrix.row[span], self._matrix.col[span], self.codes(self._matrix.data[span])])

"""The files of the datasets whose rows have known classes."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io
import scipy.sparse as sp

from cabin.data.conversion import as_rows
from cabin.readers.formats import read
from cabin.readers.matrices.hdf5 import dense_blocks
from experiments.datasets.data import Data, numbered, sample_rows, small_codes
from experiments.datasets.settings import Download
from experiments.support.errors import UserError


def _counts(matrix: Any) -> sp.csr_matrix:
    return as_rows(matrix).to_csr().astype(np.int32)


def _read_matlab(path: Path) -> Data:
    arrays = scipy.io.loadmat(path, variable_names=["A", "labels"])
    return Data(_counts(arrays["A"]), numbered(arrays["labels"].ravel()))


def _read_cluto(path: Path, classes: Path) -> Data:
    """Two sizes; then each row's number of values, and a column and a count for each. The classes are a 0/1 matrix."""
    numbers = np.array(path.read_text().split(), np.int64)
    (n_rows, n_columns), at, rows = numbers[:2], 2, []
    for _ in range(n_rows):
        rows.append(numbers[at + 1 : at + 1 + 2 * numbers[at]].reshape(-1, 2))
        at += 1 + 2 * numbers[at]
    columns, counts = np.concatenate(rows).T
    matrix = sp.csr_matrix((counts, columns, np.cumsum([0, *map(len, rows)])), (n_rows, n_columns))
    return Data(_counts(matrix), np.loadtxt(classes, ndmin=2).argmax(axis=0))


def _read_dense_hdf5(path: Path) -> Data:
    with h5py.File(path) as file:
        parts = [_counts(block) for _, block in dense_blocks(file["X"])]
        return Data(sp.vstack(parts, format="csr"), numbered(file["Y"][:]))


def _read_table(path: Path, options: dict[str, Any]) -> Data:
    table = read(path, **options)
    return Data(small_codes(table.matrix), numbered(table.labels))


def read_labelled(config: Download, path: Path, classes: Path | None) -> Data:
    try:
        if config.kind == "cluto":
            assert classes is not None
            data = _read_cluto(path, classes)
        elif config.kind == "table":
            data = _read_table(path, config.reading or {})
        else:
            data = _read_matlab(path) if config.kind == "matlab" else _read_dense_hdf5(path)
    except (ValueError, KeyError, IndexError, OSError, scipy.io.matlab.MatReadError) as error:
        raise UserError(
            f"{path} cannot be read as {config.name} ({error}). Delete it, and it is fetched again."
        ) from None
    if list(data.matrix.shape) != config.header or data.labels is None or len(data.labels) != config.header[0]:
        raise UserError(f"{path} is not {config.name}, whose shape is {config.header}, with a class for each row.")
    if config.transpose:
        # The classes are the other axis's.
        data = Data(data.matrix.T.tocsr())
    if config.sample is None:
        return data
    chosen = np.sort(sample_rows(data.matrix.shape[0], config.sample, config.seed))
    return Data(data.matrix[chosen], None if data.labels is None else data.labels[chosen])

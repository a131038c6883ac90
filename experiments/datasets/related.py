"""The files of the real datasets that are not the paper's. Most have known classes."""

import lzma
import tarfile
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io
import scipy.sparse as sp

from cabin.inputs.conversion import as_rows
from cabin.readers.matrices.hdf5 import dense_blocks
from cabin.readers.opening import read
from experiments.datasets.archives import census_lines, count_characters_of_poems, count_words_of_mail, genes_of_zarr
from experiments.datasets.data import Data, numbered, sample_rows, small_codes
from experiments.datasets.molecules import count_fragments
from experiments.datasets.settings import Download
from experiments.support.messages import UserError

_DAMAGE = (ValueError, KeyError, IndexError, OSError, EOFError, RuntimeError)
_BAD_PACKING = (scipy.io.matlab.MatReadError, tarfile.TarError, lzma.LZMAError, zipfile.BadZipFile, zlib.error)


def _counts(matrix: Any) -> sp.csr_matrix:
    return as_rows(matrix).to_csr().astype(np.int32)


def _read_matlab(path: Path) -> Data:
    arrays = scipy.io.loadmat(path, variable_names=["A", "labels"])
    return Data(_counts(arrays["A"]), numbered(arrays["labels"].ravel()))


def _read_cluto(path: Path, classes: Path) -> Data:
    """Two sizes; then each row's number of values, and a column and a count for each. The classes are a 0/1 matrix."""
    numbers = np.array(path.read_text().split(), np.int64)
    (n_rows, n_columns) = numbers[:2]
    at = 2
    rows = []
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
    # The published figures are of every cell as it stands, so that CT and TC are two values.
    table = read(path, **options, kinds={"*": "category"}, fold=False)
    return Data(small_codes(table.matrix), numbered(table.labels))


def _read_mail(path: Path) -> Data:
    """From the archive, or from a docword file that was made from it and has its classes beside it."""
    if tarfile.is_tarfile(path):
        return count_words_of_mail(path)
    classes = classes_beside(path)
    if not classes.exists():
        raise UserError(f"{path} needs {classes.name} beside it. Or remove it, and both are made from the source.")
    return Data(_counts(read(path, format="docword").matrix), numbered(classes.read_text().split()))


def _read_census(path: Path, options: dict[str, Any]) -> Data:
    if not tarfile.is_tarfile(path):
        return _read_table(path, options)
    with tempfile.TemporaryDirectory() as folder:
        (table := Path(folder, "census.csv")).write_bytes(census_lines(path))
        return _read_table(table, options)


def classes_beside(docword: Path) -> Path:
    return docword.with_name(docword.name.replace("docword.", "labels.", 1).removesuffix(".gz"))


def _read(config: Download, path: Path, classes: Path | None) -> Data:
    if config.kind == "cluto":
        assert classes is not None
        return _read_cluto(path, classes)
    if config.kind == "table":
        return _read_table(path, config.reading or {})
    if config.kind == "census_archive":
        return _read_census(path, config.reading or {})
    if config.local_files and path.suffix == ".npz":
        return Data(_counts(read(path).matrix))
    if config.kind == "uci_start":
        return Data(_counts(read(path, format="docword").matrix[: config.header[0]]))
    if config.kind == "zarr_archive":
        return Data(_counts(genes_of_zarr(path)))
    if config.kind == "molecules":
        return Data(_counts(count_fragments(path, (config.reading or {})["parts"])))
    if config.kind == "poems_archive":
        return count_characters_of_poems(path)
    return {"matlab": _read_matlab, "dense_hdf5": _read_dense_hdf5, "mail_archive": _read_mail}[config.kind](path)


def _check(config: Download, path: Path, data: Data) -> None:
    if list(data.matrix.shape) != config.header or (data.labels is not None and len(data.labels) != config.header[0]):
        raise UserError(
            f"{path} is not {config.name}, which has {config.header[0]:,} rows and {config.header[1]:,} columns."
        )
    if config.matrix_sha256 and (found := data.describe()["checksum"]) != config.matrix_sha256:
        raise UserError(
            f"The matrix from {path} has SHA-256 {found}, but {config.name} is pinned to {config.matrix_sha256}. "
            f"Delete the file, and it is fetched again. If you trust it, say dataset.matrix_sha256={found}."
        )


def _chosen(data: Data, rows: np.ndarray) -> Data:
    return Data(data.matrix[rows], None if data.labels is None else data.labels[rows])


def read_related(config: Download, path: Path, classes: Path | None) -> Data:
    try:
        data = _read(config, path, classes)
    except (*_DAMAGE, *_BAD_PACKING) as error:
        raise UserError(
            f"{path} cannot be read as {config.name} ({error}). Delete it, and it is fetched again."
        ) from None
    _check(config, path, data)
    if config.transpose:
        # The classes are the other axis's.
        data = Data(data.matrix.T.tocsr())
    if config.max_length:
        lengths = np.diff(data.matrix.indptr)
        data = _chosen(data, np.flatnonzero((lengths > 0) & (lengths <= config.max_length)))
    if config.sample is None:
        return data
    return _chosen(data, np.sort(sample_rows(data.matrix.shape[0], config.sample, config.seed)))

"""HDF5: 10x files of versions 2 and 3, AnnData's h5ad, and plain two-dimensional datasets."""

from collections.abc import Iterator
from contextlib import contextmanager

import h5py
import numpy as np

from cabin.data.categories import as_string
from cabin.kernels.threads import split_range
from cabin.readers import reader
from cabin.readers.errors import ReadError
from cabin.readers.foreign import LOOM
from cabin.readers.matrices.annotations import Annotations, strings
from cabin.readers.matrices.listings import TENX_ROWS
from cabin.readers.matrices.reader import MatrixReader
from cabin.support.options import option
from cabin.support.progress import Progress

_MOST_BAND_BYTES = 2**29
_FOR_COUNTS = " " + option("group") + " can choose a matrix of raw counts."


def dense_blocks(node: h5py.Dataset) -> Iterator[tuple[int, np.ndarray]]:
    """(first row, rows). A chunk is decompressed whole for every read, so reads span chunks where memory allows."""
    width = max(node.shape[1], 1)
    step = max(1, reader.BATCH_VALUES // width)
    chunk_rows = min(node.chunks[0] if node.chunks else 1, _MOST_BAND_BYTES // (width * node.dtype.itemsize))
    for band in split_range(len(node), max(step, chunk_rows)):
        values = node[band]
        yield from ((band.start + rows.start, values[rows]) for rows in split_range(len(values), step))


def _plain_matrices(file: h5py.File) -> list[str]:
    found: list[str] = []

    def note(name: str, node: h5py.HLObject) -> None:
        if isinstance(node, h5py.Dataset) and node.ndim == 2 and node.dtype.kind in "biuf":
            found.append(name)

    file.visititems(note)
    return found


class Hdf5(MatrixReader):
    takes = (*MatrixReader.takes, "group", "label_column")

    @contextmanager
    def _opened(self) -> Iterator[h5py.File]:
        try:
            with h5py.File(self.path, "r") as file:
                yield file
        except ReadError:
            raise
        except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError, AttributeError) as error:
            problem = f"it is cut short, corrupt, or neither a 10x nor an h5ad file ({error})."
            raise ReadError(self.path, f"{problem} Copy or export it again.") from None

    def open(self) -> None:
        with self._opened() as file:
            if "row_attrs" in file and "col_attrs" in file:
                raise ReadError(self.path, LOOM)
            tenx = [name for name, node in file.items() if isinstance(node, h5py.Group) and "indptr" in node]
            is_h5ad = "obs" in file or "X" in file
            named = (self.options.group or "").strip("/")
            is_anndatas = is_h5ad and (named in ("", "X", "raw/X") or named.startswith("layers/"))
            if not is_anndatas and (named in _plain_matrices(file) or not (is_h5ad or tenx)):
                self._open_plain(file)
            elif is_h5ad:
                self._open_h5ad(file)
            else:
                self._open_tenx(file, tenx)

    def _choose(self, choices: list[str], chosen: str | None) -> str:
        if chosen is None or chosen not in choices:
            fault = (
                f"it has no matrix {chosen!r}" if chosen else f"it holds {len(choices)} matrices, which is ambiguous"
            )
            remedy = "Choose with " + option("group") + f": {', '.join(choices)}."
            raise ReadError(
                self.path,
                f"{fault}. "
                + (
                    remedy
                    if choices
                    else "Only a 10x file, an h5ad file and a two-dimensional dataset of numbers are read."
                ),
            )
        return chosen

    def _open_plain(self, file: h5py.File) -> None:
        names = _plain_matrices(file)
        self._name = self._choose(
            names, (self.options.group or "").strip("/") or (names[0] if len(names) == 1 else None)
        )
        if self.options.label_column is not None:
            raise ReadError(self.path, "a plain dataset has no labels: leave out " + option("label_column") + ".")
        self.note(f"HDF5, dataset {self._name}")
        n_rows, n_columns = file[self._name].shape
        self.declare(n_rows, n_columns, n_rows * n_columns)

    def _open_tenx(self, file: h5py.File, groups: list[str]) -> None:
        only = groups[0] if len(groups) == 1 else None
        asked = self.options.group
        kinds = strings(file[f"{only}/features/feature_type"]) if f"{only}/features/feature_type" in file else []
        # With several kinds of feature in one matrix, the option chooses among those.
        asks_for_kind = bool(kinds) and asked not in groups
        self._name = self._choose(groups, only if asks_for_kind else asked or only)
        group = file[self._name]
        self._major = 1
        if self.options.label_column is not None:
            raise ReadError(self.path, "a 10x file has no labels: leave out " + option("label_column") + ".")
        self.note(f"10x HDF5 version {3 if 'features' in group else 2}, group {self._name}; " + TENX_ROWS)
        n_genes, n_barcodes = map(int, group["shape"][:])
        self.declare(n_genes, n_barcodes, len(group["data"]), rows_along=1)
        for axis, what, key in ((0, "genes", "features/id"), (0, "genes", "genes"), (1, "cells", "barcodes")):
            if key in group:
                self.set_names(axis, strings(group[key]), what)
        self.choose_features(0, kinds, asked if asks_for_kind else None)

    def _open_h5ad(self, file: h5py.File) -> None:
        layers = [f"layers/{name}" for name in file.get("layers", ())]
        self._name = self._choose([name for name in ("X", "raw/X") if name in file] + layers, self.options.group or "X")
        node = file[self._name]
        self.note(f"h5ad, matrix {self._name}; " + TENX_ROWS)
        if isinstance(node, h5py.Dataset):
            self.declare(node.shape[0], node.shape[1], node.size)
        else:
            self._major = int("csc" in as_string(node.attrs.get("encoding-type", node.attrs.get("h5sparse_format"))))
            n_barcodes, n_genes = map(int, node.attrs.get("shape", node.attrs.get("h5sparse_shape")))
            self.declare(n_barcodes, n_genes, len(node["data"]))
        for axis, what, key in ((0, "cells", "obs"), (1, "genes", "raw/var" if self._name == "raw/X" else "var")):
            table = Annotations(file, key)
            if table.index:
                self.set_names(axis, table.column(table.index), what)
        if (label := self.options.label_column) is not None:
            obs = Annotations(file, "obs")
            if label not in obs.columns:
                choices = f"Choose from: {', '.join(obs.columns)}" if obs.columns else "It has none"
                raise ReadError(self.path, f"obs has no column {label!r}. {choices}.")
            self.labels = np.array(obs.column(str(label)), object)
            if len(self.labels) != self.stored_shape[0]:
                raise ValueError("obs does not have a row for each cell")

    def entries(self, progress: Progress | None) -> Iterator[np.ndarray]:
        with self._opened() as file:
            node = file[self._name]
            for share, rows, columns, values in (self._dense if isinstance(node, h5py.Dataset) else self._sparse)(node):
                yield np.array([rows, columns, self.codes(values, _FOR_COUNTS)])
                if progress:
                    progress(share)

    def _dense(self, node: h5py.Dataset) -> Iterator[tuple[float, np.ndarray, np.ndarray, np.ndarray]]:
        for start, block in dense_blocks(node):
            rows, columns = np.nonzero(block)
            yield start / len(node), start + rows, columns, block[rows, columns]

    def _sparse(self, group: h5py.Group) -> Iterator[tuple[float, np.ndarray, np.ndarray, np.ndarray]]:
        indices, data, n_values = group["indices"], group["data"], len(group["data"])
        whole = len(group["indptr"]) == self.stored_shape[self._major] + 1 and len(indices) == n_values
        indptr = group["indptr"][:].astype(np.int64) if whole else np.array([-1])
        if indptr[0] or indptr[-1] != n_values or (np.diff(indptr) < 0).any():
            raise ValueError("indptr does not agree with the shape and the values")
        for start in range(0, n_values, reader.BATCH_VALUES):
            stop = min(start + reader.BATCH_VALUES, n_values)
            first, last = np.searchsorted(indptr, [start, stop - 1], side="right") - 1
            major = np.arange(first, last + 1).repeat(np.diff(indptr[first : last + 2].clip(start, stop)))
            minor = indices[start:stop].astype(np.int64)
            if minor.min() < 0 or minor.max() >= self.stored_shape[1 - self._major]:
                raise ValueError("an index lies outside the shape")
            yield start / n_values, *((minor, major) if self._major else (major, minor)), data[start:stop]

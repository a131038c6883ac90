"""A dataset in memory, and its parsed copy on disk."""

import hashlib
import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from cabin.support.atomic import atomic_write


@dataclass(frozen=True)
class Data:
    matrix: sp.csr_matrix
    labels: np.ndarray | None = None

    @property
    def n_classes(self) -> int:
        return 0 if self.labels is None else len(np.unique(self.labels))

    def _arrays(self) -> dict[str, Any]:
        matrix = self.matrix
        arrays = {"shape": matrix.shape, "indptr": matrix.indptr, "indices": matrix.indices, "data": matrix.data}
        return arrays if self.labels is None else {**arrays, "labels": self.labels}

    def save(self, path: Path) -> None:
        with atomic_write(path) as file:
            np.savez(file, **self._arrays())

    @classmethod
    def load(cls, path: Path) -> "Data":
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            parts = (arrays["data"], arrays["indices"], arrays["indptr"])
            return cls(sp.csr_matrix(parts, shape=tuple(arrays["shape"])), arrays.get("labels"))

    def describe(self) -> dict[str, Any]:
        """Table 1's columns, and a checksum of the content."""
        checksum = hashlib.sha256()
        for array in self._arrays().values():
            checksum.update(np.asarray(array, "<i8").tobytes())
        return {
            "checksum": checksum.hexdigest(),
            "n_rows": int(self.matrix.shape[0]),
            "n_columns": int(self.matrix.shape[1]),
            "n_values": int(self.matrix.nnz),
            "max_category": int(self.matrix.data.max(initial=0)),
            "n_categories": len(np.unique(self.matrix.data)),
            "density": int(np.diff(self.matrix.indptr).max(initial=0)),
            "labelled": self.labels is not None,
        }


def sample_rows(n_rows: int, size: int | None, seed: int) -> np.ndarray:
    """A seeded sample without replacement, in random order; every row if there are no more than ``size``."""
    return np.random.default_rng(seed).choice(n_rows, min(size or n_rows, n_rows), replace=False)


def small_codes(matrix: sp.csr_matrix) -> sp.csr_matrix:
    """Number each column's categories from 1, commonest first: some baselines treat codes as counts."""
    columns = matrix.tocsc()
    for start, stop in itertools.pairwise(columns.indptr):
        _, which, counts = np.unique(columns.data[start:stop], return_inverse=True, return_counts=True)
        columns.data[start:stop] = 1 + np.argsort(np.argsort(-counts, kind="stable"))[which]
    return columns.astype(np.int32).tocsr()


def numbered(labels: Any) -> np.ndarray | None:
    return None if labels is None else np.unique(np.asarray(labels).astype(str), return_inverse=True)[1]

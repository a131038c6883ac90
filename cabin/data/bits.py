"""Rows of packed bits, such as binary hashes and fingerprints."""

import operator
from collections.abc import Iterator
from copy import copy
from typing import Any, Self

import numpy as np

from cabin.data.reading import Reading
from cabin.data.rows import ExactRows, Rows
from cabin.kernels.threads import split_range

_BITS_AT_A_TIME = 2**23


class Bits(ExactRows):
    """Rows of packed bits. Pass them wherever data goes: their distance is the number of bits that differ.

    Parameters
    ----------
    packed : uint8 array of shape (n_rows, n_bytes)
        As ``numpy.packbits(..., axis=1)`` and faiss have them. It is not copied, so do not write to it afterwards.
    n_bits : int, optional
        The number of bits in a row, if the last byte is not full. That byte's spare bits, the lowest, must be 0.

    Examples
    --------
    >>> import numpy as np
    >>> import cabin
    >>> bits = cabin.Bits(np.packbits([[0, 1, 1, 0], [0, 1, 0, 1]], axis=1))
    >>> cabin.hamming(bits).tolist()
    [[0, 2], [2, 0]]
    """

    columns = None

    def __init__(self, packed: Any, n_bits: int | None = None) -> None:
        array = np.asarray(packed)
        if array.dtype != np.uint8 or array.ndim != 2 or not array.shape[1]:
            raise ValueError(
                f"Bits takes a 2D array of uint8, not one of {array.dtype} and shape {array.shape}. "
                "Pack 0s and 1s with numpy.packbits(X, axis=1). "
                "See wider integers as bytes with X.reshape(len(X), -1).view('uint8')."
            )
        self.packed = np.ascontiguousarray(array)
        self._n_bits: int = 8 * array.shape[1] if n_bits is None else operator.index(n_bits)
        spare = 8 * array.shape[1] - self._n_bits
        if not 0 <= spare < 8 or (spare and (array[:, -1] & (1 << spare) - 1).any()):
            raise ValueError(
                f"n_bits={n_bits} does not suit rows of {array.shape[1]} bytes, or their spare bits are set."
            )
        self._reading = Reading()
        self._names: np.ndarray | None = None

    @classmethod
    def of(cls, data: ExactRows) -> "Bits":
        """Of a matrix of 0s and 1s."""
        if isinstance(data, Bits):
            return data
        rows = data.sparse()
        if rows.columns is not None or (rows.categories != 1).any():
            raise ValueError(
                "Only 0s and 1s can be compared with packed bits. Pass cabin.Bits, or a matrix of 0 and 1."
            )
        packed = np.zeros((len(rows), -(-rows.n_columns // 8)), np.uint8)
        for run in split_range(len(rows), max(1, _BITS_AT_A_TIME // rows.n_columns)):
            packed[run] = np.packbits(rows.take(run).to_csr().astype(np.uint8).toarray(), axis=1)
        bits = cls(packed, rows.n_columns)
        bits._reading = rows.reading
        bits._names = rows.row_names
        return bits

    def __len__(self) -> int:
        return len(self.packed)

    def __repr__(self) -> str:
        return f"<Bits: {len(self):,} rows of {self._n_bits:,}>"

    @property
    def n_columns(self) -> int:
        return self._n_bits

    @property
    def reading(self) -> Reading:
        return self._reading

    @property
    def row_names(self) -> np.ndarray | None:
        return self._names

    @property
    def lengths(self) -> np.ndarray:
        return np.bitwise_count(self.packed).sum(axis=1, dtype=np.int64)

    def take(self, numbers: slice | np.ndarray) -> Self:
        taken = copy(self)
        taken.packed = self.packed[numbers]
        taken._names = None if self._names is None else self._names[numbers]
        return taken

    def widened(self, n_columns: int) -> Self:
        """Bits of another width are no longer the same bits."""
        return self

    def without(self, categories: np.ndarray) -> Self:
        return self

    def in_parts(self) -> Iterator[Self]:
        return map(self.take, split_range(len(self), max(1, _BITS_AT_A_TIME // self._n_bits)) or [slice(0, 0)])

    def sparse(self) -> Rows:
        columns = np.concatenate([np.nonzero(np.unpackbits(part.packed, axis=1))[1] for part in self.in_parts()])
        indptr = np.concatenate([[0], np.cumsum(self.lengths)])
        ones = np.ones(len(columns), np.int32)
        return Rows(indptr, columns.astype(np.int32), ones, self._n_bits, None, self._reading, self._names)

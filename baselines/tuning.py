"""What the opponents have in common: a budget of ``dim`` bits a row, and parameters tuned on training rows."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Protocol

import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding, Method, Skip
from cabin.data.conversion import as_rows
from cabin.data.rows import Rows
from cabin.exact import hamming
from cabin.kernels.hashing import hash_values

# Parameters are scored on all pairs of this many rows.
TUNING_ROWS = 300


class Codec(Protocol):
    """One setting of a method. Its ``str`` names the parameters, and is recorded."""

    def encode(self, rows: Rows) -> np.ndarray:
        """A 0/1 matrix, no wider than the budget."""

    def distances(self, bits: np.ndarray) -> np.ndarray:
        """From those bits alone, which may have been padded."""


def element_hashes(rows: Rows, seed: int) -> np.ndarray:
    """Two for each value, side by side: its attribute's and its pair's."""
    attributes = hash_values(rows.attributes, np.uint64(seed))
    pairs = hash_values((attributes + rows.categories.astype(np.uint64)).view(np.int64), np.uint64(seed + 1))
    return np.column_stack([attributes, pairs]).ravel()


def to_bits(numbers: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Write column j of the numbers in ``widths[j]`` bits."""
    columns, shifts = _layout(widths)
    return (numbers[:, columns] >> shifts & 1).astype(np.uint8)


def from_bits(bits: np.ndarray, widths: np.ndarray) -> np.ndarray:
    columns, shifts = _layout(widths)
    weighted = bits[:, : len(columns)].astype(np.int64) << shifts
    return np.add.reduceat(weighted, np.cumsum(widths) - widths, axis=1)


def _layout(widths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    columns = np.repeat(np.arange(len(widths)), widths)
    return columns, np.arange(len(columns)) - (np.cumsum(widths) - widths)[columns]


def length_bits(training: Rows) -> int:
    """Enough for eight times the longest training row. A row that is longer still is given as the longest that fits."""
    return int(training.lengths.max(initial=1)).bit_length() + 3


def root_mean_square_error(codec: Codec, rows: Rows, exact: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.square(codec.distances(codec.encode(rows)) - exact))))


class Tuned(Method):
    output = "bits"
    estimates_hamming = True
    model_bytes: int | None = None

    @abstractmethod
    def candidates(self, tuning: Rows, exact: np.ndarray, others: Rows) -> Iterable[Codec]:
        """``tuning`` are the training rows that will score them, with their distances; ``others`` are the rest."""

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        training = as_rows(X if self.training is None else self.training)
        order = np.random.default_rng(0 if self.deterministic else self.seed).permutation(len(training))
        cut = min(TUNING_ROWS, max(2, len(order) // 2))
        tuning, others = training.take(order[:cut]), training.take(order[cut:])
        exact = hamming(tuning)
        candidates = list(self.candidates(tuning, exact, others))
        if not candidates:
            raise Skip(f"{self.label} needs more than {self.dim} bits for this data")
        self.codec = min(candidates, key=lambda codec: root_mean_square_error(codec, tuning, exact))
        rows = as_rows(X)
        bits = np.zeros((len(rows), self.dim), np.uint8)
        used = self.codec.encode(rows)
        bits[:, : used.shape[1]] = used
        packed = np.packbits(bits, axis=1, bitorder="little")
        return Embedding(packed, self.dim, self.dim, self.model_bytes, details={"tuned": str(self.codec)})

    def distances(self, embedding: Embedding) -> np.ndarray:
        bits = np.unpackbits(embedding.values, axis=1, count=self.dim, bitorder="little")
        return self.codec.distances(bits).astype(np.float32, copy=False)

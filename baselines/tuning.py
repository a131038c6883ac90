"""What the opponents have in common: a budget of ``dim`` bits a row, and parameters tuned on training rows."""

import itertools
from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
import scipy.sparse as sp

from baselines.method import Embedding, Method, Skip
from cabin.data.rows import Rows
from cabin.exact import hamming
from cabin.inputs.conversion import as_rows
from cabin.kernels.hashing import hash_values

# Parameters are scored on all pairs of this many rows.
TUNING_ROWS = 300
# Of which one in so many, for a sketch that saturates, are the longest of all.
_ONE_LONGEST_IN = 10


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


def _tuning_sample(method: Method, n_rows: int) -> tuple[np.ndarray, int]:
    """Give the training rows in random order, and how many of the first score the candidates."""
    order = np.random.default_rng(0 if method.deterministic else method.seed).permutation(n_rows)
    return order, min(TUNING_ROWS, max(2, n_rows // 2))


def with_tuning(kind: type[Method], grid: Mapping[str, Sequence[Any]], **fixed: Any) -> Method:
    """Make a method that chooses its options from the grid as the opponents do, whenever it reduces."""
    choices = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]

    def error_of(choice: dict[str, Any], tuning: sp.csr_matrix, exact: np.ndarray, others: sp.csr_matrix) -> float:
        candidate = kind(**fixed | choice)
        candidate.training = others.copy()
        try:
            candidate.check(tuning)
            candidate.load()
            estimates = np.asarray(candidate.distances(candidate.embed(tuning.copy())), float)
        except Skip:
            return np.inf
        return float(np.nan_to_num(np.mean(np.square(estimates - exact)), nan=np.inf, posinf=np.inf))

    class Tuning(kind):  # type: ignore[valid-type, misc]
        def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
            training = X if self.training is None else self.training
            order, cut = _tuning_sample(self, training.shape[0])
            tuning = training[order[:cut]]
            exact = hamming(tuning)
            errors = [error_of(choice, tuning, exact, training[order[cut:]]) for choice in choices]
            if np.isinf(min(errors)):
                raise Skip(f"{self.label} gives no estimates on the tuning rows, with any of the values to tune")
            best = choices[int(np.argmin(errors))]
            chosen = kind(**fixed | best)
            chosen.load()
            self.__dict__.update(vars(chosen), training=self.training, apply_binem=self.apply_binem)
            embedding = super().reduce(X, labels)
            tuned = ", ".join(f"{key}={value}" for key, value in best.items())
            return replace(embedding, details={**embedding.details, "tuned": tuned})

    return Tuning(**fixed | choices[0])


class Tuned(Method):
    output = "bits"
    estimates_hamming = True
    model_bytes: int | None = None

    @abstractmethod
    def candidates(self, tuning: Rows, exact: np.ndarray, others: Rows) -> Iterable[Codec]:
        """``tuning`` are the training rows that will score them, with their distances; ``others`` are the rest."""

    def _tuned(self, training: Rows, order: np.ndarray, cut: int) -> Codec | None:
        tuning = training.take(order[:cut])
        exact = hamming(tuning)
        candidates = self.candidates(tuning, exact, training.take(order[cut:]))
        return min(candidates, key=lambda codec: root_mean_square_error(codec, tuning, exact), default=None)

    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        training = as_rows(X if self.training is None else self.training)
        if (codec := self._tuned(training, *_tuning_sample(self, len(training)))) is None:
            raise Skip(f"{self.label} needs more than {self.dim} bits for this data")
        self.codec = codec
        rows = as_rows(X)
        bits = np.zeros((len(rows), self.dim), np.uint8)
        used = self.codec.encode(rows)
        bits[:, : used.shape[1]] = used
        packed = np.packbits(bits, axis=1, bitorder="little")
        return Embedding(packed, self.dim, self.dim, self.model_bytes, details={"tuned": str(self.codec)})

    def distances(self, embedding: Embedding) -> np.ndarray:
        bits = np.unpackbits(embedding.values, axis=1, count=self.dim, bitorder="little")
        return self.codec.distances(bits).astype(np.float32, copy=False)


@dataclass(frozen=True)
class _Capped:
    codec: Codec
    cap: float

    def __str__(self) -> str:
        return f"{self.codec}, cap={self.cap:.4g}"

    def encode(self, rows: Rows) -> np.ndarray:
        return self.codec.encode(rows)

    def distances(self, bits: np.ndarray) -> np.ndarray:
        return np.minimum(self.codec.distances(bits), np.float32(self.cap))


class TunedForRange(Tuned):
    """For a sketch that stores no length, and saturates. Its largest estimate is tuned too.

    A few very long rows can make most of its error, and a random sample would miss them. So the longest rows are all
    in the sample, and each row is weighted by how many it stands for.
    """

    def _tuned(self, training: Rows, order: np.ndarray, cut: int) -> Codec | None:
        longest = np.argsort(-training.lengths, kind="stable")[: cut // _ONE_LONGEST_IN]
        order = np.concatenate([longest, order[~np.isin(order, longest)]])
        tuning = training.take(order[:cut])
        stands_for = np.full(len(tuning), (len(order) - len(longest)) / (len(tuning) - len(longest)))
        stands_for[: len(longest)] = 1
        exact = hamming(tuning)
        weights = np.outer(stands_for, stands_for)
        best = None
        least_error = np.inf
        for codec in self.candidates(tuning, exact, training.take(order[cut:])):
            estimates = codec.distances(codec.encode(tuning))
            for cap in max(1, exact.max()) * 2.0 ** -np.arange(0, 4, 0.5):
                if (error := np.vdot(weights, np.square(np.minimum(estimates, cap) - exact))) < least_error:
                    best = _Capped(codec, cap)
                    least_error = error
        return best

"""The interface that every method implements."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np
import scipy.sparse as sp

Output = Literal["bits", "categories", "reals"]


class Skip(Exception):
    """The method cannot do what was asked. The message is recorded as the reason."""


class Unavailable(Skip):
    """A skip that may not hold next time, such as a missing package."""


@dataclass(frozen=True)
class Embedding:
    """What a method makes of the rows.

    ``values`` is packed uint8 for bits (lowest bit first), a sparse matrix for categories, and a dense
    array for reals.
    """

    values: Any
    dim: int
    bits_per_row: int
    # What was learned from the data and is needed to reduce a further row.
    model_bytes: int | None = None
    # Leading bytes of packed bits that hold numbers, which clustering must leave out.
    side_bytes: int = 0
    # Further columns of results.csv, such as what tuning chose.
    details: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of_bits(cls, packed: np.ndarray, dim: int) -> "Embedding":
        return cls(packed, dim, dim)

    @classmethod
    def of_categories(cls, matrix: sp.csr_matrix) -> "Embedding":
        """Charged the narrowest fixed width that holds every value."""
        span = int(matrix.data.max(initial=0)) - int(matrix.data.min(initial=0))
        return cls(matrix, matrix.shape[1], matrix.shape[1] * max(1, span.bit_length()))

    @classmethod
    def of_reals(cls, values: np.ndarray) -> "Embedding":
        """Charged 32 bits a value."""
        return cls(values, values.shape[1], 32 * values.shape[1])


@dataclass
class Method(ABC):
    """Reduces rows to ``dim`` dimensions. A subclass's further fields are the keys of its YAML file."""

    dim: int
    seed: int
    # The variance experiment turns this off, to apply the second step alone to rows that are binary already.
    apply_binem: bool = field(default=True, init=False)
    # The neighbours experiment sets this: a method that learns from rows must then learn from these alone.
    training: sp.csr_matrix | None = field(default=None, init=False, repr=False)

    label: ClassVar[str]
    output: ClassVar[Output]
    # Whether it implements ``distances``.
    estimates_hamming: ClassVar[bool] = False
    in_paper: ClassVar[bool] = False
    supervised: ClassVar[bool] = False
    # The result does not depend on the seed, so one seed is enough.
    deterministic: ClassVar[bool] = False
    # The result does not depend on ``dim``.
    fixed_size: ClassVar[bool] = False
    # Equal rows are given the distance 0.
    keeps_duplicates: ClassVar[bool] = True
    # A random map that can stand in for BinSketch as Cabin's second step.
    second_step: ClassVar[bool] = False
    needs_non_negative: ClassVar[bool] = False
    min_dim: ClassVar[int] = 1

    def max_dim(self, n_rows: int, n_columns: int) -> int | None:
        """The largest dimension that it can reach on data of this shape, or None if there is no limit."""
        return None

    def load(self) -> None:  # noqa: B027
        """Import slow or optional packages here: this is not timed."""

    @abstractmethod
    def reduce(self, X: sp.csr_matrix, labels: np.ndarray | None) -> Embedding:
        """Fit to ``X`` and return its embedding. Only supervised methods are given labels."""

    def distances(self, embedding: Embedding) -> np.ndarray:
        """Estimated Hamming distances among all rows of the embedding that ``reduce`` last returned."""
        raise Skip(f"{self.label} gives no estimate of the Hamming distance")

    def relative_distances(self) -> np.ndarray | None:
        """Those estimates over the rows' lengths. A method that cannot tell is given the true lengths for nothing."""
        return None

    def clusters(self, embedding: Embedding, k: int) -> np.ndarray | None:
        """A cluster for each row, if it has a way of its own. Otherwise the paper's k-modes or k-means is used."""
        return None

    def standard_errors(self) -> np.ndarray | None:
        """Of those estimates, if the method can tell; infinite where it knows that it is out of range."""
        return None

    def check(self, X: sp.csr_matrix) -> None:
        """Raise ``Skip`` if it is known beforehand that ``X`` cannot be reduced to ``dim``."""
        largest = self.max_dim(*X.shape)
        if largest is not None and self.dim > largest:
            raise Skip(f"{self.label} reaches at most {largest:,} dimensions on {X.shape[0]:,} × {X.shape[1]:,}")
        if self.dim < self.min_dim:
            raise Skip(f"{self.label} needs at least {self.min_dim} dimensions")
        if self.needs_non_negative and X.data.min(initial=0) < 0:
            raise Skip(f"{self.label} needs non-negative codes")

    def embed(self, X: sp.csr_matrix, labels: np.ndarray | None = None) -> Embedding:
        """``reduce``, refusing a result of another dimension than was asked for."""
        embedding = self.reduce(X, labels)
        if embedding.dim != self.dim and not self.fixed_size:
            raise Skip(f"{self.label} returned {embedding.dim:,} dimensions of the {self.dim:,} asked for")
        return embedding

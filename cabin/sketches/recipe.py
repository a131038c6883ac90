"""What every recipe has. Only sketches of equal recipes can be compared."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import numpy as np

from cabin.data.reference import NO_REFERENCE, departures
from cabin.data.rows import Rows
from cabin.distances.matrix import Operand, Scoring
from cabin.support.memory import allocate

MAX_BITS = 2**24


@dataclass(frozen=True, eq=False)
class Recipe(ABC):
    """A sketch file stores the fields by name, so they are part of its format."""

    n_bits: int
    seed: int
    # A table's column names, sorted. None for a matrix, whose columns are known by position.
    columns: tuple[str, ...] | None = field(default=None, kw_only=True, repr=False)
    reference: np.ndarray = field(default_factory=lambda: NO_REFERENCE, kw_only=True, repr=False)

    algorithm: ClassVar[str]

    @abstractmethod
    def encode(self, rows: Rows, out: np.ndarray) -> None:
        """Set the bits of ``out``, which starts as zeros."""

    @abstractmethod
    def operand(self, packed: np.ndarray) -> Operand:
        """The sketches in the form that the all-pairs kernel takes."""

    @property
    @abstractmethod
    def scoring(self) -> Scoring: ...

    @abstractmethod
    def positions(self, packed: np.ndarray) -> np.ndarray:
        """A number for each row, such that no estimate is less than the difference of the pair's numbers."""

    @abstractmethod
    def standard_errors(self, packed: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Of each estimate; infinite where the pair is saturated."""

    def saturation(self, longest_row: int) -> str:
        """The warning for pairs that reach ``scoring.saturated``."""
        raise NotImplementedError

    @property
    def side_bytes(self) -> int:
        """How many leading bytes of a sketch hold numbers, which must not be compared bit by bit."""
        return 0

    @property
    def n_bytes(self) -> int:
        return (self.n_bits + 7) // 8

    @property
    def model_bytes(self) -> int:
        """The size of the fitted state, which ``n_bits`` does not count."""
        return sum(value.nbytes for value in self.state().values() if isinstance(value, np.ndarray))

    def state(self) -> dict[str, Any]:
        return {part.name: getattr(self, part.name) for part in fields(self)}

    def apply(self, rows: Rows) -> tuple[np.ndarray, int]:
        """The packed sketches of ``rows``, and the most values that went into one."""
        rows.require_columns(self.columns)
        out = allocate(
            (len(rows), self.n_bytes), np.uint8, "Sketch fewer rows at a time, or lower n_bits.", zeroed=True
        )
        sparse = departures(rows, self.reference)
        self.encode(sparse, out)
        return out, int(sparse.lengths.max(initial=0))

    def _differences(self, other: "Recipe") -> list[str]:
        if self.algorithm != other.algorithm:
            return [f"algorithm {self.algorithm} and {other.algorithm}"]
        found = []
        for (name, own), theirs in zip(self.state().items(), other.state().values(), strict=True):
            if not (np.array_equal(own, theirs) if isinstance(own, np.ndarray) else own == theirs):
                found.append(f"{name} {own} and {theirs}" if isinstance(own, int) else f"other {name}")
        return found

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Recipe) and not self._differences(other))

    def __hash__(self) -> int:
        return hash((self.algorithm, self.n_bits, self.seed))

    def require_same(self, other: "Recipe") -> None:
        if self != other:
            raise ValueError(
                f"These sketches were made by different recipes ({'; '.join(self._differences(other)[:3])}), so "
                "their bits are unrelated. Sketch both sets of rows with the same fitted model: `sketch_like` "
                "in Python, --like on the command line."
            )

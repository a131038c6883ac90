"""What every recipe has. Only sketches of equal recipes can be compared."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Literal, Self

import numpy as np

from cabin.data.reference import NO_REFERENCE, commonest_values, departures
from cabin.data.rows import Rows
from cabin.sketches.sizing import practical_size
from cabin.sketches.source import Scoring
from cabin.support.memory import allocate
from cabin.support.options import is_count, option

MAX_BITS = 2**24
# A larger size, or a sketcher that must store a model, has to beat its rival by this factor.
PRICE = 1.25


@dataclass(frozen=True, eq=False)
class Recipe(ABC):
    """A sketch file stores the fields by name, so they are part of its format."""

    n_bits: int
    seed: int
    # A table's column names, sorted. None for a matrix, whose columns are known by position.
    columns: tuple[str, ...] | None = field(default=None, kw_only=True, repr=False)
    reference: np.ndarray = field(default_factory=lambda: NO_REFERENCE, kw_only=True, repr=False)

    # Its name in ``algorithms``.
    algorithm: ClassVar[str]
    fewest_bits: ClassVar[int] = 1
    # The size if none is asked for. None takes it from the rows' lengths.
    usual_bits: ClassVar[int | None] = None
    # Whether ``learn`` looks at the rows.
    learns: ClassVar[bool] = False
    # For which data it sketches departures from the columns' modes, unless the user says.
    takes_modes_of: ClassVar[Literal["all", "tables", "none"]] = "tables"
    # In a trial, its error counts this many times. A slow one is tried only where it may be needed.
    price: ClassVar[float] = 1
    is_slow: ClassVar[bool] = False

    @classmethod
    def fit(cls, rows: Rows, n_bits: int | str, seed: int, reference: str | None, **options: Any) -> tuple[Self, Rows]:
        """The recipe for rows like these, and their ``sparse`` form, which had to be made on the way."""
        automatic = isinstance(n_bits, str) and n_bits == "auto"
        if not (automatic or (is_count(n_bits) and cls.fewest_bits <= int(n_bits) <= MAX_BITS)):
            limits = f"at least {cls.fewest_bits} and at most {MAX_BITS:,}"
            raise ValueError(option("n_bits") + f" must be a whole number of {limits}, got {n_bits!r}.")
        if reference not in (None, "mode"):
            raise ValueError(f'reference must be None or "mode", got {reference!r}.')
        modes = commonest_values(rows) if reference else NO_REFERENCE
        sparse = departures(rows, modes)
        size = (cls.usual_bits or min(practical_size(sparse.lengths), MAX_BITS)) if automatic else int(n_bits)
        columns = None if rows.columns is None else tuple(sorted(rows.columns))
        own_fields = cls.learn(sparse, size, seed, **options)
        return cls(size, seed, columns=columns, reference=modes, **own_fields), sparse

    @staticmethod
    def learn(sparse: Rows, n_bits: int, seed: int, **options: Any) -> dict[str, Any]:
        """Check the size and the options, and return the fields that a subclass adds."""
        return {}

    def sparse(self, rows: Rows) -> Rows:
        """The rows as ``encode`` takes them."""
        rows.require_columns(self.columns)
        return departures(rows, self.reference)

    def pack(self, sparse: Rows) -> np.ndarray:
        remedy = "Sketch fewer rows at a time, or lower " + option("n_bits") + "."
        packed = allocate((len(sparse), self.n_bytes), np.uint8, remedy, zeroed=True)
        self.encode(sparse, packed)
        return packed

    @abstractmethod
    def encode(self, rows: Rows, out: np.ndarray) -> None:
        """Set the bits of ``out``, which starts as zeros."""

    @property
    @abstractmethod
    def scoring(self) -> Scoring: ...

    def is_exact_for(self, rows: Rows) -> bool:
        """Say whether the distances of these rows are known to be exact, without working any out."""
        return False

    def standard_errors(self, packed: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Of each estimate; infinite where the pair is saturated."""
        raise NotImplementedError(f"{self.algorithm} sketches give no standard errors.")

    def saturation(self, longest_row: int) -> str:
        """The warning for pairs that are farther than can be measured."""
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

    def __str__(self) -> str:
        modes = ", of departures from each column's commonest value" if self.reference.size else ""
        return f"{self.algorithm} sketches of {self.n_bits:,} bits{modes}"

    def state(self) -> dict[str, Any]:
        return {part.name: getattr(self, part.name) for part in fields(self)}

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
                "their bits are unrelated. Sketch one set of rows like the other, with " + option("sketch_like") + "."
            )

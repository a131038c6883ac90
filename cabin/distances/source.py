"""The interface of all that has distances. Exact rows and every kind of sketch stand behind it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np


class Tiles(ABC):
    """Rows laid out to be compared with queries, a tile of ``kernels.planes.TILE_ROWS`` at a time."""

    @abstractmethod
    def prepare(self, queries: Any) -> Any:
        """What ``fill`` needs to know of the rows of a comparable source."""

    def prepare_own(self, source: "DistanceSource", rows: slice) -> Any:
        """The same for some of the rows that were laid out here in their own order, which may be quicker."""
        return self.prepare(source.take(rows))

    @abstractmethod
    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        """Write the distances from each query to a run of tiles. Returns whether any that it wrote is saturated.

        ``reach[query, tile]`` counts tiles from ``first_tile``, whose first row is ``out[:, first_column]``. It is
        the greatest distance of interest. A tile that has none so small may be marked ``CLOSED`` and left unwritten.
        One that is closed already is skipped, and is not written to unless it lies between open ones. Afterwards
        ``reach`` says only which tiles are open. A distance beyond the reach may be written as any number beyond it.
        """


class DistanceSource(ABC):
    """Some rows, in a form that gives their distances to comparable rows. It never changes them."""

    dtype: ClassVar[type]
    # Whether the rows of the lowest norms are near to all, and so worth searching early.
    favours_short_rows: ClassVar[bool] = True

    @property
    @abstractmethod
    def queries_at_a_time(self) -> int:
        """That take turns on a tile while it is in the cache: a multiple of 16."""

    @property
    @abstractmethod
    def rows_at_a_time(self) -> int:
        """The most that are laid out together: a whole number of tiles."""

    @property
    @abstractmethod
    def blockwise(self) -> str:
        """How to get a matrix that is too large for memory."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def take(self, rows: slice | np.ndarray) -> Self:
        """Some rows: a view for a slice, and a copy for row numbers."""

    @abstractmethod
    def joined(self, others: Sequence[Self]) -> Self:
        """A copy of these rows, followed by the others."""

    @abstractmethod
    def norms(self) -> np.ndarray:
        """A float32 for each row, such as its length. No distance is less than the difference of the pair's norms."""

    @abstractmethod
    def tiles(self, order: np.ndarray | None) -> Tiles:
        """The rows laid out in this order, or in their own."""

    @property
    @abstractmethod
    def tile_bytes(self) -> int:
        """About how much memory ``tiles`` takes."""

    @property
    def rows_a_segment(self) -> int:
        """The most rows that are searched as one segment."""
        return self.rows_at_a_time

    @property
    def repays_mirroring(self) -> bool:
        """Whether copying half of the square matrix across its diagonal is quicker than working it out."""
        return True

    @property
    def ceiling(self) -> float:
        """What every pair that is out of range is given as, if they all get one distance."""
        return math.inf

    def alike_order(self) -> np.ndarray:
        """Give an order of the rows in which a scan of all their pairs is quickest."""
        return np.arange(len(self))

    def unskipped(self) -> "DistanceSource":
        """Give the same rows, with a missing value counted as any other is."""
        return self

    def stamp(self) -> Hashable:
        """Changes when the rows' owner has changed them, so that old tiles are not used."""
        return None

    def paired(self, rows: np.ndarray, queries: Self, asking: np.ndarray) -> np.ndarray:
        """The distance of each pair (``rows[i]``, ``asking[i]`` of the queries). Only exact sources give it."""
        raise NotImplementedError

    def any_saturated(self, rows: np.ndarray, queries: Self, asking: np.ndarray) -> bool:
        """Whether any of those pairs is farther than can be measured."""
        return False

    def warn_saturated(self, queries: Self) -> None:  # noqa: B027
        """Tell the user that some distance to these queries is saturated."""


@dataclass(frozen=True)
class DerivedSource(DistanceSource):
    """Its distances are worked out from those of a plain source, in blocks of that source's size."""

    plain: DistanceSource

    @property
    def queries_at_a_time(self) -> int:
        return self.plain.queries_at_a_time

    @property
    def rows_at_a_time(self) -> int:
        return self.plain.rows_at_a_time

    @property
    def blockwise(self) -> str:
        return self.plain.blockwise

    def __len__(self) -> int:
        return len(self.plain)

"""Packed sketches as a source of estimated distances."""

import math
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np

from cabin.distances.source import DistanceSource, Tiles
from cabin.kernels.planes import TILE_ROWS, count_tiles
from cabin.kernels.threads import count_threads, for_each, split_range
from cabin.support.array_file import MayBeMapped
from cabin.support.messages import warn

_CHUNK_BYTES = 2**21
# Larger sketches are checked for changes in some rows only, since a whole pass would cost more than a query.
_MOST_BYTES_CHECKED = 2**22
_ROWS_CHECKED = 256


class SaturationWarning(UserWarning):
    """The sketches are too short for some pairs of rows, whose estimates are finite but unreliable.

    Examples
    --------
    >>> import warnings
    >>> import cabin
    >>> too_short = cabin.Cabin(n_bits=8).fit_sketch([[1] * 500, [2] * 500])
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     estimates = too_short.distances()
    >>> caught[0].category is cabin.SaturationWarning
    True
    """


class Scoring(ABC):
    """How one kind of sketch's bits become distances."""

    # What its tiles hold of each row, beside the bits.
    extra_bytes: ClassVar[int]

    @abstractmethod
    def norms(self, packed: np.ndarray) -> np.ndarray:
        """As ``DistanceSource.norms``."""

    @abstractmethod
    def tiles(self, packed: np.ndarray, order: np.ndarray | None) -> Tiles: ...

    @property
    def ceiling(self) -> float:
        """As ``DistanceSource.ceiling``."""
        return math.inf

    def lengths(self, packed: np.ndarray) -> np.ndarray:
        """The estimated number of values that went into each sketch."""
        return self.norms(packed)

    def any_saturated(self, packed: np.ndarray, others: np.ndarray) -> bool:
        """Of the pairs (``packed[i]``, ``others[i]``)."""
        return False


@dataclass
class SharedState:
    """Shared by some sketches and their slices, which may be views of the same bits."""

    # So that working block by block warns once.
    warned: bool = False
    n_edits: int = 0


def chunks(packed: np.ndarray, n_rows: int) -> list[slice]:
    """Runs of whole tiles that are small enough to copy."""
    return split_range(n_rows, max(1, _CHUNK_BYTES // max(packed.shape[1], 1) // TILE_ROWS) * TILE_ROWS)


def for_each_chunk(task: Callable[[np.ndarray, slice], None], packed: np.ndarray, order: np.ndarray | None) -> None:
    """Call ``task(some rows in order, their tiles)`` until all rows have been met."""

    def of_chunk(part: slice) -> None:
        rows = packed[part] if order is None else packed.take(order[part], axis=0)
        task(rows, slice(part.start // TILE_ROWS, count_tiles(part.stop)))

    for_each(of_chunk, chunks(packed, len(packed)), count_threads(packed.size / 8))


@dataclass(frozen=True)
class SketchSource(MayBeMapped, DistanceSource):
    packed: np.ndarray
    scoring: Scoring
    # Words the warning, given the most values that went into a sketch. Without it there is none.
    saturation: Callable[[int], str] | None = None
    longest_row: int = 0
    shared: SharedState = field(default_factory=SharedState)

    dtype = np.float32
    queries_at_a_time = 1024
    rows_at_a_time = 2**20
    blockwise = "for start in range(0, len(s), 1000): block = s[start:start + 1000].distances(s)"

    def __len__(self) -> int:
        return len(self.packed)

    def take(self, rows: slice | np.ndarray) -> Self:
        return replace(self, packed=self.packed[rows])

    def joined(self, others: Sequence[Self]) -> Self:
        parts = [self, *others]
        packed = np.concatenate([part.packed for part in parts])
        longest = max(part.longest_row for part in parts)
        return replace(self, packed=packed, longest_row=longest)

    def _of_each_row(self, find: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        found = np.empty(len(self), np.float32)

        def of_chunk(rows: slice) -> None:
            found[rows] = find(self.packed[rows])

        for_each(of_chunk, chunks(self.packed, len(self)), count_threads(self.packed.size / 8))
        return found

    def norms(self) -> np.ndarray:
        return self._of_each_row(self.scoring.norms)

    def lengths(self) -> np.ndarray:
        return self._of_each_row(self.scoring.lengths)

    def tiles(self, order: np.ndarray | None) -> Tiles:
        return self.scoring.tiles(self.packed, order)

    @property
    def tile_bytes(self) -> int:
        return self.packed.size + (4 + self.scoring.extra_bytes) * len(self)

    @property
    def ceiling(self) -> float:
        return self.scoring.ceiling

    def stamp(self) -> Hashable:
        step = 1 if self.packed.size <= _MOST_BYTES_CHECKED else max(1, len(self) // _ROWS_CHECKED)
        return self.shared.n_edits, zlib.crc32(np.ascontiguousarray(self.packed[::step]).data)

    def any_saturated(self, rows: np.ndarray, queries: Self, asking: np.ndarray) -> bool:
        return any(
            self.scoring.any_saturated(self.packed[rows[part]], queries.packed[asking[part]])
            for part in chunks(self.packed, len(rows))
        )

    def warn_saturated(self, queries: Self) -> None:
        if self.saturation is not None and not (self.shared.warned and queries.shared.warned):
            self.shared.warned = queries.shared.warned = True
            warn(self.saturation(max(self.longest_row, queries.longest_row)), SaturationWarning)

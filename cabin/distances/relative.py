"""Any source's distances over the sum of the two rows' lengths: the Dice distance of their sets of elements.

Under the plain distance, short rows are near to everything. This one runs from 0 to 1 whatever the lengths.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from cabin.distances.source import DerivedSource, Tiles
from cabin.kernels.jit import kernel
from cabin.kernels.planes import CLOSED, TILE_ROWS

# More than single precision can round away.
_SLACK = np.float32(1 + 1e-5)
# No sum of lengths is larger, so norms over this still bound the distances, and they keep their order.
_MOST_VALUES = np.float32(2**40)
_1 = np.float32(1)


def over_lengths(distances: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The same division as the tiles make. ``lengths`` are sums."""
    return np.minimum(distances.astype(np.float32) / np.maximum(lengths.astype(np.float32), _1), _1)


@dataclass(frozen=True)
class RelativeSource(DerivedSource):
    # Each row's number of values, as float32.
    lengths: np.ndarray

    dtype = np.float32
    favours_short_rows = False

    @property
    def tile_bytes(self) -> int:
        return self.plain.tile_bytes + self.lengths.nbytes

    @property
    def repays_mirroring(self) -> bool:
        return self.plain.repays_mirroring

    @property
    def rows_a_segment(self) -> int:
        return self.plain.rows_a_segment

    def take(self, rows: slice | np.ndarray) -> Self:
        return replace(self, plain=self.plain.take(rows), lengths=self.lengths[rows])

    def joined(self, others: Sequence[Self]) -> Self:
        lengths = np.concatenate([part.lengths for part in (self, *others)])
        return replace(self, plain=self.plain.joined([other.plain for other in others]), lengths=lengths)

    def norms(self) -> np.ndarray:
        return self.plain.norms() / _MOST_VALUES

    def tiles(self, order: np.ndarray | None) -> Tiles:
        return _RelativeTiles(self, order)

    def stamp(self) -> Hashable:
        return self.plain.stamp()

    def paired(self, rows: np.ndarray, queries: Self, asking: np.ndarray) -> np.ndarray:
        distances = self.plain.paired(rows, queries.plain, asking)
        return over_lengths(distances, self.lengths[rows] + queries.lengths[asking])

    def any_saturated(self, rows: np.ndarray, queries: Self, asking: np.ndarray) -> bool:
        return self.plain.any_saturated(rows, queries.plain, asking)

    def warn_saturated(self, queries: Self) -> None:
        self.plain.warn_saturated(queries.plain)


class _RelativeTiles(Tiles):
    def __init__(self, source: RelativeSource, order: np.ndarray | None) -> None:
        chosen = slice(None) if order is None else order
        firsts = np.arange(0, len(source), TILE_ROWS)
        self._plain = source.plain.tiles(order)
        self._dtype = source.plain.dtype
        self._lengths = source.lengths[chosen]
        norms = source.plain.norms()[chosen]
        self._ceiling = np.float32(source.plain.ceiling)
        lows = np.minimum.reduceat(norms, firsts)
        highs = np.maximum.reduceat(norms, firsts)
        self._bounds = (lows, highs, np.maximum.reduceat(self._lengths, firsts))

    def prepare(self, queries: RelativeSource) -> tuple[Any, np.ndarray, np.ndarray]:
        return self._plain.prepare(queries.plain), queries.plain.norms(), queries.lengths

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        ready, norms, lengths = prepared
        plain: np.ndarray = out.view(self._dtype)
        limits = reach.copy()
        _to_plain_reach(norms, lengths, *self._bounds, first_tile, reach)
        saturated = self._plain.fill(ready, first_tile, reach, plain, first_column)
        _divide(lengths, self._lengths, self._ceiling, first_tile, limits, reach, plain, out, first_column)
        return saturated


@kernel
def _to_plain_reach(
    norms: np.ndarray, lengths: np.ndarray, lows: np.ndarray, highs: np.ndarray, longest: np.ndarray,
    first_tile: int, reach: np.ndarray,
) -> None:  # fmt: skip
    for query in range(len(reach)):
        norm = norms[query]
        for number in range(reach.shape[1]):
            limit = reach[query, number]
            tile = first_tile + number
            if limit >= _1:
                reach[query, number] = np.inf
            elif limit != CLOSED:
                plain = _SLACK * limit * max(lengths[query] + longest[tile], _1)
                gap = max(lows[tile] - _SLACK * norm, norm - _SLACK * highs[tile])
                reach[query, number] = plain if gap <= plain else CLOSED


@kernel
def _divide(
    query_lengths: np.ndarray, lengths: np.ndarray, ceiling: np.float32, first_tile: int, limits: np.ndarray,
    reach: np.ndarray, plain: np.ndarray, out: np.ndarray, first_column: int,
) -> None:  # fmt: skip
    """``plain`` and ``out`` are the same memory, so a tile passes through ``line``, and the loops can vectorise."""
    line = np.empty(TILE_ROWS, np.float32)
    for query in range(len(reach)):
        length = query_lengths[query]
        for number in range(reach.shape[1]):
            if reach[query, number] == CLOSED:
                continue
            start = (first_tile + number) * TILE_ROWS
            column = first_column + number * TILE_ROWS
            tile_lengths = lengths[start : start + TILE_ROWS]
            before = plain[query, column:]
            after = out[query, column:]
            limit = limits[query, number]
            found = False
            for row in range(len(tile_lengths)):
                share = min(np.float32(before[row]) / max(length + tile_lengths[row], _1), _1)
                line[row] = distance = share if np.float32(before[row]) < ceiling else _1
                found |= distance <= limit
            if not found:
                reach[query, number] = CLOSED
                continue
            for row in range(len(tile_lengths)):
                after[row] = line[row]

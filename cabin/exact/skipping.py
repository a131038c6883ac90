"""Distances that skip missing values, as the difference of two plain ones.

The plain distance counts every attribute that just one of two rows lacks. So does the distance of their masks, which
say only where a value is missing, and it counts nothing else.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from cabin.distances.source import DerivedSource, DistanceSource, Tiles
from cabin.kernels.jit import kernel
from cabin.kernels.planes import CLOSED, TILE_ROWS


@dataclass(frozen=True)
class SkippingSource(DerivedSource):
    masks: DistanceSource

    dtype = np.int32
    favours_short_rows = False

    @property
    def tile_bytes(self) -> int:
        return self.plain.tile_bytes + self.masks.tile_bytes

    def take(self, rows: slice | np.ndarray) -> Self:
        return replace(self, plain=self.plain.take(rows), masks=self.masks.take(rows))

    def joined(self, others: Sequence[Self]) -> Self:
        plain = self.plain.joined([other.plain for other in others])
        return replace(self, plain=plain, masks=self.masks.joined([other.masks for other in others]))

    def norms(self) -> np.ndarray:
        # Any two rows may be 0 apart, whatever their lengths.
        return np.zeros(len(self), np.float32)

    def unskipped(self) -> DistanceSource:
        return self.plain

    def paired(self, rows: np.ndarray, queries: Self, asking: np.ndarray) -> np.ndarray:
        return self.plain.paired(rows, queries.plain, asking) - self.masks.paired(rows, queries.masks, asking)

    def tiles(self, order: np.ndarray | None) -> Tiles:
        return _SkippingTiles(self.plain.tiles(order), self.masks.tiles(order), len(self))


class _SkippingTiles(Tiles):
    def __init__(self, plain: Tiles, masks: Tiles, n_rows: int) -> None:
        self._plain = plain
        self._masks = masks
        self._n_rows = n_rows

    def prepare(self, queries: SkippingSource) -> tuple[Any, Any]:
        return self._plain.prepare(queries.plain), self._masks.prepare(queries.masks)

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        reach[reach != CLOSED] = np.inf
        width = min(reach.shape[1] * TILE_ROWS, self._n_rows - first_tile * TILE_ROWS)
        one_sided = np.empty((len(reach), width), np.int32)
        self._plain.fill(prepared[0], first_tile, reach, out, first_column)
        self._masks.fill(prepared[1], first_tile, reach, one_sided, 0)
        _subtract(one_sided, reach, out, first_column)
        return False


@kernel
def _subtract(amounts: np.ndarray, reach: np.ndarray, out: np.ndarray, first_column: int) -> None:
    for query in range(len(reach)):
        for tile in range(reach.shape[1]):
            if reach[query, tile] != CLOSED:
                start = tile * TILE_ROWS
                less = amounts[query, start : start + TILE_ROWS]
                distances = out[query, first_column + start :]
                for row in range(len(less)):
                    distances[row] -= less[row]

"""Distances over the number of attributes that were compared: the p-distance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from cabin.distances.source import DerivedSource, DistanceSource, Tiles
from cabin.kernels.planes import CLOSED, TILE_ROWS


@dataclass(frozen=True)
class ProportionSource(DerivedSource):
    # How many attributes each row could be compared in.
    n_called: np.ndarray
    # If missing values are skipped, the distance that counts them too. It is greater by the attributes that just one
    # of two rows has.
    counting: DistanceSource | None = None

    dtype = np.float32
    favours_short_rows = False

    @property
    def tile_bytes(self) -> int:
        return self.plain.tile_bytes + (0 if self.counting is None else self.counting.tile_bytes)

    def take(self, rows: slice | np.ndarray) -> Self:
        counting = None if self.counting is None else self.counting.take(rows)
        return replace(self, plain=self.plain.take(rows), n_called=self.n_called[rows], counting=counting)

    def joined(self, others: Sequence[Self]) -> Self:
        rest: Any = [other.counting for other in others]
        counting = None if self.counting is None else self.counting.joined(rest)
        n_called = np.concatenate([part.n_called for part in (self, *others)])
        return replace(self, plain=self.plain.joined([o.plain for o in others]), n_called=n_called, counting=counting)

    def norms(self) -> np.ndarray:
        return np.zeros(len(self), np.float32)

    def tiles(self, order: np.ndarray | None) -> Tiles:
        return _ProportionTiles(self, order)

    def warn_saturated(self, queries: Self) -> None:
        self.plain.warn_saturated(queries.plain)


class _ProportionTiles(Tiles):
    def __init__(self, source: ProportionSource, order: np.ndarray | None) -> None:
        self._tiles = [part.tiles(order) for part in (source.plain, source.counting) if part is not None]
        self._n_called = source.n_called[slice(None) if order is None else order]
        self._dtype = source.plain.dtype

    def prepare(self, queries: ProportionSource) -> tuple[list[Any], np.ndarray]:
        parts = zip(self._tiles, (queries.plain, queries.counting), strict=False)
        return [tiles.prepare(part) for tiles, part in parts], queries.n_called

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        ready, own_called = prepared
        n_called = self._n_called[first_tile * TILE_ROWS : (first_tile + reach.shape[1]) * TILE_ROWS]
        blocks: np.ndarray = np.zeros((len(ready), len(reach), len(n_called)), self._dtype)
        is_open = reach != CLOSED
        saturated = [
            tiles.fill(part, first_tile, np.where(is_open, np.float32(np.inf), CLOSED), block, 0)
            for tiles, part, block in zip(self._tiles, ready, blocks, strict=True)
        ]
        # Each row's own attributes are those that both have, and those that it alone has.
        compared = (own_called[:, None] + n_called - (blocks[-1] - blocks[0])) / 2
        with np.errstate(invalid="ignore"):
            shares = np.minimum(blocks[0] / compared, 1)
        written = is_open.repeat(TILE_ROWS, axis=1)[:, : len(n_called)]
        np.copyto(out[:, first_column : first_column + len(n_called)], shares, "same_kind", where=written)
        return any(saturated)

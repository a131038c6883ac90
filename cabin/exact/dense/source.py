"""``DenseRows`` as a source of exact distances."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cabin.data.dense import DenseRows
from cabin.data.numbering import Numbering
from cabin.distances.source import DistanceSource, Tiles
from cabin.exact.dense import parities, slices
from cabin.exact.source import ExactSource
from cabin.kernels.planes import aligned_zeros, list_planes, row_weights, tiles_of
from cabin.kernels.threads import over_ranges

# One for all tiles, since a lock of their own would keep an index from being pickled.
_SLICING = threading.Lock()
_COLUMNS_TO_SORT = 256


def _count_bits(rows: DenseRows) -> int:
    """Enough for each number, and for that of a category that only a query has."""
    return len(rows.categories).bit_length()


@dataclass(frozen=True)
class DenseSource(DistanceSource):
    rows: DenseRows
    skips: bool

    dtype = np.int32
    favours_short_rows = False
    queries_at_a_time = 64
    rows_at_a_time = 2**20
    blockwise = ExactSource.blockwise

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: slice | np.ndarray) -> Self:
        return replace(self, rows=self.rows.take(rows))

    def joined(self, others: Sequence[Self]) -> Self:
        return replace(self, rows=DenseRows.of(self.rows, *(other.rows for other in others)))

    def norms(self) -> np.ndarray:
        return np.zeros(len(self), np.float32)

    def tiles(self, order: np.ndarray | None) -> Tiles:
        return _DenseTiles(self, np.arange(len(self), dtype=np.int32) if order is None else order)

    def unskipped(self) -> Self:
        return replace(self, skips=False)

    def alike_order(self) -> np.ndarray:
        firsts = np.ascontiguousarray(self.rows.cells[:, :_COLUMNS_TO_SORT])
        return np.argsort(firsts.view(f"V{firsts.shape[1] * firsts.itemsize}")[:, 0])

    def paired(self, rows: np.ndarray, queries: Self, asking: np.ndarray) -> np.ndarray:
        cells = queries.rows.cells
        if queries.rows.categories is not self.rows.categories:
            used, asking = np.unique(asking, return_inverse=True)
            categories = queries.rows.categories[cells[used]]
            cells = Numbering(self.rows.categories).look_up(categories, self.rows.cells.dtype)
        return parities.paired_distances(self.rows.cells, rows, cells, asking, self.skips)

    @property
    def tile_bytes(self) -> int:
        cells = self.rows.cells
        return len(self) * (cells.shape[1] * (_count_bits(self.rows) + 1) // 8 + 8 * parities.count_words(cells))


@dataclass
class _Queries:
    cells: np.ndarray
    # The length of each query's list of planes, where it starts, and the lists.
    planes: tuple[np.ndarray, np.ndarray, np.ndarray]
    slices: np.ndarray | None = None


class _DenseTiles(Tiles):
    """A short reach goes through the parity sketches, and a long one through slices, cut when first needed."""

    def __init__(self, source: DenseSource, order: np.ndarray) -> None:
        self._rows = source.rows
        self._skips = source.skips
        self._order = order
        self._numbering: Numbering | None = None
        self._blocks: np.ndarray | None = None
        self._shape = (source.rows.cells.shape[1] // 64, _count_bits(source.rows) + 1)
        self._tiles = tiles_of(self._sketched(source.rows.cells, of_queries=False)[order])

    def _sketched(self, cells: np.ndarray, of_queries: bool) -> np.ndarray:
        out = np.empty((len(cells), parities.count_words(cells)), np.uint64)
        given = (cells, self._rows.n_columns, self._skips, 0 if of_queries else 15, out)
        # Queries are sketched inside a thread that has its own work.
        over_ranges(lambda *part: parities.sketch_rows(*given, *part), len(cells), 0 if of_queries else cells.size)
        return out

    def _sliced(self, cells: np.ndarray, order: np.ndarray, side_by_side: int) -> np.ndarray:
        shape = (-(-len(order) // side_by_side), *self._shape, side_by_side)
        out = aligned_zeros(8 * math.prod(shape)).view(np.uint64).reshape(shape)

        def cut(start: int, stop: int) -> None:
            slices.slice_rows(cells, order[start * side_by_side : stop * side_by_side], self._skips, out[start:stop])

        # A few queries are cut inside a thread that has its own work.
        over_ranges(cut, len(out), cells.size if side_by_side > 1 else 0)
        return out.reshape(len(out), -1)

    def _in_own_numbers(self, queries: DenseRows) -> np.ndarray:
        own = self._rows
        if queries.categories is own.categories:
            return queries.cells
        if self._numbering is None:
            self._numbering = Numbering(own.categories)
        return self._numbering.look_up(queries.categories[queries.cells], own.cells.dtype)

    def prepare(self, queries: DenseSource) -> _Queries:
        cells = self._in_own_numbers(queries.rows)
        words = self._sketched(cells, of_queries=True)
        return _Queries(cells, (row_weights(words), *list_planes(words, 0, 64 * words.shape[1])))

    def fill(self, prepared: _Queries, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        cells = self._rows.cells
        where = (first_tile, reach, out, first_column)
        if reach.max() > parities.MOST_REACH:
            with _SLICING:
                if self._blocks is None:
                    self._blocks = self._sliced(cells, self._order, slices.BLOCK_ROWS)
            if prepared.slices is None:
                prepared.slices = self._sliced(prepared.cells, np.arange(len(prepared.cells), dtype=np.int32), 1)
            slices.fill_in_full(prepared.slices, self._blocks, self._shape[1], len(cells), parities.MOST_REACH, *where)
        parities.fill_filtered(prepared.cells, *prepared.planes, cells, self._order, self._tiles, self._skips, *where)
        return False

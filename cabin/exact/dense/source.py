"""``Profiles`` as a source of exact distances."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from cabin.data.numbering import Numbering
from cabin.data.profiles import Profiles
from cabin.distances.source import DistanceSource, Tiles
from cabin.exact.dense import parities, scoring
from cabin.exact.source import ExactSource
from cabin.kernels.planes import TILE_ROWS, as_words, count_tiles, fill_tiles, list_planes, new_tiles, row_weights
from cabin.kernels.threads import over_ranges

# Equal cells are counted in 16 bits.
MOST_COLUMNS = 2**16 - 32


@dataclass(frozen=True)
class DenseSource(DistanceSource):
    profiles: Profiles
    skips: bool

    dtype = np.int32
    favours_short_rows = False
    queries_at_a_time = 64
    rows_at_a_time = 2**20
    blockwise = ExactSource.blockwise

    def __len__(self) -> int:
        return len(self.profiles)

    def take(self, rows: slice | np.ndarray) -> Self:
        return replace(self, profiles=self.profiles.take(rows))

    def joined(self, others: Sequence[Self]) -> Self:
        parts = (part.rows() for source in (self, *others) for part in source.profiles.in_parts())
        return replace(self, profiles=Profiles.of(parts))

    def positions(self) -> np.ndarray:
        return np.zeros(len(self), np.float32)

    def tiles(self, order: np.ndarray | None) -> Tiles:
        return _DenseTiles(self, np.arange(len(self), dtype=np.int32) if order is None else order)

    @property
    def tile_bytes(self) -> int:
        return len(self) * (self.profiles.n_columns // 8 + 8 * parities.N_WORDS)


class _DenseTiles(Tiles):
    """The cells stay where they are. Only the parity sketches and the places of missing values are laid out."""

    def __init__(self, source: DenseSource, order: np.ndarray) -> None:
        self._profiles, self._skips = source.profiles, source.skips
        self._numbering: Numbering | None = None
        n_tiles, n_rows = count_tiles(len(order)), len(order)
        # The last tile is filled up with its last row, which leaves its least bound as it is.
        filled = order[np.minimum(np.arange(n_tiles * TILE_ROWS), n_rows - 1)]
        sketches = self._sketches(source.profiles.cells)[filled].reshape(n_tiles, TILE_ROWS, -1)
        gap_words = np.concatenate([self._gap_words(part.cells) for part in source.profiles.in_parts()])[order]
        self._blank_plane = 64 * gap_words.shape[1]
        gap_tiles = new_tiles(n_tiles, self._blank_plane)
        fill_tiles(gap_words, gap_tiles)
        by_word = np.ascontiguousarray(sketches.transpose(0, 2, 1)).reshape(n_tiles, -1)
        self._index = (source.profiles.cells, order, by_word, row_weights(gap_words), gap_tiles, source.skips)

    def _sketches(self, cells: np.ndarray) -> np.ndarray:
        out, given = np.empty((len(cells), parities.N_WORDS), np.uint64), (cells, self._profiles.n_columns, self._skips)
        # Queries are prepared on the threads of a search.
        steps = cells.size if cells is self._profiles.cells else 0
        over_ranges(lambda *part: parities.sketch_rows(*given, out, *part), len(cells), steps)
        return out

    def _gap_words(self, cells: np.ndarray) -> np.ndarray:
        watched = cells[:, : self._profiles.n_columns if self._skips else 1]
        return as_words(np.packbits(watched == 0, axis=1, bitorder="little"))

    def _in_own_numbers(self, queries: Profiles) -> np.ndarray:
        own = self._profiles
        if queries.categories is own.categories:
            return queries.cells
        if self._numbering is None:
            self._numbering = Numbering(own.categories)
        return self._numbering.look_up(queries.categories[queries.cells], own.cells.dtype)

    def prepare(self, queries: DenseSource) -> tuple[np.ndarray, ...]:
        cells = self._in_own_numbers(queries.profiles)
        gap_words = self._gap_words(cells)
        return cells, self._sketches(cells), row_weights(gap_words), *list_planes(gap_words, 0, self._blank_plane)

    def fill(self, prepared: Any, first_tile: int, reach: np.ndarray, out: np.ndarray, first_column: int) -> bool:
        scoring.fill(*prepared, *self._index, first_tile, reach, out, first_column)
        return False

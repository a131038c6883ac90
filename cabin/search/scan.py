"""Find near rows by scanning in blocks, so that the whole matrix of distances never exists."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cabin.distances.matrix import Queries, count_tiles
from cabin.kernels.threads import over_ranges
from cabin.search.selection import keep_nearest
from cabin.sketches.recipe import Recipe
from cabin.support.memory import allocate

_QUERY_BLOCK, _ROW_BLOCK = 1024, 1024
_POSITION_BLOCK = 65536
# Bounds are widened by this share, which is more than single precision can round away.
_SLACK = 1e-5


class Pairs(NamedTuple):
    """Sorted by query, then distance, then row."""

    queries: np.ndarray
    rows: np.ndarray
    distances: np.ndarray

    @classmethod
    def of(cls, parts: list[tuple[np.ndarray, np.ndarray, np.ndarray]]) -> "Pairs":
        nothing = (np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.float32))
        queries, rows, distances = map(np.concatenate, zip(nothing, *parts, strict=True))
        order = np.lexsort((rows, distances, queries))
        return cls(queries[order], rows[order], distances[order])

    def where(self, keep: np.ndarray) -> "Pairs":
        return Pairs(*(array[keep] for array in self))


def new_heaps(n_queries: int, k: int) -> tuple[np.ndarray, np.ndarray]:
    indices = allocate((n_queries, k), np.int64, "Lower k, or pass fewer queries at a time.")
    indices.fill(np.iinfo(np.int64).max)
    return np.full((n_queries, k), np.inf, np.float32), indices


def merge_nearest(parts: list[tuple[np.ndarray, np.ndarray]], k: int) -> tuple[np.ndarray, np.ndarray]:
    """The k nearest among several (distances, indices), nearest first; ties go to the earlier row."""
    distances, indices = (np.concatenate(arrays, axis=1) for arrays in zip(*parts, strict=True))
    order = np.lexsort((indices, distances))[:, :k]
    return np.take_along_axis(distances, order, 1), np.take_along_axis(indices, order, 1)


def without_self(distances: np.ndarray, indices: np.ndarray, first: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Drop row ``first + i`` from the neighbours of query i or, if its duplicates crowd it out, the last."""
    own = indices == first + np.arange(len(indices))[:, None]
    own[:, -1] |= ~own.any(axis=1)
    shape = (len(indices), indices.shape[1] - 1)
    return distances[~own].reshape(shape), indices[~own].reshape(shape)


class Scan:
    """Sketches in order of position, which lets a query skip the blocks that must be too far from it."""

    def __init__(self, recipe: Recipe, packed: np.ndarray) -> None:
        self._recipe, self._packed = recipe, packed
        self._order, self._positions = self._sorted(packed)
        self._n_blocks = -(-len(packed) // _ROW_BLOCK)

    def _sorted(self, packed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        starts = range(0, max(len(packed), 1), _POSITION_BLOCK)
        positions = np.concatenate([self._recipe.positions(packed[at : at + _POSITION_BLOCK]) for at in starts])
        order = np.argsort(positions)
        return order, positions[order]

    def _groups(self, queries: np.ndarray) -> Iterator[tuple[np.ndarray, Callable[..., Iterator[tuple]]]]:
        """Yield the numbers of some queries, and a function that scans a range of blocks for them."""
        order, positions = self._sorted(queries)
        for at in range(0, len(queries), _QUERY_BLOCK):
            numbers = order[at : at + _QUERY_BLOCK]
            yield numbers, self._scanner(queries[numbers], positions[at : at + _QUERY_BLOCK])

    def _scanner(self, packed: np.ndarray, positions: np.ndarray) -> Callable[..., Iterator[tuple]]:
        recipe = self._recipe
        queries = Queries(recipe.scoring, recipe.operand(packed), len(self._packed))
        # Short rows are near to everything, and rows of the queries' own length may be their duplicates.
        starts, middle = self._positions[::_ROW_BLOCK], np.median(positions)
        turns = np.argsort(np.maximum(starts - middle, 0), kind="stable")

        def scan(limits: np.ndarray, start: int, stop: int) -> Iterator[tuple]:
            """Yield (queries, rows, their distances) for the queries whose limits reach each block."""
            room = np.empty(len(positions) * _ROW_BLOCK, np.float32)
            for number in turns[start:stop]:
                span = slice(number * _ROW_BLOCK, (number + 1) * _ROW_BLOCK)
                low, high = self._positions[span][[0, -1]]
                gaps = np.maximum(low - positions, positions - high) - _SLACK * np.maximum(high, positions)
                if len(chosen := np.flatnonzero(gaps <= limits)):
                    rows = self._order[span]
                    block = room[: len(chosen) * len(rows)].reshape(len(chosen), len(rows))
                    queries.fill(chosen, recipe.operand(self._packed[rows]), block, range(count_tiles(len(rows))))
                    yield chosen, rows, block

        return scan

    def nearest(self, queries: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
        distances, indices = new_heaps(len(queries), k)
        for numbers, scan in self._groups(queries):
            distances[numbers], indices[numbers] = self._nearest_of_group(len(numbers), scan, k)
        return distances, indices

    def _nearest_of_group(self, n_queries: int, scan: Callable[..., Iterator[tuple]], k: int) -> tuple:
        limits = np.full(n_queries, np.inf, np.float32)

        def search(start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
            heaps = new_heaps(n_queries, k)
            for chosen, rows, block in scan(limits, start, stop):
                keep_nearest(block, chosen, rows, limits, *heaps)
            return heaps

        return merge_nearest(over_ranges(search, self._n_blocks, n_queries * len(self._packed)), k)

    def within(self, queries: np.ndarray, radius: float) -> Pairs:
        groups = (self._within_of_group(numbers, scan, radius) for numbers, scan in self._groups(queries))
        return Pairs.of([part for group in groups for part in group])

    def _within_of_group(self, numbers: np.ndarray, scan: Callable[..., Iterator[tuple]], radius: float) -> list:
        def search(start: int, stop: int) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
            found = []
            for chosen, rows, block in scan(radius, start, stop):
                near, far = np.divmod(np.flatnonzero(block <= radius), len(rows))
                found.append((numbers[chosen[near]], rows[far], block[near, far]))
            return found

        ranges = over_ranges(search, self._n_blocks, len(numbers) * len(self._packed))
        return [part for found in ranges for part in found]

"""Pick the rows that a search wants out of blocks of distances.

A block has a line for each query, and ``reach`` says which of its tiles were written. Its columns are the rows
``first_row + order``, but for those whose order is -1, which are never to be found.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cabin.kernels.jit import inline, plain_kernel
from cabin.kernels.planes import CLOSED, TILE_ROWS
from cabin.support.memory import allocate

# Distances that are checked at once for any that is near enough.
_CHECKED_AT_ONCE = 64


class Pairs(NamedTuple):
    """Queries, the rows that they found, and their distances."""

    queries: np.ndarray
    rows: np.ndarray
    distances: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence[tuple[np.ndarray, np.ndarray, np.ndarray]]) -> "Pairs":
        nothing = (np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.float32))
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))

    def where(self, keep: np.ndarray) -> "Pairs":
        return Pairs(*(array[keep] for array in self))

    def without_self(self) -> "Pairs":
        return self.where(self.queries != self.rows)

    def nearest_first(self) -> "Pairs":
        """Sort the pairs by query, then by distance, and then by row."""
        return self.where(np.lexsort((self.rows, self.distances, self.queries)))

    def by_query(self, n_queries: int) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """Give each query an array of distances, nearest first, and one of rows."""
        queries, rows, distances = self.nearest_first()
        # Most queries often find nothing, and making an array for each would take as long as the search.
        of_distances = [distances[:0]] * n_queries
        of_rows = [rows[:0]] * n_queries
        finders, starts = np.unique(queries, return_index=True)
        for query, (start, stop) in zip(
            finders.tolist(), itertools.pairwise([*starts.tolist(), len(rows)]), strict=True
        ):
            of_distances[query] = distances[start:stop]
            of_rows[query] = rows[start:stop]
        return of_distances, of_rows


def new_heaps(n_sets: int, n_queries: int, k: int) -> tuple[np.ndarray, np.ndarray]:
    indices = allocate((n_sets, n_queries, k), np.int64, "Lower k, or pass fewer queries at a time.")
    indices.fill(np.iinfo(np.int64).max)
    return np.full(indices.shape, np.inf, np.float32), indices


def merge_nearest(parts: Sequence[tuple[np.ndarray, np.ndarray]], k: int) -> tuple[np.ndarray, np.ndarray]:
    """The k nearest among several (distances, indices), nearest first; ties go to the earlier row."""
    distances, indices = (np.concatenate(arrays, axis=1) for arrays in zip(*parts, strict=True))
    nearest = np.arange(len(indices))[:, None], np.lexsort((indices, distances))[:, :k]
    return distances[nearest], indices[nearest]


def without_self(distances: np.ndarray, indices: np.ndarray, own_rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Drop each query's own row from its neighbours or, if its duplicates crowd it out, the last."""
    own = indices == own_rows[:, None]
    own[:, -1] |= ~own.any(axis=1)
    shape = (len(indices), indices.shape[1] - 1)
    return distances[~own].reshape(shape), indices[~own].reshape(shape)


@inline
def _count_within(distances: np.ndarray, limit: np.float32) -> int:
    count = np.int32(0)
    for at in range(len(distances)):
        count = np.int32(count + np.int32(np.float32(distances[at]) <= limit))
    return count


@inline
def is_farther(distance: float, index: int, other_distance: float, other_index: int) -> bool:
    """Of equally far rows, the later one is farther."""
    return distance > other_distance or (distance == other_distance and index > other_index)


@inline
def replace_farthest(distances: np.ndarray, indices: np.ndarray, distance: float, index: int) -> None:
    """The arrays are a heap with the farthest row on top."""
    node = 0
    while 2 * node + 1 < len(distances):
        child = 2 * node + 1
        sibling = min(2 * node + 2, len(distances) - 1)
        if is_farther(distances[sibling], indices[sibling], distances[child], indices[child]):
            child = sibling
        if is_farther(distance, index, distances[child], indices[child]):
            break
        distances[node] = distances[child]
        indices[node] = indices[child]
        node = child
    distances[node] = distance
    indices[node] = index


@plain_kernel
def keep_nearest(
    block: np.ndarray, reach: np.ndarray, order: np.ndarray, first_row: int, limits: np.ndarray,
    distances: np.ndarray, indices: np.ndarray,
) -> None:  # fmt: skip
    """Offer a block to the queries' heaps.

    ``limits`` holds, for each query, a distance that k rows are known to be within. Threads with heaps of
    their own share it unlocked: a lost update leaves a limit that is looser but still true.
    """
    for query in range(len(reach)):
        heap = distances[query]
        members = indices[query]
        limit = limits[query]
        for tile in range(reach.shape[1]):
            if reach[query, tile] == CLOSED:
                continue
            for start in range(tile * TILE_ROWS, min((tile + 1) * TILE_ROWS, len(order)), _CHECKED_AT_ONCE):
                some = block[query, start : min(start + _CHECKED_AT_ONCE, len(order))]
                if not _count_within(some, limit):
                    continue
                for at in range(len(some)):
                    distance = np.float32(some[at])
                    row = first_row + order[start + at]
                    if distance <= limit and row >= first_row and is_farther(heap[0], members[0], distance, row):
                        replace_farthest(heap, members, distance, row)
                        limit = min(limit, heap[0])
        if limit < limits[query]:
            limits[query] = limit


@plain_kernel
def list_within(
    block: np.ndarray, reach: np.ndarray, order: np.ndarray, first_row: int, radii: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(queries, rows, distances) of a block's pairs within each query's radius."""
    counts = np.zeros(reach.shape, np.int32)
    n_pairs = 0
    for query in range(len(reach)):
        for tile in range(reach.shape[1]):
            if reach[query, tile] != CLOSED:
                stop = min((tile + 1) * TILE_ROWS, len(order))
                counts[query, tile] = _count_within(block[query, tile * TILE_ROWS : stop], radii[query])
                n_pairs += counts[query, tile]
    queries = np.empty(n_pairs, np.int64)
    rows = np.empty(n_pairs, np.int64)
    distances = np.empty(n_pairs, np.float32)
    at = 0
    for query in range(len(reach)):
        for tile in range(reach.shape[1]):
            if not counts[query, tile]:
                continue
            for column in range(tile * TILE_ROWS, min((tile + 1) * TILE_ROWS, len(order))):
                if np.float32(block[query, column]) <= radii[query] and order[column] >= 0:
                    queries[at] = query
                    rows[at] = first_row + order[column]
                    distances[at] = block[query, column]
                    at += 1
    return queries[:at], rows[:at], distances[:at]

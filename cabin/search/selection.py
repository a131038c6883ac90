"""Keep the nearest rows of each query, block by block."""

import numpy as np

from cabin.kernels.jit import inline, kernel

_GLANCE = 64


@inline
def _replace_farthest(distances: np.ndarray, indices: np.ndarray, distance: float, index: int) -> None:
    """The arrays are a heap with the farthest row on top. Of equally far rows, the later one is farther."""
    place = 0
    while 2 * place + 1 < len(distances):
        child = 2 * place + 1
        if child + 1 < len(distances) and (distances[child + 1], indices[child + 1]) > (
            distances[child],
            indices[child],
        ):
            child += 1
        if (distances[child], indices[child]) < (distance, index):
            break
        distances[place], indices[place], place = distances[child], indices[child], child
    distances[place], indices[place] = distance, index


@kernel
def keep_nearest(
    block: np.ndarray, queries: np.ndarray, rows: np.ndarray, limits: np.ndarray, distances: np.ndarray,
    indices: np.ndarray,
) -> None:  # fmt: skip
    """Offer ``block[i, j]``, from ``queries[i]`` to ``rows[j]``, to the queries' heaps.

    ``limits`` holds, for each query, a distance that k rows are known to be within. Threads with heaps of
    their own share it unlocked: a lost update leaves a limit that is looser but still true.
    """
    for place, query in enumerate(queries):
        heap, members, limit = distances[query], indices[query], limits[query]
        for start in range(0, len(rows), _GLANCE):
            glance, hits = block[place, start : start + _GLANCE], np.int32(0)
            for at in range(len(glance)):
                hits += np.int32(glance[at] <= limit)
            for at in range(len(glance) if hits else 0):
                if glance[at] <= limit and (glance[at], rows[start + at]) < (heap[0], members[0]):
                    _replace_farthest(heap, members, glance[at], rows[start + at])
                    limit = min(limit, heap[0])
        limits[query] = min(limits[query], limit)

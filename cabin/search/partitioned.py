"""Sketches spread over a Dask cluster."""

from functools import cached_property
from typing import Any

import numpy as np

from cabin.distances.neighbours import Neighbours
from cabin.readers.opening import read_like
from cabin.search.partitions import import_dask, is_path, merged, partitions_of, require_k
from cabin.sketches.sketches import Sketches, joined_names, reading_to_follow


def _sketch(like: Sketches, partition: Any) -> Sketches:
    return like.sketch_like(read_like(partition, reading_to_follow(like)) if is_path(partition) else partition)


def _search(part: Sketches, first_row: int, queries: Sketches, k: int, relative: bool) -> tuple[np.ndarray, np.ndarray]:
    distances, indices = part.nearest(queries, min(k, len(part)), relative=relative)
    return distances, indices + first_row


class DaskSketches:
    """Sketch partitions where they are, keep the sketches there, and search them all.

    It runs on the current ``distributed.Client`` or, without one, on Dask's default scheduler. Bits and
    neighbours are those that one process would give.

    Parameters
    ----------
    like : a fitted sketcher, or ``Sketches``
        Fit it on a sample. If that came from ``cabin.read``, paths and DataFrames are read as it was.
    data : a Dask DataFrame or array, or a list of matrices, DataFrames, paths, futures or delayed values
    """

    def __init__(self, like: Any, data: Any) -> None:
        dask = import_dask()
        if not isinstance(like, Sketches):
            if not hasattr(like, "recipe_"):
                raise ValueError("Fit the sketcher first, on a sample of the rows.")
            like = like.sketch(like._like)
        self.recipe, shared = like.recipe, dask.delayed(like[:0], traverse=False)
        parts = (dask.delayed(_sketch)(shared, dask.delayed(part, traverse=False)) for part in partitions_of(data))
        self._parts = dask.persist(*parts)
        self._sizes = dask.compute(*map(dask.delayed(len), self._parts))

    def __len__(self) -> int:
        return sum(self._sizes)

    def gather(self) -> Sketches:
        """All the sketches, in this process."""
        return Sketches.concatenate(import_dask().compute(*self._parts))

    def nearest(self, queries: Sketches, k: int = 10, *, relative: bool = False) -> Neighbours:
        """As ``Sketches.nearest``. Rows are numbered through the partitions in order."""
        require_k(k, len(self))
        delayed = import_dask().delayed
        shared, firsts = delayed(queries, traverse=False), np.cumsum([0, *self._sizes])
        partitions = zip(self._parts, firsts, self._sizes, strict=False)
        found = [delayed(_search)(part, first, shared, k, relative) for part, first, size in partitions if size]
        return Neighbours(*merged(found, k).compute())._named(queries.row_names, self._row_names)

    @cached_property
    def _row_names(self) -> np.ndarray | None:
        return joined_names(import_dask().compute(*(part.row_names for part in self._parts)), self._sizes)

"""Sketches spread over a Dask cluster."""

from functools import cached_property
from typing import Any

import numpy as np

from cabin.distances.neighbours import Neighbours
from cabin.readers.opening import read_like
from cabin.search.partitions import import_dask, is_path, merged, partitions_of, require_k
from cabin.sketches.sketches import Sketches, joined_names


def _sketch(like: Sketches, partition: Any) -> Sketches:
    return like.sketch_like(read_like(partition, like.reading) if is_path(partition) else partition)


def _search(part: Sketches, first_row: int, queries: Sketches, k: int, relative: bool) -> tuple[np.ndarray, np.ndarray]:
    distances, indices = part.nearest(queries, min(k, len(part)), relative=relative)
    return distances, indices + first_row


class DaskSketches:
    """Sketch the partitions of some data on a Dask cluster, keep the sketches there, and search them all.

    It runs on the current ``distributed.Client`` or, without one, on Dask's default scheduler. The bits and the
    neighbours are those that one process would give. It needs the package's ``dask`` extra.

    Parameters
    ----------
    like : a fitted sketcher, or Sketches
        It says how to sketch. Fit it on a sample. If that came from ``read``, paths and DataFrames are read as it was.
    data : a Dask DataFrame or array, or a list of matrices, DataFrames, paths, futures or delayed values
        The rows, in partitions.

    Examples
    --------
    >>> import numpy as np
    >>> import cabin
    >>> parts = [np.array([[1, 1, 1], [5, 6, 7]]), np.array([[2, 3, 4]])]
    >>> model = cabin.ParitySketch(n_bits=500).fit(parts[0])
    >>> spread = cabin.DaskSketches(model, parts)
    >>> spread.nearest(model.sketch([[2, 3, 4]]), k=1).indices.tolist()
    [[2]]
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
        """Fetch all the sketches into this process.

        Returns
        -------
        Sketches
            In the order of the partitions.
        """
        return Sketches.concatenate(import_dask().compute(*self._parts))

    def nearest(self, queries: Sketches, k: int = 10, *, relative: bool = False) -> Neighbours:
        """The k rows that are estimated to be nearest to each query.

        Parameters
        ----------
        queries : Sketches
            Made by the same fitted sketcher.
        k : int, default 10
            The number of neighbours for each query.
        relative : bool, default False
            Search by relative distance, as in ``hamming``.

        Returns
        -------
        Neighbours
            Rows are numbered through the partitions in order.
        """
        require_k(k, len(self))
        delayed = import_dask().delayed
        shared, firsts = delayed(queries, traverse=False), np.cumsum([0, *self._sizes])
        partitions = zip(self._parts, firsts, self._sizes, strict=False)
        found = [delayed(_search)(part, first, shared, k, relative) for part, first, size in partitions if size]
        return Neighbours(*merged(found, k).compute())._named(queries.row_names, self._row_names)

    @cached_property
    def _row_names(self) -> np.ndarray | None:
        return joined_names(import_dask().compute(*(part.row_names for part in self._parts)), self._sizes)

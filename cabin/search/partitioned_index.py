"""An index of data that is spread over a Dask cluster."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cabin.data.conversion import as_exact
from cabin.data.reading import Reading
from cabin.distances.neighbours import Neighbours
from cabin.distances.segments import USUAL_K
from cabin.distances.selection import without_self
from cabin.readers.opening import opened, read
from cabin.search.index import Index
from cabin.search.partitions import import_dask, is_path, merged, partitions_of, require_k
from cabin.sketches.sketches import joined_names


class _Partition(NamedTuple):
    # Both are delayed. Only the index is kept on a worker: the rows are read again when they ask.
    indexed: Any
    rows: Any
    first_row: int
    n_rows: int


def _reading_of(partition: Any, options: dict[str, Any]) -> Reading | None:
    return read(partition, **options)._reading if is_path(partition) else None


def _rows_of(partition: Any, first_reading: Reading | None, options: dict[str, Any]) -> Any:
    if not is_path(partition):
        return partition
    with opened(partition, options, first_reading) as reader:
        return reader.whole()


def _search(index: Index, first_row: int, queries: Any, k: int) -> tuple[np.ndarray, np.ndarray]:
    distances, indices = index.nearest(queries, min(k, len(index)))
    return distances, indices + first_row


def _without_own(found: tuple[np.ndarray, np.ndarray], first_row: int) -> tuple[np.ndarray, np.ndarray]:
    return without_self(*found, first_row + np.arange(len(found[0])))


def _recall_for(index: Index, k: int) -> float:
    index._searcher_for(k)
    return index.measured_recall


def _names_of(index: Index) -> Any:
    return index._state.names


class DaskIndex:
    """An ``Index`` of each partition, kept where it was made. The queries travel to the partitions.

    It runs on the current ``distributed.Client`` or, without one, on Dask's default scheduler. Exact neighbours,
    and their ties, are those of one ``Index`` of all the rows. A partition that is lost with its worker is indexed
    again, unless it was given as a scattered future.

    Parameters
    ----------
    data : a Dask DataFrame or array, or a list of matrices, DataFrames, paths, futures or delayed values
    relative, skip_missing, recall
        As in ``Index``. Each partition measures its own recall.
    **options
        How to read paths, as in ``read``. All are read as the first one is.

    Examples
    --------
    >>> index = DaskIndex([np.array([[1, 1, 1], [5, 6, 7]]), np.array([[5, 6, 8]])])
    >>> index.nearest(k=1).indices.tolist()
    [[1], [2], [1]]
    """

    def __init__(
        self, data: Any, *, relative: bool = False, skip_missing: bool | None = None, recall: float | None = None,
        **options: Any,
    ) -> None:  # fmt: skip
        dask = import_dask()
        given = [dask.delayed(part, traverse=False) for part in partitions_of(data)]
        if not given:
            raise ValueError("There are no partitions: pass at least one.")
        (reading,) = dask.persist(dask.delayed(_reading_of)(given[0], options))
        rows = [dask.delayed(_rows_of)(part, reading, options) for part in given]
        settings = {"relative": relative, "skip_missing": skip_missing, "recall": recall}
        indexes = dask.persist(*(dask.delayed(Index)(part, **settings) for part in rows))
        sizes = dask.compute(*map(dask.delayed(len), indexes))
        parts = map(_Partition, indexes, rows, np.cumsum([0, *sizes]).tolist(), sizes)
        self._parts, self._latest_k = [part for part in parts if part.n_rows], USUAL_K

    def __len__(self) -> int:
        return sum(part.n_rows for part in self._parts)

    def _of_each_index(self, task: Any, *arguments: Any) -> tuple[Any, ...]:
        dask = import_dask()
        return dask.compute(*(dask.delayed(task)(part.indexed, *arguments) for part in self._parts))

    @property
    def measured_recall(self) -> float:
        """The lowest of the partitions', for the latest k."""
        return min(self._of_each_index(_recall_for, self._latest_k), default=1.0)

    def _nearest(self, queries: Any, k: int) -> Any:
        search, self._latest_k = import_dask().delayed(_search), k
        return merged([search(part.indexed, part.first_row, queries, k) for part in self._parts], k)

    def nearest(self, queries: Any = None, k: int = 10) -> Neighbours:
        """As ``Index.nearest``. Rows are numbered through the partitions in order.

        Without queries the partitions take turns to ask, so a worker holds at most one beside its own.
        """
        delayed = import_dask().delayed
        require_k(k, len(self) - (queries is None))
        if queries is not None:
            names = as_exact(queries).row_names
            found = self._nearest(delayed(queries, traverse=False), k).compute()
            return Neighbours(*found)._named(names, self._row_names)
        turns = (delayed(_without_own)(self._nearest(part.rows, k + 1), part.first_row) for part in self._parts)
        distances, indices = zip(*(turn.compute() for turn in turns), strict=True)
        return Neighbours(np.concatenate(distances), np.concatenate(indices))._named(self._row_names, self._row_names)

    @cached_property
    def _row_names(self) -> np.ndarray | None:
        return joined_names(self._of_each_index(_names_of), (part.n_rows for part in self._parts))

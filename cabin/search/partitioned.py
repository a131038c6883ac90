"""Data or sketches that are spread over a Dask cluster, and searched there. They need the `dask` extra."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cabin.data.calls import NOBODYS_NEIGHBOUR, NOTHING_IS_SKIPPED, Calls, must_skip
from cabin.data.dataset import Dataset
from cabin.data.reading import Reading
from cabin.data.rows import ExactRows
from cabin.data.zeros import reading_of_dosages
from cabin.distances.matrix import distance_matrix
from cabin.distances.neighbours import Neighbours
from cabin.distances.selection import merge_nearest, without_self
from cabin.distances.source import DistanceSource
from cabin.inputs.conversion import as_exact, as_query
from cabin.readers.opening import is_table, read, read_following, read_like
from cabin.readers.tables.reader import HEAD_ROWS
from cabin.search.engines import Nearest, lay_out
from cabin.search.index import Index, contents_by, measure_of_data, require_k
from cabin.search.recall import Recall
from cabin.sketches.sketches import Sketches, joined_names

# One task merges the results of so many partitions.
_FAN_IN = 16


def _import_dask() -> Any:
    try:
        import dask
    except ImportError:
        raise ImportError("Searching partitions needs Dask: run `pip install 'dask[distributed]'`.") from None
    return dask


def _is_path(partition: Any) -> bool:
    return isinstance(partition, str | os.PathLike)


def _partitions_of(data: Any) -> Iterable[Any]:
    if hasattr(data, "rechunk"):
        return data.rechunk({1: -1}).to_delayed().ravel()
    if hasattr(data, "to_delayed"):
        return data.to_delayed()
    is_whole = (
        _is_path(data) or is_table(data) or isinstance(data, Dataset | ExactRows) or getattr(data, "ndim", 0) == 2
    )
    return [data] if is_whole else data


class _Partition(NamedTuple):
    # An Index or Sketches, kept on a worker.
    held: Any
    first_row: int
    n_rows: int
    # The numbers within it of the rows that are nobody's neighbour.
    thin: np.ndarray


def _search_partition(
    search: Callable[..., Nearest], held: Any, first_row: int, thin: np.ndarray, queries: Any, k: int, setting: Any
) -> Nearest:
    distances, indices = search(held, thin, queries, min(k, len(held) - len(thin)), setting)
    return distances, indices + first_row


class _Spread:
    """The queries travel to each partition, and the partitions' neighbours are merged."""

    def _hold(self, held: Sequence[Any], sizes: Sequence[int], thin: np.ndarray) -> None:
        firsts = np.cumsum([0, *sizes[:-1]]).tolist()
        runs = np.split(thin, thin.searchsorted(firsts[1:]))
        self._parts = list(map(_Partition, held, firsts, sizes, map(np.subtract, runs, firsts)))

    def __len__(self) -> int:
        return sum(part.n_rows for part in self._parts)

    def _of_each(self, task: Callable[..., Any], *arguments: Any) -> tuple[Any, ...]:
        dask = _import_dask()
        return dask.compute(*(dask.delayed(task)(part.held, *arguments) for part in self._parts))

    @cached_property
    def _row_names(self) -> np.ndarray | None:
        return joined_names(self._of_each(getattr, "row_names"), (part.n_rows for part in self._parts))

    def _search_all(self, search: Callable[..., Nearest], queries: Any, k: int, setting: Any) -> Neighbours:
        """The queries may be delayed. Ties go to the earlier row, whatever the order of merging."""
        delayed = _import_dask().delayed
        shared = delayed(queries, traverse=False)
        found = [
            delayed(_search_partition)(search, part.held, part.first_row, part.thin, shared, k, setting)
            for part in self._parts
            if len(part.thin) < part.n_rows
        ]
        while len(found) > 1:
            found = [delayed(merge_nearest)(found[at : at + _FAN_IN], k) for at in range(0, len(found), _FAN_IN)]
        return Neighbours(*found[0].compute())


def _sketch(like: Sketches, partition: Any) -> Sketches:
    return like.sketch_like(read_like(partition, like.reading) if _is_path(partition) else partition)


def _search_sketches(sketches: Sketches, thin: np.ndarray, queries: Sketches, k: int, relative: bool) -> Nearest:
    return sketches.nearest(queries, k, relative=relative)


class DaskSketches(_Spread):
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
        dask = _import_dask()
        if not isinstance(like, Sketches):
            if not hasattr(like, "recipe_"):
                raise ValueError("Fit the sketcher first, on a sample of the rows.")
            like = like.sketch(like._like)
        self.recipe = like.recipe
        shared = dask.delayed(like[:0], traverse=False)
        parts = (dask.delayed(_sketch)(shared, dask.delayed(part, traverse=False)) for part in _partitions_of(data))
        held = dask.persist(*parts)
        self._hold(held, dask.compute(*map(dask.delayed(len), held)), np.arange(0))

    def gather(self) -> Sketches:
        """Fetch all the sketches into this process.

        Returns
        -------
        Sketches
            In the order of the partitions.
        """
        return Sketches.concatenate(_import_dask().compute(*(part.held for part in self._parts)))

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
        return self._search_all(_search_sketches, queries, k, relative)._named(queries.row_names, self._row_names)


def _head_of(partition: Any) -> Any:
    return partition.iloc[:HEAD_ROWS] if hasattr(partition, "iloc") else partition


def _reading_of(heads: list[Any], options: dict[str, Any]) -> Reading | None:
    if all(hasattr(head, "iloc") for head in heads):
        import pandas as pd

        heads = [pd.concat(heads)]
    return read(heads[0], **options)._reading if _is_path(heads[0]) or is_table(heads[0]) else None


def _count_rows(head: Any) -> int:
    """Only pandas's tables are joined for the decision, so any other counts as enough."""
    return len(head) if hasattr(head, "iloc") else HEAD_ROWS


def _decided(partitions: list[Any], options: dict[str, Any]) -> Any:
    """Decide on the first rows of all the data, as one ``Index`` would. The result is delayed."""
    dask = _import_dask()
    heads = []
    n_rows = 0
    for partition in partitions:
        heads += dask.persist(dask.delayed(_head_of)(partition))
        if (n_rows := n_rows + dask.delayed(_count_rows)(heads[-1]).compute()) >= HEAD_ROWS:
            break
    return dask.persist(dask.delayed(_reading_of)(heads, options))[0]


def _rows_of(partition: Any, first_reading: Reading | None, options: dict[str, Any]) -> Any:
    if not (_is_path(partition) or is_table(partition)):
        return partition
    return read_following(partition, options, first_reading)


def _survey(partition: Any, skip_missing: bool | None) -> tuple[bool, bool, int, int]:
    """Say whether it skips missing values and whether it holds dosages, and give its least width and its rows."""
    rows = as_exact(partition)
    must_skip(skip_missing, rows)
    # Such a file declares no width, so it is as wide as the others need.
    width = rows.n_columns if rows.reading.format == "svmlight" else 0
    return rows.reading.skips(skip_missing), bool(rows.reading.keep_zeros), width, len(rows)


def _as_all_are(partition: Any, holds_dosages: bool, width: int) -> ExactRows:
    rows = as_exact(partition, reading_of_dosages(0) if holds_dosages else None)
    return rows.widened(width) if rows.reading.format == "svmlight" else rows


def _index_of(rows: ExactRows, held_as: tuple[Any, bool | None]) -> Index:
    """All partitions hold their rows in one way, so the rows of one index can be the queries of another."""
    measure, skip_missing = held_as
    contents = contents_by(measure, skip_missing, rows)
    index = Index.of(contents._replace(measure=replace(measure, like=rows.take(np.arange(0)))))
    lay_out(index.rows)
    return index


def _search_index(index: Index, thin: np.ndarray, queries: Any, k: int, share: float | None) -> Nearest:
    """Which rows are ``thin`` depends on all the partitions."""
    index.rows.passed_over = thin
    return index.search(queries if isinstance(queries, DistanceSource) else index.source_of(queries), k, share)


def _own_rows(index: Index) -> DistanceSource:
    return index.rows.take(slice(0, len(index)))


class DaskIndex(_Spread):
    """An ``Index`` of each partition of some data, kept on a Dask cluster. The queries travel to the partitions.

    It runs on the current ``distributed.Client`` or, without one, on Dask's default scheduler. Exact neighbours,
    and their ties, are those of one ``Index`` of all the rows. A partition that is lost with its worker is indexed
    again, unless it was given as a scattered future. It needs the package's ``dask`` extra.

    Parameters
    ----------
    data : a Dask DataFrame or array, or a list of matrices, DataFrames, paths, futures or delayed values
        The rows, in partitions.
    relative : bool, default False
        Search by relative distance, as in ``hamming``.
    skip_missing : bool, optional
        Compare only what both rows have, as in ``hamming``.
    min_called : float from 0 to 1, optional
        As in ``Index``. The rows below it keep their numbers.
    recall : float from 0 to 1, optional
        As in ``Index``. It is measured over all the partitions together.
    **options
        How to read paths and tables, as in ``read``. All partitions follow what is decided on the first rows.

    Examples
    --------
    >>> import numpy as np
    >>> import cabin
    >>> index = cabin.DaskIndex([np.array([[1, 1, 1], [5, 6, 7]]), np.array([[5, 6, 8]])])
    >>> index.nearest(k=1).indices.tolist()
    [[1], [2], [1]]
    """

    def __init__(
        self, data: Any, *, relative: bool = False, skip_missing: bool | None = None, min_called: float | None = None,
        recall: float | None = None, **options: Any,
    ) -> None:  # fmt: skip
        dask = _import_dask()
        given = [dask.delayed(part, traverse=False) for part in _partitions_of(data)]
        if not given:
            raise ValueError("There are no partitions: pass at least one.")
        reading = _decided(given, options)
        rows = [dask.delayed(_rows_of)(part, reading, options) for part in given]
        self._recall = None if recall is None else Recall(recall)
        # One partition alone may not show that the data holds calls or dosages.
        surveys = np.array(dask.compute(*(dask.delayed(_survey)(part, skip_missing) for part in rows)))
        skips, dosages, width, _ = surveys.max(axis=0).tolist()
        rows = [dask.delayed(_as_all_are)(part, dosages, width) for part in rows]
        largest = rows[surveys[:, -1].argmax()]
        held_as = dask.persist(dask.delayed(measure_of_data)(largest, relative, bool(skips) or skip_missing))[0]
        # The rows are never computed again, since they might come in another order.
        indexes = dask.persist(*(dask.delayed(_index_of)(part, held_as) for part in rows))
        sizes, counted = dask.compute(
            [dask.delayed(len)(index) for index in indexes], [index.calls for index in indexes]
        )
        calls = None
        if counted[0] is not None:
            calls = Calls.of(counted[0].like, min_called=min_called)
            calls = calls.followed_by(np.concatenate([own.counts for own in counted]))
        elif min_called is not None:
            raise ValueError(NOTHING_IS_SKIPPED)
        thin = np.arange(0) if calls is None else calls.thin
        self._hold(indexes, sizes, thin)
        self._reading = reading_of_dosages(0) if dosages else reading.compute()
        if calls is not None and len(thin):
            calls.name_thin_rows(self._row_names, NOBODYS_NEIGHBOUR)

    @property
    def measured_recall(self) -> float:
        """The share of true neighbours that was found when the recall was measured. It is 1.0 for exact search."""
        return 1.0 if self._recall is None else self._recall.measured(self)

    def nearest(self, queries: Any = None, k: int = 10) -> Neighbours:
        """The k nearest rows to each query, nearest first, with ties in the order of the rows.

        Parameters
        ----------
        queries : anything that ``hamming`` takes, optional
            Without them, each row is a query, and is left out of its own neighbours. The partitions then take turns
            to ask, so a worker holds at most one beside its own.
        k : int, default 10
            The number of neighbours for each query.

        Returns
        -------
        Neighbours
            Rows are numbered through the partitions in order.
        """
        recall = self._recall
        require_k(k, len(self) - sum(len(part.thin) for part in self._parts) - (queries is None))
        if queries is not None:
            rows = as_exact(as_query(queries, self._reading or Reading()), self._reading)
            found = self.search(rows, k, None) if recall is None else recall.nearest(self, rows, k)
            return found._named(rows.row_names, self._row_names)
        share = None if recall is None else recall.tuning(self, k).share
        own_rows = _import_dask().delayed(_own_rows)
        turns = [
            without_self(*self.search(own_rows(part.held), k + 1, share), part.first_row + np.arange(part.n_rows))
            for part in self._parts
            if part.n_rows
        ]
        return Neighbours(*map(np.concatenate, zip(*turns, strict=True)))._named(self._row_names, self._row_names)

    def search(self, queries: Any, k: int, share: float | None) -> Neighbours:
        return self._search_all(_search_index, queries, k, share)

    def can_group(self, k: int) -> bool:
        return any(self._of_each(Index.can_group, k))

    def pick(self, numbers: np.ndarray) -> DistanceSource:
        dask = _import_dask()
        firsts = [part.first_row for part in self._parts]
        runs = map(np.subtract, np.split(numbers, numbers.searchsorted(firsts[1:])), firsts)
        first, *others = dask.compute(*map(dask.delayed(Index.pick), (part.held for part in self._parts), runs))
        return first.joined(others)

    def distances_among(self, queries: DistanceSource) -> np.ndarray:
        return distance_matrix(queries)

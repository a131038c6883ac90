"""An index of data that is spread over a Dask cluster."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cabin.data.calls import NOBODYS_NEIGHBOUR, NOTHING_IS_SKIPPED, Calls, must_skip
from cabin.data.reading import Reading
from cabin.data.rows import ExactRows, Rows, stack_rows
from cabin.data.zeros import reading_of_dosages
from cabin.distances.neighbours import Neighbours
from cabin.distances.selection import without_self
from cabin.exact.measure import hamming
from cabin.inputs.conversion import as_exact, as_query, as_rows
from cabin.readers.opening import is_table, read, read_following
from cabin.readers.tables.reader import HEAD_ROWS
from cabin.search.index import Index, of_data
from cabin.search.partitions import import_dask, is_path, merged, partitions_of, require_k
from cabin.search.recall import Promise, Searchable
from cabin.sketches.sketches import joined_names


class _Partition(NamedTuple):
    # Both are delayed. Only the index is kept on a worker: the rows are read again when they ask.
    indexed: Any
    rows: Any
    first_row: int
    n_rows: int
    # The numbers within it of the rows that are nobody's neighbour.
    thin: np.ndarray


def _head_of(partition: Any) -> Any:
    return partition.iloc[:HEAD_ROWS] if hasattr(partition, "iloc") else partition


def _reading_of(heads: list[Any], options: dict[str, Any]) -> Reading | None:
    if all(hasattr(head, "iloc") for head in heads):
        import pandas as pd

        heads = [pd.concat(heads)]
    return read(heads[0], **options)._reading if is_path(heads[0]) or is_table(heads[0]) else None


def _count_rows(head: Any) -> int:
    """Only pandas's tables are joined for the decision, so any other counts as enough."""
    return len(head) if hasattr(head, "iloc") else HEAD_ROWS


def _decided(partitions: list[Any], options: dict[str, Any]) -> Any:
    """Decide on the first rows of all the data, as one ``Index`` would. The result is delayed."""
    dask, heads, n_rows = import_dask(), [], 0
    for partition in partitions:
        heads += dask.persist(dask.delayed(_head_of)(partition))
        if (n_rows := n_rows + dask.delayed(_count_rows)(heads[-1]).compute()) >= HEAD_ROWS:
            break
    return dask.persist(dask.delayed(_reading_of)(heads, options))[0]


def _rows_of(partition: Any, first_reading: Reading | None, options: dict[str, Any]) -> Any:
    if not (is_path(partition) or is_table(partition)):
        return partition
    return read_following(partition, options, first_reading)


def _survey(partition: Any, skip_missing: bool | None) -> tuple[bool, bool]:
    """Say whether its missing values are to be skipped, and whether it holds dosages."""
    rows = as_exact(partition)
    must_skip(skip_missing, rows)
    return rows.reading.skips(skip_missing), bool(rows.reading.keep_zeros)


def _as_all_are(partition: Any, holds_dosages: bool) -> ExactRows:
    return as_exact(partition, reading_of_dosages(0) if holds_dosages else None)


def _index_of(rows: ExactRows, relative: bool, skip_missing: bool | None) -> Index:
    state = of_data(rows, relative, skip_missing)
    state.searcher.rows.lay_out()
    return Index._of(state)


def _size_and_calls(index: Index) -> tuple[int, Calls | None]:
    return len(index), index._state.calls


def _search(
    index: Index, first_row: int, thin: np.ndarray, queries: Any, k: int, share: float | None
) -> tuple[np.ndarray, np.ndarray]:
    """Which rows are ``thin`` depends on all the partitions."""
    state = index._state
    state.searcher.rows.passed_over = thin
    distances, indices = state.rows.nearest(
        state.contents.queries(queries)[0].source, min(k, len(index) - len(thin)), share
    )
    return distances, indices + first_row


def _without_own(found: tuple[np.ndarray, np.ndarray], first_row: int) -> tuple[np.ndarray, np.ndarray]:
    return without_self(*found, first_row + np.arange(len(found[0])))


def _can_group(index: Index, k: int) -> bool:
    return index._state.rows.can_group(k)


def _take(rows: Any, numbers: np.ndarray) -> Rows:
    return as_rows(rows).take(numbers)


def _names_of(index: Index) -> Any:
    return index._state.names


@dataclass(frozen=True)
class _SpreadRows(Searchable):
    """Its queries are ``ExactRows``."""

    parts: list[_Partition]
    relative: bool

    def __len__(self) -> int:
        return sum(part.n_rows for part in self.parts)

    def of_each_index(self, task: Any, *arguments: Any) -> tuple[Any, ...]:
        dask = import_dask()
        return dask.compute(*(dask.delayed(task)(part.indexed, *arguments) for part in self.parts))

    def can_group(self, k: int) -> bool:
        return any(self.of_each_index(_can_group, k))

    def rows(self, numbers: np.ndarray) -> Rows:
        dask, runs = import_dask(), np.split(numbers, np.searchsorted(numbers, [part.first_row for part in self.parts]))
        taken = (
            dask.delayed(_take)(part.rows, run - part.first_row) for part, run in zip(self.parts, runs[1:], strict=True)
        )
        return stack_rows(list(dask.compute(*taken)))

    def distances_among(self, queries: Rows) -> np.ndarray:
        return hamming(queries, relative=self.relative)

    def search(self, queries: Any, k: int, share: float | None) -> Any:
        """The queries and the result are delayed."""
        search = import_dask().delayed(_search)
        parts = [part for part in self.parts if len(part.thin) < part.n_rows]
        return merged([search(part.indexed, part.first_row, part.thin, queries, k, share) for part in parts], k)

    def nearest(self, queries: Any, k: int, share: float | None) -> Neighbours:
        return Neighbours(*self.search(import_dask().delayed(queries, traverse=False), k, share).compute())


class DaskIndex:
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
        dask = import_dask()
        given = [dask.delayed(part, traverse=False) for part in partitions_of(data)]
        if not given:
            raise ValueError("There are no partitions: pass at least one.")
        reading = _decided(given, options)
        rows = [dask.delayed(_rows_of)(part, reading, options) for part in given]
        self._promise = None if recall is None else Promise(recall)
        # One partition alone may not show that the data holds calls or dosages.
        skips, dosages = np.any(dask.compute(*(dask.delayed(_survey)(part, skip_missing) for part in rows)), axis=0)
        rows = [dask.delayed(_as_all_are)(part, dosages) for part in rows]
        indexes = dask.persist(*(dask.delayed(_index_of)(part, relative, bool(skips) or skip_missing) for part in rows))
        sizes, counted = zip(*dask.compute(*map(dask.delayed(_size_and_calls), indexes)), strict=True)
        firsts = np.cumsum([0, *sizes]).tolist()
        calls = None
        if counted[0] is not None:
            calls = Calls.of(counted[0].like, min_called=min_called)
            calls = calls.followed_by(np.concatenate([own.counts for own in counted]))
        elif min_called is not None:
            raise ValueError(NOTHING_IS_SKIPPED)
        thin = np.arange(0) if calls is None else calls.thin
        runs = (run - first for run, first in zip(np.split(thin, thin.searchsorted(firsts[1:])), firsts, strict=True))
        parts = map(_Partition, indexes, rows, firsts, sizes, runs)
        self._rows = _SpreadRows([part for part in parts if part.n_rows], relative)
        self._reading = reading_of_dosages(0) if dosages else reading.compute()
        if calls is not None and len(thin):
            calls.name_thin_rows(self._row_names, NOBODYS_NEIGHBOUR)

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def measured_recall(self) -> float:
        """The share of true neighbours that was found when the recall was measured. It is 1.0 for exact search."""
        return 1.0 if self._promise is None else self._promise.measured(self._rows)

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
        rows, promise = self._rows, self._promise
        require_k(k, len(self) - sum(len(part.thin) for part in rows.parts) - (queries is None))
        if queries is not None:
            asking = as_exact(as_query(queries, self._reading or Reading()), self._reading)
            found = rows.nearest(asking, k, None) if promise is None else promise.nearest(rows, asking, k)
            return found._named(asking.row_names, self._row_names)
        share = None if promise is None else promise.tuning(rows, k).share
        without_own = import_dask().delayed(_without_own)
        turns = (without_own(rows.search(part.rows, k + 1, share), part.first_row) for part in rows.parts)
        distances, indices = zip(*(turn.compute() for turn in turns), strict=True)
        return Neighbours(np.concatenate(distances), np.concatenate(indices))._named(self._row_names, self._row_names)

    @cached_property
    def _row_names(self) -> np.ndarray | None:
        return joined_names(self._rows.of_each_index(_names_of), (part.n_rows for part in self._rows.parts))

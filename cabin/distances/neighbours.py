"""What a search returns."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

Names = Sequence[str] | np.ndarray | None
_QUERIES_SHOWN = 5


class _Pair(NamedTuple):
    distances: Any
    indices: Any


class Neighbours(_Pair):
    """What a search returns. It unpacks as ``(distances, indices)``.

    Attributes
    ----------
    distances : float32 array of shape (n_queries, k)
        Nearest first. From ``within``, it is a list with an array for each query.
    indices : integer array of shape (n_queries, k)
        The numbers of the rows that were found, counted from 0, in the same layout.

    Examples
    --------
    >>> import cabin
    >>> found = cabin.Index([[1, 1], [1, 2], [3, 3]]).nearest([[3, 1]], k=2)
    >>> distances, indices = found
    >>> found.to_frame()
       query  rank  neighbour  distance
    0      0     1          0       1.0
    1      0     2          2       1.0
    """

    _query_names: Names = None
    _row_names: Names = None

    def _named(self, query_names: Names, row_names: Names) -> Self:
        self._query_names = query_names
        self._row_names = row_names
        return self

    def to_frame(self) -> Any:
        """The table that ``cabin nearest`` prints.

        Returns
        -------
        DataFrame
            Its columns are query, rank, neighbour and distance. Rows without a name are given by number.
        """
        import pandas as pd

        counts = np.array([len(found) for found in self.indices], np.int64)
        queries = np.arange(len(counts)).repeat(counts)
        rows = np.concatenate([np.empty(0, np.int64), *self.indices])
        return pd.DataFrame(
            {
                "query": _by_name(queries, self._query_names),
                "rank": 1 + np.arange(len(rows)) - (np.cumsum(counts) - counts)[queries],
                "neighbour": _by_name(rows, self._row_names),
                "distance": np.concatenate([np.empty(0, np.float32), *self.distances]),
            }
        )

    def _repr_html_(self) -> str:
        first = Neighbours(*(part[:_QUERIES_SHOWN] for part in self))._named(self._query_names, self._row_names)
        table = first.to_frame().to_html(index=False, max_rows=20)
        return f"{table}<p>Neighbours of {len(self.indices):,} queries. <code>to_frame()</code> has them all.</p>"


def _by_name(numbers: np.ndarray, names: Names) -> np.ndarray:
    if isinstance(names, list):
        # Another thread may be adding to it, so it is not converted whole.
        return np.array([names[number] for number in numbers.tolist()], object)
    return numbers if names is None else np.asarray(names, object)[numbers]

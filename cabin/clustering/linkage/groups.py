"""The groups that chains of near rows form, at several thresholds."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from cabin.distances.scan import scan_later_pairs
from cabin.distances.segments import Segments
from cabin.distances.source import DistanceSource
from cabin.kernels.jit import inline, kernel
from cabin.kernels.threads import runs

_ROWS_AT_A_TIME = 4096


@inline
def _root(parents: np.ndarray, row: int) -> int:
    while parents[row] != row:
        parents[row] = parents[parents[row]]
        row = parents[row]
    return row


@kernel
def _join(
    firsts: np.ndarray, seconds: np.ndarray, distances: np.ndarray, thresholds: np.ndarray, forests: np.ndarray
) -> None:
    """The thresholds rise. A group's root is its first row."""
    for pair in range(len(firsts)):
        for level in range(len(thresholds)):
            if distances[pair] <= thresholds[level]:
                one, other = _root(forests[level], firsts[pair]), _root(forests[level], seconds[pair])
                if one == other:
                    # Then they are together at every higher threshold too.
                    break
                forests[level, max(one, other)] = min(one, other)


@kernel
def _numbered(forests: np.ndarray) -> np.ndarray:
    labels = np.empty_like(forests)
    for level in range(len(forests)):
        n_groups = 0
        for row, parent in enumerate(forests[level]):
            labels[level, row] = n_groups if parent == row else labels[level, parent]
            n_groups += parent == row
    return labels


class Groups:
    def __init__(self, n_rows: int, thresholds: Sequence[float]) -> None:
        self._thresholds, self._places = np.unique(np.array(thresholds, np.float64), return_inverse=True)
        self._forests = np.tile(np.arange(n_rows), (len(self._thresholds), 1))
        self._joining = threading.Lock()

    def join(self, firsts: np.ndarray, seconds: np.ndarray, distances: np.ndarray) -> None:
        with self._joining:
            _join(firsts, seconds, distances, self._thresholds, self._forests)

    def labels(self) -> np.ndarray:
        """A column for each threshold. Groups are numbered from 0, in the order of their first rows."""
        return _numbered(self._forests)[self._places].T


def link(
    source: DistanceSource, thresholds: Sequence[float], progress: Callable[[float], None] | None = None
) -> np.ndarray:
    """As ``Groups.labels``. Pairs are used as they are found, and none is kept."""
    rows, groups = Segments(source), Groups(len(source), thresholds)
    for own in runs(len(source), _ROWS_AT_A_TIME):
        scan_later_pairs(rows, own, max(thresholds), groups.join)
        if progress:
            progress(1 - (1 - own.stop / len(source)) ** 2)
    return groups.labels()

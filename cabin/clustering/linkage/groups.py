"""The groups that chains of near rows form, at several thresholds."""

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cabin.clustering.linkage.earlier import EarlierGroups
from cabin.clustering.linkage.tree import Edges, spanning_tree
from cabin.data.rows import ExactRows
from cabin.distances.scan import scan_later_pairs
from cabin.distances.segments import Segments
from cabin.exact.measure import exact_source
from cabin.kernels.jit import inline, kernel
from cabin.kernels.threads import split_range
from cabin.support.messages import tell
from cabin.support.progress import progress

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
        self._thresholds, self._as_asked = np.unique(np.array(thresholds, np.float64), return_inverse=True)
        self._forests = np.tile(np.arange(n_rows), (len(self._thresholds), 1))
        self._joining = threading.Lock()

    def join(self, firsts: np.ndarray, seconds: np.ndarray, distances: np.ndarray) -> None:
        with self._joining:
            _join(firsts, seconds, distances, self._thresholds, self._forests)

    def labels(self) -> np.ndarray:
        """A column for each threshold. Groups are numbered from 0, in the order of their first rows."""
        return _numbered(self._forests)[self._as_asked].T


class Links(NamedTuple):
    # As ``Groups.labels``.
    labels: np.ndarray
    # For each threshold, the name of each row's group: its label counted from 1, unless it had one before.
    names: list[Sequence[str] | np.ndarray]
    # How the earlier groups have changed, in sentences.
    changes: list[str]
    tree: Edges | None


def link(
    data: ExactRows, thresholds: Sequence[float], skip_missing: bool | None, earlier: EarlierGroups | None = None,
    with_tree: bool = False,
) -> Links:  # fmt: skip
    if earlier is not None:
        earlier.match(data)
    groups, tree = Groups(len(data), thresholds), None
    if with_tree:
        groups.join(*(tree := spanning_tree(data, skip_missing)))
    else:
        # Pairs are used as they are found, and none is kept.
        rows = Segments(exact_source(data, skip_missing=skip_missing))
        with progress("Linking") as update:
            for own in split_range(len(data), _ROWS_AT_A_TIME):
                scan_later_pairs(rows, own, max(thresholds), groups.join)
                update(1 - (1 - own.stop / len(data)) ** 2)
    links = Links(groups.labels(), [], [], tree)
    for threshold, labels in zip(thresholds, links.labels.T, strict=True):
        sizes = np.bincount(labels)
        counts = f"groups: {len(sizes):,}; of several rows: {(sizes > 1).sum():,}; largest: {sizes.max():,}"
        names, changes = (labels + 1, []) if earlier is None else earlier.names_at(threshold, labels.tolist())
        for sentence in (f"At {threshold}, {counts}.", *changes):
            tell(sentence)
        links.names.append(names)
        links.changes.extend(changes)
    return links

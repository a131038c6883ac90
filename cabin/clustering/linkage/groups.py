"""The groups that chains of near rows form, at several thresholds."""

import threading
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cabin.clustering.linkage.earlier import EarlierGroups
from cabin.clustering.linkage.tree import Edges, newick, spanning_tree
from cabin.data.calls import Calls, must_skip
from cabin.data.rows import ExactRows, name_of
from cabin.distances.segments import Segments
from cabin.distances.selection import Pairs
from cabin.distances.source import DistanceSource
from cabin.exact.buckets import group_edges, keys_of
from cabin.exact.measure import exact_source
from cabin.kernels.jit import inline, plain_kernel
from cabin.kernels.threads import split_range
from cabin.search.engines import each_near_pair
from cabin.support.messages import tell
from cabin.support.progress import progress

_ROWS_AT_A_TIME = 2**14


@inline
def _root(parents: np.ndarray, row: int) -> int:
    while parents[row] != row:
        parents[row] = parents[parents[row]]
        row = parents[row]
    return row


@plain_kernel
def _join(
    firsts: np.ndarray, seconds: np.ndarray, distances: np.ndarray, thresholds: np.ndarray, forests: np.ndarray
) -> None:
    """The thresholds rise. A group's root is its first row."""
    for pair in range(len(firsts)):
        for level in range(len(thresholds)):
            if distances[pair] <= thresholds[level]:
                one = _root(forests[level], firsts[pair])
                other = _root(forests[level], seconds[pair])
                if one == other:
                    # Then they are together at every higher threshold too.
                    break
                forests[level, max(one, other)] = min(one, other)


@plain_kernel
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
    # In the Newick format.
    tree: str | None


def _originals(source: DistanceSource) -> np.ndarray:
    """Give each row the first that is equal to it, even in what it lacks. A few copies may be given themselves."""
    source = source.unskipped()
    one_group = group_edges(source.take(slice(0, 0)), 1)
    _, firsts, keys = np.unique(keys_of(source, one_group)[:, 0], return_index=True, return_inverse=True)
    originals = np.arange(len(source))
    copies = np.flatnonzero(firsts[keys] != originals)
    # Unequal rows may have one key.
    copies = copies[source.paired(copies, source, firsts[keys[copies]]) == 0]
    originals[copies] = firsts[keys[copies]]
    return originals


class Linkage:
    """Some rows, and how they are compared. A thin row joins no group, and is not in the tree."""

    def __init__(self, data: ExactRows, skip_missing: bool | None) -> None:
        self._data = data
        self._skips = must_skip(skip_missing, data)
        self._is_thin = np.zeros(len(data), bool)
        if self._skips:
            calls = Calls.of(data)
            calls.name_thin_rows(data.row_names, "so it stays in a group of its own")
            self._is_thin[calls.thin] = True

    def tree(self) -> tuple[Edges, str]:
        """Return the edges of the minimum spanning tree, and its Newick text."""
        kept = np.flatnonzero(~self._is_thin)
        edges = spanning_tree(self._data.take(kept) if self._is_thin.any() else self._data, self._skips)
        text = newick(edges, [name_of(self._data.row_names, row) for row in kept.tolist()])
        return Edges(kept[edges.firsts], kept[edges.seconds], edges.distances), text

    def _join_near_rows(self, groups: Groups, radius: float) -> None:
        """Pairs are used as they are found, and none is kept."""
        source = exact_source(self._data, skips=self._skips)
        originals = _originals(source)
        is_copy = (originals != np.arange(len(source))) & ~self._is_thin
        groups.join(originals[is_copy], np.flatnonzero(is_copy), np.zeros(is_copy.sum(), np.float32))
        numbers = source.alike_order()
        numbers = numbers[~(is_copy | self._is_thin)[numbers]]
        rows = Segments(source.take(numbers))

        def join(first_own: int, pairs: Pairs) -> None:
            groups.join(numbers[first_own + pairs.queries], numbers[pairs.rows], pairs.distances)

        with progress("Linking") as update:
            for own in split_range(len(rows), _ROWS_AT_A_TIME):
                each_near_pair(rows, rows.take(own), radius, partial(join, own.start), own.start)
                update(own.stop / len(rows))

    def links(self, thresholds: Sequence[float], earlier: EarlierGroups | None, with_tree: bool = False) -> Links:
        if earlier is not None:
            earlier.match(self._data)
        groups = Groups(len(self._data), thresholds)
        text = None
        if with_tree:
            edges, text = self.tree()
            groups.join(*edges)
        else:
            self._join_near_rows(groups, max(thresholds))
        links = Links(groups.labels(), [], [], text)
        for threshold, labels in zip(thresholds, links.labels.T, strict=True):
            sizes = np.bincount(labels)
            counts = f"groups: {len(sizes):,}; of several rows: {(sizes > 1).sum():,}; largest: {sizes.max():,}"
            names, changes = (labels + 1, []) if earlier is None else earlier.names_at(threshold, labels.tolist())
            for sentence in (f"At {threshold}, {counts}.", *changes):
                tell(sentence)
            links.names.append(names)
            links.changes.extend(changes)
        return links

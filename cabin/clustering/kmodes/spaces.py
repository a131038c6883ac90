"""The two kinds of rows that k-modes clusters. Each gives it the same few operations."""

from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from cabin.clustering.kmodes import steps
from cabin.data import elements
from cabin.data.rows import Rows, stack_rows
from cabin.kernels.planes import as_words
from cabin.kernels.threads import over_ranges
from cabin.sketches.sketches import Sketches


class Space(Protocol):
    """A centre is an array whose meaning is the space's own."""

    n_rows: int

    def row(self, number: int) -> np.ndarray:
        """A row as a centre."""

    def assign(self, centres: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Each row's nearest centre, the first of any that tie, and its distance."""

    def modes(self, labels: np.ndarray, n_clusters: int) -> list[np.ndarray]:
        """The mode of each cluster."""

    def agreements(self) -> np.ndarray:
        """For each row, the sum over attributes of the number of rows that have the same value."""

    def as_row_set(self, centres: list[np.ndarray]) -> Any:
        """``Rows`` or ``Sketches``, whichever is being clustered."""


class BitSpace:
    """Centres are rows of words."""

    def __init__(self, sketches: Sketches, centres: Sketches | None) -> None:
        self._sketches = sketches
        self._side_bytes = sketches.recipe.side_bytes
        self.n_rows = len(sketches)
        self._with_centres = as_words(
            (sketches if centres is None else sketches + centres).packed[:, self._side_bytes :]
        )
        self._words = self._with_centres[: self.n_rows]
        self._n_bits = sketches.n_bits - 8 * self._side_bytes
        self._labels = np.empty(0, np.int32)
        self._counts = np.empty((0, 0), np.int32)

    def row(self, number: int) -> np.ndarray:
        return self._with_centres[number]

    def assign(self, centres: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        labels, distances = np.empty((2, self.n_rows), np.int32)
        arguments = (self._words, np.array(centres), labels, distances)
        work = self._words.size * len(centres) / 4
        over_ranges(lambda *part: steps.nearest_bit_centres(*arguments, *part), self.n_rows, work)
        return labels, distances

    def _count_bits(self, labels: np.ndarray, n_clusters: int) -> np.ndarray:
        """Counts are kept between calls, so that only the rows that moved cost anything."""
        n_words = self._words.shape[1]
        if len(self._counts) != n_clusters:
            self._labels = np.full(self.n_rows, -1, np.int32)
            self._counts = np.zeros((n_clusters, 64 * n_words), np.int32)
        arguments = (self._words, self._labels, labels, self._counts)
        work = 4 * n_words * np.count_nonzero(self._labels != labels)
        over_ranges(lambda *part: steps.move_bit_counts(*arguments, *part), n_words, work)
        self._labels = labels.copy()
        return self._counts

    def modes(self, labels: np.ndarray, n_clusters: int) -> list[np.ndarray]:
        majority = self._count_bits(labels, n_clusters) > np.bincount(labels, minlength=n_clusters)[:, None] // 2
        return list(np.packbits(majority, axis=1, bitorder="little").view(np.uint64))

    def agreements(self) -> np.ndarray:
        ones = self._count_bits(np.zeros(self.n_rows, np.int32), 1)[0].astype(np.int64)
        all_zero = self._n_bits * self.n_rows - ones.sum()
        return all_zero + steps.sum_over_bits(self._words, 2 * ones - self.n_rows)

    def as_row_set(self, centres: list[np.ndarray]) -> Sketches:
        """Side values take no part in the clustering: a centre gets those of its nearest row."""
        packed = self._sketches.packed
        skipped = self._side_bytes
        bits = np.array(centres).view(np.uint8)[:, : packed.shape[1] - skipped]
        nearest = [int(self.assign([centre])[1].argmin()) if skipped else 0 for centre in centres]
        return replace(self._sketches, packed=np.hstack([packed[nearest, :skipped], bits]), row_names=None)


class ElementSpace:
    """Centres are the numbers of their (attribute, category) pairs."""

    def __init__(self, rows: Rows, centres: Rows | None) -> None:
        self.n_rows = len(rows)
        rows = rows if centres is None else stack_rows([rows, centres])
        self._indptr = rows.indptr
        self._like = rows.take(np.arange(0))
        self._numbers, _, self._entries = elements.number_elements(rows.attributes, rows.categories)
        self._parents = self._entries[:, elements.PARENT].astype(np.int32)
        self._categories = self._entries[:, elements.CATEGORY].copy()

    def row(self, number: int) -> np.ndarray:
        return self._numbers[self._indptr[number] : self._indptr[number + 1]]

    def assign(self, centres: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        # Modes are sparse, so most values meet no centre's attribute and need no gains.
        in_a_centre = np.zeros(len(self._parents), bool)
        in_a_centre[self._parents[np.concatenate(centres)]] = True
        relevant = np.flatnonzero(in_a_centre[self._parents])
        lines = np.zeros(len(self._parents), np.int32)
        lines[relevant] = np.arange(1, len(relevant) + 1)
        gains = np.zeros((len(relevant) + 1, len(centres)), np.int8)
        for number, pairs in enumerate(centres):
            gains[lines[self._parents[pairs]], number] = 1
        gains[1:] = gains[lines[self._parents[relevant]]]
        for number, pairs in enumerate(centres):
            gains[lines[pairs], number] = 2

        labels, distances = np.empty((2, self.n_rows), np.int32)
        sizes = np.array([len(pairs) for pairs in centres])
        arguments = (self._indptr, self._numbers, lines, gains, sizes, labels, distances)
        over_ranges(lambda *part: steps.nearest_element_centres(*arguments, *part), self.n_rows, len(self._numbers))
        return labels, distances

    def modes(self, labels: np.ndarray, n_clusters: int) -> list[np.ndarray]:
        data = (self._indptr, self._numbers, self._parents, self._categories)

        def of_clusters(start: int, stop: int) -> list[np.ndarray]:
            return [elements.element_mode(*data, np.flatnonzero(labels == cluster)) for cluster in range(start, stop)]

        return [mode for part in over_ranges(of_clusters, n_clusters, len(self._numbers)) for mode in part]

    def agreements(self) -> np.ndarray:
        counts = elements.count_elements(self._numbers, self._entries)
        all_missing = float(self._like.n_columns) * self.n_rows - len(self._numbers)
        changes = np.concatenate([[0], np.cumsum((counts + counts[self._parents] - self.n_rows)[self._numbers])])
        return all_missing + np.diff(changes[self._indptr])

    def as_row_set(self, centres: list[np.ndarray]) -> Rows:
        attributes = self._entries[:, elements.ATTRIBUTE]
        pairs = np.concatenate([centre[np.argsort(attributes[centre])] for centre in centres])
        indptr = np.cumsum([0, *map(len, centres)])
        values = {"attributes": attributes[pairs], "categories": self._categories[pairs]}
        return replace(self._like, indptr=indptr, **values, row_names=None)

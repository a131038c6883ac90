"""Sparse categorical rows as a source of exact distances."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cabin.data.reference import NO_REFERENCE, commonest_values, departures
from cabin.data.rows import Rows, stack_rows
from cabin.distances.source import DistanceSource, Tiles
from cabin.exact.filtered.grouping import MOST_ROWS
from cabin.exact.inverted import InvertedIndex
from cabin.kernels.jit import plain_kernel
from cabin.kernels.threads import over_ranges

_ROWS_FOR_REFERENCE = 24
_LENGTH_TO_MIRROR = 300
# A value's two elements in lists or planes, and its share of the table of elements.
_TILE_BYTES_A_VALUE = 24


def spaced_sample(n_rows: int) -> np.ndarray:
    """The few rows by which data is judged: none, if there are too few for it to matter."""
    if n_rows < 2 * _ROWS_FOR_REFERENCE:
        return np.arange(0)
    return np.arange(0, n_rows, n_rows // _ROWS_FOR_REFERENCE)


def useful_reference(sample: Rows) -> np.ndarray:
    """The modes, if departing from them leaves much less to index."""
    if not len(sample):
        return NO_REFERENCE
    reference = commonest_values(sample)
    return reference if len(departures(sample, reference).attributes) < 0.7 * len(sample.attributes) else NO_REFERENCE


@dataclass(frozen=True)
class ExactSource(DistanceSource):
    # Departures from the reference, which change no distance.
    rows: Rows
    reference: np.ndarray

    dtype = np.int32
    queries_at_a_time = 64
    # Longer lists of rare elements would be slow to search for a block's part of them.
    rows_at_a_time = 2**16
    rows_a_segment = MOST_ROWS
    blockwise = "for start in range(0, X.shape[0], 1000): block = cabin.hamming(X[start:start + 1000], X)"

    @classmethod
    def of(cls, rows: Rows) -> "ExactSource":
        reference = useful_reference(rows.take(spaced_sample(len(rows))))
        return cls(departures(rows, reference), reference)

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: slice | np.ndarray) -> Self:
        return replace(self, rows=self.rows.take(rows))

    def joined(self, others: Sequence[Self]) -> Self:
        return replace(self, rows=stack_rows([self.rows, *(other.rows for other in others)]))

    def norms(self) -> np.ndarray:
        return self.rows.lengths.astype(np.float32)

    def tiles(self, order: np.ndarray | None) -> Tiles:
        return InvertedIndex(self.rows, order)

    @property
    def tile_bytes(self) -> int:
        return _TILE_BYTES_A_VALUE * len(self.rows.attributes) + 8 * len(self)

    @property
    def repays_mirroring(self) -> bool:
        return len(self.rows.attributes) > _LENGTH_TO_MIRROR * len(self)

    def paired(self, rows: np.ndarray, queries: Self, asking: np.ndarray) -> np.ndarray:
        out = np.empty(len(rows), np.int32)
        own = self.rows
        theirs = queries.rows
        arguments = (
            *(own.indptr, own.attributes, own.categories, rows),
            *(theirs.indptr, theirs.attributes, theirs.categories, asking),
        )
        over_ranges(lambda *part: _paired_distances(*arguments, out, *part), len(out), 100 * len(out))
        return out


@plain_kernel
def _paired_distances(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, rows: np.ndarray,
    other_indptr: np.ndarray, other_attributes: np.ndarray, other_categories: np.ndarray, other_rows: np.ndarray,
    out: np.ndarray, start: int, stop: int,
) -> None:  # fmt: skip
    """The Hamming distance between ``rows[i]`` of one matrix and ``other_rows[i]`` of another."""
    for pair in range(start, stop):
        at = indptr[rows[pair]]
        last = indptr[rows[pair] + 1]
        other = other_indptr[other_rows[pair]]
        other_last = other_indptr[other_rows[pair] + 1]
        distance = last - at + other_last - other
        while at < last and other < other_last:
            own = attributes[np.uint64(at)]
            theirs = other_attributes[np.uint64(other)]
            distance -= (own == theirs) * (1 + (categories[np.uint64(at)] == other_categories[np.uint64(other)]))
            at = at + (own <= theirs)
            other = other + (theirs <= own)
        out[pair] = distance

"""Rows as tiles of bits, from which the elements that they share with a query can be counted, or overcounted.

A tile holds 512 rows. It is made of *planes*: 512 bits, which say which of the rows have some element (see
``data.elements``). To keep a tile small enough for the cache, rare elements share a plane. The count of a query's
planes that a row has is then never below the number of shared elements, and is seldom much above it.
"""

from typing import NamedTuple

import numpy as np

from cabin.data import elements
from cabin.data.rows import Rows
from cabin.kernels.jit import kernel
from cabin.kernels.planes import PLANE_GROUP, aligned_zeros
from cabin.kernels.threads import over_ranges
from cabin.kernels.wide import LINE_BITS, LINE_BYTES, LINE_WORDS

# A plane may be set for about this share of the rows beyond those that have the element.
_OVERCOUNTED = 1 / 96
# The columns of ``Asking.lists``.
START, N_DOUBLES, N_SINGLES = range(3)
# The columns of ``BitTiles.ranges``.
SHORTEST, LONGEST, DIVISOR = range(3)
_PLANE_BITS = 16


class Numbered(NamedTuple):
    """Rows whose values are the numbers of their elements."""

    indptr: np.ndarray
    numbers: np.ndarray
    # What each row adds to the divisor of a relative distance. Zeros give plain distances.
    divisors: np.ndarray
    # The table of ``data.elements``, and for each element its attribute's number, its count of rows and its plane.
    slots: np.ndarray
    entries: np.ndarray
    parents: np.ndarray
    counts: np.ndarray
    planes: np.ndarray


class BitTiles(NamedTuple):
    # A line for each tile. Its last plane is blank.
    bits: np.ndarray
    # The row at each position, and its length and divisor. Within a tile, the rows are in order of length.
    order: np.ndarray
    lengths: np.ndarray
    divisors: np.ndarray
    # As float32, for each tile and each of its words of 64 rows.
    shortest: np.ndarray
    largest_divisors: np.ndarray
    # For each tile: its least and greatest length, and its largest divisor.
    ranges: np.ndarray


class Asking(NamedTuple):
    """Queries, numbered as some rows are."""

    indptr: np.ndarray
    numbers: np.ndarray
    divisors: np.ndarray
    # Each query has two lists of planes, rarest first and padded to whole groups. Those of the first count twice.
    planes: np.ndarray
    lists: np.ndarray


def read_only(*arrays: np.ndarray) -> list[np.ndarray]:
    """Views that are like mapped arrays, so that one compiled kernel serves both."""
    views = [array.view(np.ndarray) for array in arrays]
    for view in views:
        view.flags.writeable = False
    return views


def share_planes(counts: np.ndarray, parents: np.ndarray, spare_rows: float) -> np.ndarray:
    """A plane for each element, rarest first, that is set in about ``spare_rows`` rows more than the element."""
    # A category that nearly always goes with its attribute takes the attribute's plane.
    stands_alone = (parents == np.arange(len(parents))) | (counts[parents] - counts > spare_rows)
    alone = np.flatnonzero(stands_alone)
    alone = alone[np.argsort(counts[alone], kind="stable")]
    loads = np.minimum(counts[alone] / spare_rows, 1)
    planes = np.zeros(len(counts), np.int32)
    planes[alone] = np.ceil(np.cumsum(loads)) - 1
    return np.where(stands_alone, planes, planes[parents])


def number_rows(rows: Rows, divisors: np.ndarray) -> Numbered:
    numbers, slots, entries = elements.number_elements(rows.attributes, rows.categories)
    counts = elements.count_elements(numbers, entries)
    parents = entries[:, elements.PARENT].astype(np.int32)
    planes = share_planes(counts, parents, max(len(rows) * _OVERCOUNTED, 1))
    indptr = rows.indptr.astype(np.int64, copy=False)
    return Numbered(*read_only(indptr, numbers, divisors, slots, entries, parents, counts, planes))


def lay_out(rows: Numbered, order: np.ndarray) -> BitTiles:
    """``order`` says which rows go into which tile."""
    n_tiles = -(-len(order) // LINE_BITS)
    lengths = np.diff(rows.indptr)
    order = order[np.argsort(np.arange(len(order)) // LINE_BITS << 32 | lengths[order], kind="stable")].astype(np.int32)
    bits = aligned_zeros(n_tiles * (int(rows.planes.max(initial=0)) + 2) * LINE_BYTES).reshape(n_tiles, -1)
    over_ranges(lambda *part: _set_bits(rows, order, bits, *part), n_tiles, len(rows.numbers))
    # The last row stands in for any that the last tile lacks.
    by_word = np.pad(order, (0, -len(order) % LINE_BITS), "edge").reshape(n_tiles, LINE_WORDS, -1)
    shortest = lengths[by_word[:, :, 0]].astype(np.float32)
    largest = rows.divisors[by_word].max(axis=2)
    ranges = np.stack([shortest[:, 0], lengths[by_word[:, -1, -1]], largest.max(axis=1)], axis=1).astype(np.float32)
    of_rows = (order, lengths[order].astype(np.int32), rows.divisors[order])
    return BitTiles(*read_only(bits, *of_rows, shortest, largest, ranges))


@kernel
def _set_bits(rows: Numbered, order: np.ndarray, bits: np.ndarray, start: int, stop: int) -> None:
    indptr = rows.indptr
    numbers = rows.numbers
    parents = rows.parents
    planes = rows.planes
    for position in range(start * LINE_BITS, min(stop * LINE_BITS, len(order))):
        tile = bits[position // LINE_BITS]
        byte = position % LINE_BITS // 8
        bit = 1 << position % 8
        for at in range(np.uint64(indptr[order[position]]), np.uint64(indptr[order[position] + 1])):
            pair = np.uint64(numbers[at])
            tile[np.uint64(planes[pair] * LINE_BYTES + byte)] |= bit
            tile[np.uint64(planes[np.uint64(parents[pair])] * LINE_BYTES + byte)] |= bit


def prepare(queries: Rows, divisors: np.ndarray, rows: Numbered, tiles: BitTiles) -> Asking:
    """For fewer than 2¹⁵ queries."""
    numbers = elements.look_up(queries.attributes, queries.categories, rows.slots, rows.entries)
    indptr = queries.indptr.astype(np.int64, copy=False)
    blank = tiles.bits.shape[1] // LINE_BYTES - 1
    keys, lists = _list_planes(indptr, numbers, rows.parents, rows.planes, blank)
    keys.sort()
    return Asking(indptr, numbers, divisors, keys.astype(np.uint16), lists)


@kernel
def _list_planes(
    indptr: np.ndarray, numbers: np.ndarray, parents: np.ndarray, planes: np.ndarray, blank: int
) -> tuple[np.ndarray, np.ndarray]:
    """(each plane with the number of its list above it, so that one sort orders them all; ``Asking.lists``)."""
    lists = np.zeros((len(indptr) - 1, 3), np.int64)
    keys = np.empty(2 * len(numbers) + 2 * PLANE_GROUP * len(lists), np.uint32)
    n_keys = 0
    for query in range(len(lists)):
        doubles = 2 * query << _PLANE_BITS
        singles = 2 * query + 1 << _PLANE_BITS
        start = n_keys
        n_doubles = 0
        for element in numbers[indptr[query] : indptr[query + 1]]:
            if element < 0:
                continue
            parent = parents[element]
            if parent != element and planes[parent] == planes[element]:
                keys[n_keys] = doubles | planes[element]
                n_doubles += 1
            else:
                if parent != element:
                    keys[n_keys] = singles | planes[parent]
                    n_keys += 1
                keys[n_keys] = singles | planes[element]
            n_keys += 1
        n_singles = n_keys - start - n_doubles
        lists[query, START] = start
        lists[query, N_DOUBLES] = n_doubles
        lists[query, N_SINGLES] = n_singles
        for number, size in ((doubles, n_doubles), (singles, n_singles)):
            for _ in range(-size % PLANE_GROUP):
                keys[n_keys] = number | blank
                n_keys += 1
    return keys[:n_keys], lists

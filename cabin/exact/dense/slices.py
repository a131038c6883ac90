"""Compare whole rows, 64 columns at a time.

A row's numbers are cut into *slices*: for each 64 columns, a word for each bit of the numbers, and a last word that
says which columns count. Rows differ where any slice does. The words of eight rows lie side by side.
"""

from typing import Any

import numpy as np

from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import add_popcounts, load, repeat, store
from cabin.kernels.planes import TILE_ROWS

BLOCK_ROWS = 8


@kernel
def slice_rows(cells: np.ndarray, order: np.ndarray, skips: bool, out: np.ndarray) -> None:
    """``out`` is blocks × words × slices × rows of a block."""
    n_bits, side_by_side = out.shape[2] - 1, out.shape[3]
    for position in range(len(order)):
        block, lane = out[position // side_by_side], position % side_by_side
        for word in range(len(block)):
            numbers, present = cells[order[position], 64 * word :], np.uint64(0)
            for bit in range(n_bits):
                bits = np.uint64(0)
                for column in range(64):
                    bits |= (np.uint64(numbers[column]) >> np.uint64(bit) & np.uint64(1)) << np.uint64(column)
                block[word, bit, lane], present = bits, present | bits
            block[word, n_bits, lane] = present if skips else ~np.uint64(0)


@inline
def _or_differences(so_far: Any, low: Any, high: Any, word: np.uint64) -> Any:
    return so_far[0] | (low ^ repeat(word)), so_far[1] | (high ^ repeat(word))


@inline
def _add_counted(totals: Any, differing: Any, low: Any, high: Any, word: np.uint64) -> Any:
    counted = repeat(word)
    return add_popcounts(totals[0], differing[0] & low & counted), add_popcounts(
        totals[1], differing[1] & high & counted
    )


@inline
def _compare_four(
    a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray, block: np.ndarray, n_slices: int, out: np.ndarray
) -> None:
    """Four queries with a block, so that each vector that is loaded is used four times."""
    zeros = (repeat(0), repeat(0))
    to_a = to_b = to_c = to_d = zeros
    for first in range(0, len(a), n_slices):
        in_a = in_b = in_c = in_d = zeros
        last = np.uint64(first + n_slices - 1)
        for at in range(np.uint64(first), last):
            low, high = load(block, 2 * np.int64(at)), load(block, 2 * np.int64(at) + 1)
            in_a, in_b = _or_differences(in_a, low, high, a[at]), _or_differences(in_b, low, high, b[at])
            in_c, in_d = _or_differences(in_c, low, high, c[at]), _or_differences(in_d, low, high, d[at])
        low, high = load(block, 2 * np.int64(last)), load(block, 2 * np.int64(last) + 1)
        to_a, to_b = _add_counted(to_a, in_a, low, high, a[last]), _add_counted(to_b, in_b, low, high, b[last])
        to_c, to_d = _add_counted(to_c, in_c, low, high, c[last]), _add_counted(to_d, in_d, low, high, d[last])
    for number, totals in enumerate(to_a + to_b + to_c + to_d):
        store(out, number, totals)


@kernel
def fill_in_full(
    queries: np.ndarray, blocks: np.ndarray, n_slices: int, n_rows: int, least_reach: float, first_tile: int,
    reach: np.ndarray, out: np.ndarray, first_column: int,
) -> None:  # fmt: skip
    """Where the reach is above the least. A query and a block are each one line of words."""
    asking, counts = np.empty(len(reach) + 3, np.int64), np.empty((4, BLOCK_ROWS), np.int64)
    for number in range(reach.shape[1]):
        top, n_asking = (first_tile + number) * TILE_ROWS, 0
        for query in range(len(reach)):
            if reach[query, number] > least_reach:
                # The last four are filled up with the last query.
                asking[n_asking : n_asking + 4] = query
                n_asking += 1
        for row in range(top, min(top + TILE_ROWS, n_rows), BLOCK_ROWS):
            block, column = blocks[row // BLOCK_ROWS], first_column + number * TILE_ROWS + row - top
            for first in range(0, n_asking, 4):
                a, b, c, d = asking[first], asking[first + 1], asking[first + 2], asking[first + 3]
                _compare_four(queries[a], queries[b], queries[c], queries[d], block, n_slices, counts)
                for member in range(4):
                    distances = out[asking[first + member], column:]
                    for offset in range(min(BLOCK_ROWS, n_rows - row)):
                        distances[offset] = counts[member, offset]

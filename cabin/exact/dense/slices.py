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
    n_bits = out.shape[2] - 1
    side_by_side = out.shape[3]
    for position in range(len(order)):
        block = out[position // side_by_side]
        lane = position % side_by_side
        for word in range(len(block)):
            numbers = cells[order[position], 64 * word :]
            present = np.uint64(0)
            for bit in range(n_bits):
                bits = np.uint64(0)
                for column in range(64):
                    bits |= (np.uint64(numbers[column]) >> np.uint64(bit) & np.uint64(1)) << np.uint64(column)
                block[word, bit, lane] = bits
                present = present | bits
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
            low = load(block, 2 * np.int64(at))
            high = load(block, 2 * np.int64(at) + 1)
            in_a = _or_differences(in_a, low, high, a[at])
            in_b = _or_differences(in_b, low, high, b[at])
            in_c = _or_differences(in_c, low, high, c[at])
            in_d = _or_differences(in_d, low, high, d[at])
        low = load(block, 2 * np.int64(last))
        high = load(block, 2 * np.int64(last) + 1)
        to_a = _add_counted(to_a, in_a, low, high, a[last])
        to_b = _add_counted(to_b, in_b, low, high, b[last])
        to_c = _add_counted(to_c, in_c, low, high, c[last])
        to_d = _add_counted(to_d, in_d, low, high, d[last])
    for number, totals in enumerate(to_a + to_b + to_c + to_d):
        store(out, number, totals)


@kernel
def fill_in_full(
    queries: np.ndarray, blocks: np.ndarray, n_slices: int, n_rows: int, least_reach: float, first_tile: int,
    reach: np.ndarray, out: np.ndarray, first_column: int,
) -> None:  # fmt: skip
    """Where the reach is above the least. A query and a block are each one line of words."""
    asking = np.empty(len(reach) + 3, np.int64)
    counts = np.empty((4, BLOCK_ROWS), np.int64)
    for number in range(reach.shape[1]):
        top = (first_tile + number) * TILE_ROWS
        n_asking = 0
        for query in range(len(reach)):
            if reach[query, number] > least_reach:
                # The last four are filled up with the last query.
                asking[n_asking : n_asking + 4] = query
                n_asking += 1
        for row in range(top, min(top + TILE_ROWS, n_rows), BLOCK_ROWS):
            block = blocks[row // BLOCK_ROWS]
            column = first_column + number * TILE_ROWS + row - top
            for first in range(0, n_asking, 4):
                a = asking[first]
                b = asking[first + 1]
                c = asking[first + 2]
                d = asking[first + 3]
                _compare_four(queries[a], queries[b], queries[c], queries[d], block, n_slices, counts)
                for member in range(4):
                    distances = out[asking[first + member], column:]
                    for offset in range(min(BLOCK_ROWS, n_rows - row)):
                        distances[offset] = counts[member, offset]

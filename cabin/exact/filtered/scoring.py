"""Take queries through tiles of bits, and keep each one's nearest rows.

To be nearer than a query's k-th neighbour so far, a row must share some number of elements with it. There are three
ever dearer tests of that: a count of the query's rarest planes alone, as if the row had all the others; a count of
all its planes; and the row's true distance.

Planes are added up for 512 rows at once. Their *counts* are nine lines of 512 bits. The first eight are the binary
digits of each row's count, lowest first. The last marks the rows whose count went past 255.
"""

from typing import Any, NamedTuple

import numpy as np

from cabin.distances.selection import is_farther, replace_farthest
from cabin.exact.filtered.tiles import (
    DIVISOR,
    LONGEST,
    N_DOUBLES,
    N_SINGLES,
    SHORTEST,
    START,
    Asking,
    BitTiles,
    Numbered,
)
from cabin.kernels.jit import inline, kernel
from cabin.kernels.lanes import LANE_BYTES, add_three, has_set_bit, lowest_set_bit, majority, prefetch
from cabin.kernels.planes import PLANE_GROUP
from cabin.kernels.wide import LINE_BITS, LINE_BYTES, LINE_WORDS, fill_line, less_scaled, load_line, store_line

_N_DIGITS = 8
_MOST_COUNTED = 255
# More than single precision can round away.
_SLACK = np.float32(1 + 1e-5)
_1 = np.float32(1)
# Each query learns how many planes its first test needs, in steps of an eighth of a plane. A tile that the test rules
# out takes a step off, and one that it lets through in vain adds six. So about one tile in seven gets through in vain.
_STEP_BITS = 3
_STEPS_IN_VAIN = 6
_MANY_QUERIES = 32
_LANES_A_LINE = LINE_BYTES // LANE_BYTES


class Found(NamedTuple):
    """Holds what each query has found so far."""

    # Heaps, as in ``distances.selection``.
    distances: np.ndarray
    indices: np.ndarray
    first_test_steps: np.ndarray
    # How many more rows it may compare in full. At 0 it is given up.
    checks_left: np.ndarray


class Visits(NamedTuple):
    """The queries ``queries[starts[i]:stops[i]]`` go to tile ``tiles[i]``."""

    tiles: np.ndarray
    starts: np.ndarray
    stops: np.ndarray
    queries: np.ndarray


@inline
def _add_two_planes(tile: np.ndarray, planes: np.ndarray, at: int, ones: Any) -> tuple[Any, Any]:
    return add_three(load_line(tile, planes[np.uint64(at)]), load_line(tile, planes[np.uint64(at + 1)]), ones)


@inline
def _add_group(tile: np.ndarray, planes: np.ndarray, at: int, ones: Any, twos: Any, fours: Any) -> Any:
    """Add eight planes to three digits, and return the carry and the new digits."""
    first, ones = _add_two_planes(tile, planes, at, ones)
    second, ones = _add_two_planes(tile, planes, at + 2, ones)
    left, twos = add_three(first, second, twos)
    first, ones = _add_two_planes(tile, planes, at + 4, ones)
    second, ones = _add_two_planes(tile, planes, at + 6, ones)
    right, twos = add_three(first, second, twos)
    carry, fours = add_three(left, right, fours)
    return carry, ones, twos, fours


@inline
def _count_planes(tile: np.ndarray, planes: np.ndarray, start: int, singles: int, stop: int) -> Any:
    """Add up ``planes[start:stop]``. Those before ``singles`` count twice."""
    c1 = c2 = c4 = c8 = c16 = c32 = c64 = c128 = past = fill_line(0)
    for at in range(start, min(singles, stop), PLANE_GROUP):
        carry, c2, c4, c8 = _add_group(tile, planes, at, c2, c4, c8)
        carry, c16 = carry & c16, carry ^ c16
        carry, c32 = carry & c32, carry ^ c32
        carry, c64 = carry & c64, carry ^ c64
        past = past | (carry & c128)
        c128 = carry ^ c128
    for at in range(singles, stop, PLANE_GROUP):
        carry, c1, c2, c4 = _add_group(tile, planes, at, c1, c2, c4)
        carry, c8 = carry & c8, carry ^ c8
        carry, c16 = carry & c16, carry ^ c16
        carry, c32 = carry & c32, carry ^ c32
        carry, c64 = carry & c64, carry ^ c64
        past = past | (carry & c128)
        c128 = carry ^ c128
    return c1, c2, c4, c8, c16, c32, c64, c128, past


@inline
def _where_set(numbers: Any, digit: int) -> Any:
    """Give words of all ones where a number has this binary digit."""
    return numbers << fill_line(63 - digit) >> fill_line(63)


@inline
def _at_least(counts: Any, wanted: Any) -> Any:
    """Mark the rows that may have reached their word of ``wanted``. They carry if 256 − wanted is added."""
    c1, c2, c4, c8, c16, c32, c64, c128, past = counts
    lacking = fill_line(_MOST_COUNTED) - wanted
    carry = c1 | _where_set(lacking, 0)
    carry = majority(c2, carry, _where_set(lacking, 1))
    carry = majority(c4, carry, _where_set(lacking, 2))
    carry = majority(c8, carry, _where_set(lacking, 3))
    carry = majority(c16, carry, _where_set(lacking, 4))
    carry = majority(c32, carry, _where_set(lacking, 5))
    carry = majority(c64, carry, _where_set(lacking, 6))
    return past | majority(c128, carry, _where_set(lacking, 7))


@inline
def _store_digits(counts: Any, out: np.ndarray) -> None:
    for digit, line in enumerate(counts):
        store_line(out, digit, line)


@inline
def _padded(n_planes: int) -> int:
    return (n_planes + PLANE_GROUP - 1) & -PLANE_GROUP


@inline
def _lists(asking: Asking, query: np.uint64) -> tuple[int, int, int]:
    """Say where the query's first list of planes starts, where its second does, and where that ends."""
    start = asking.lists[query, START]
    singles = start + _padded(asking.lists[query, N_DOUBLES])
    return start, singles, singles + _padded(asking.lists[query, N_SINGLES])


@inline
def _length(asking: Asking, query: np.uint64) -> int:
    return asking.indptr[query + np.uint64(1)] - asking.indptr[query]


@inline
def _is_in_reach(tiles: BitTiles, tile: int, asking: Asking, query: np.uint64, limit: np.float32) -> bool:
    """Say whether the lengths alone allow a row of the tile to be within the limit."""
    length = np.float32(_length(asking, query))
    ranges = tiles.ranges[np.uint64(tile)]
    gap = max(ranges[SHORTEST] - length, length - ranges[LONGEST])
    divisor = asking.divisors[query] + ranges[DIVISOR]
    return gap <= _SLACK * limit * max(divisor, _1)


@inline
def _needed(tiles: BitTiles, tile: int, asking: Asking, query: np.uint64, limit: np.float32, granted: int) -> Any:
    """Give each word of the tile the fewest elements, beyond those granted, that a row within the limit shares."""
    length = np.float32(_length(asking, query) - granted)
    divisor = max(asking.divisors[query], _1)
    return less_scaled(tile, tiles.shortest, length, _SLACK * limit, tiles.largest_divisors, divisor)


@inline
def _mark_elements(rows: Numbered, asking: Asking, query: np.uint64, marks: np.ndarray, mark: int) -> None:
    for element in asking.numbers[asking.indptr[query] : asking.indptr[query + np.uint64(1)]]:
        if element >= 0:
            marks[np.uint64(element)] = marks[np.uint64(rows.parents[np.uint64(element)])] = mark


@inline
def _count_marked(rows: Numbered, row: int, marks: np.ndarray, most: int) -> int:
    count = 0
    for at in range(np.uint64(rows.indptr[row]), np.uint64(rows.indptr[row + 1])):
        pair = np.uint64(rows.numbers[at])
        count += np.int64(marks[pair]) + np.int64(marks[np.uint64(rows.parents[pair])])
        # It also keeps the loop from being vectorised, which is slower for lookups.
        if count == most:
            break
    return count


@inline
def _take_best(left: Any, digits: np.ndarray, best: np.ndarray) -> int:
    """Write to ``best`` those of the rows ``left`` that have the highest count, and return that count."""
    past = left & load_line(digits, _N_DIGITS)
    if has_set_bit(past):
        store_line(best, 0, past)
        return _MOST_COUNTED + 1
    count = 0
    for digit in range(_N_DIGITS - 1, -1, -1):
        having = left & load_line(digits, digit)
        if has_set_bit(having):
            left = having
            count = count | 1 << digit
    store_line(best, 0, left)
    return count


@inline
def _check_tile(
    rows: Numbered, tiles: BitTiles, tile: int, asking: Asking, query: np.uint64, found: Found, scratch: tuple
) -> bool:
    """Make the second and third tests, and say whether any row passed the second."""
    heap = found.distances[query]
    members = found.indices[query]
    counts = _count_planes(tiles.bits[tile], asking.planes, *_lists(asking, query))
    left = _at_least(counts, _needed(tiles, tile, asking, query, heap[0], 0))
    if not has_set_bit(left):
        return False
    digits, best, marks = scratch
    _store_digits(counts, digits)
    length = _length(asking, query)
    is_marked = False
    # The likeliest rows go first, since each that is kept rules others out.
    while has_set_bit(left):
        count = _take_best(left, digits, best)
        most_shared = count if count <= _MOST_COUNTED else 2 * length
        for word in range(LINE_WORDS):
            bits = best[word]
            while bits:
                position = tile * LINE_BITS + 64 * word + lowest_set_bit(bits)
                bits = bits & bits - np.uint64(1)
                if position >= len(tiles.order):
                    break
                row = tiles.order[position]
                lengths = length + tiles.lengths[position]
                divisor = max(asking.divisors[query] + tiles.divisors[position], _1)
                if not is_farther(heap[0], members[0], np.float32(lengths - most_shared) / divisor, row):
                    continue
                if not is_marked:
                    _mark_elements(rows, asking, query, marks, 1)
                    is_marked = True
                distance = np.float32(lengths - _count_marked(rows, row, marks, most_shared)) / divisor
                found.checks_left[query] -= 1
                if is_farther(heap[0], members[0], distance, row):
                    replace_farthest(heap, members, distance, row)
        left = (left ^ load_line(best, 0)) & _at_least(counts, _needed(tiles, tile, asking, query, heap[0], 0))
    if is_marked:
        _mark_elements(rows, asking, query, marks, 0)
    return True


@inline
def _passes_first_test(tiles: BitTiles, tile: int, asking: Asking, query: np.uint64, found: Found) -> bool:
    limit = found.distances[query, 0]
    steps = found.first_test_steps[query]
    if not _is_in_reach(tiles, tile, asking, query, limit) or found.checks_left[query] <= 0:
        return False
    start, singles, end = _lists(asking, query)
    stop = min(start + _padded(steps >> _STEP_BITS), end)
    doubles_left = max(asking.lists[query, N_DOUBLES] - (stop - start), 0)
    singles_left = max(asking.lists[query, N_SINGLES] - max(stop - singles, 0), 0)
    needed = _needed(tiles, tile, asking, query, limit, 2 * doubles_left + singles_left)
    passes = has_set_bit(
        _at_least(_count_planes(tiles.bits[np.uint64(tile)], asking.planes, start, singles, stop), needed)
    )
    found.first_test_steps[query] = max(min(steps, end - start << _STEP_BITS) - 1 + passes, 0)
    return passes


@inline
def _fetch_planes(bits: np.ndarray, asking: Asking, queries: np.ndarray, found: Found) -> None:
    for query in queries:
        start, _, end = _lists(asking, np.uint64(query))
        for at in range(start, min(start + _padded(found.first_test_steps[query] >> _STEP_BITS), end)):
            prefetch(bits, _LANES_A_LINE * asking.planes[np.uint64(at)])


@inline
def _visit_all(
    rows: Numbered, tiles: BitTiles, asking: Asking, visits: Visits, found: Found, passed: np.ndarray, scratch: tuple
) -> None:
    """While a tile is tested the next is fetched: by many queries in shares, and else just the planes that it needs."""
    last_pair = tiles.bits.shape[1] // LINE_BYTES - 2
    for visit, tile in enumerate(visits.tiles):
        later = min(visit + 1, len(visits.tiles) - 1)
        n_passed = 0
        next_bits = tiles.bits[visits.tiles[later]]
        is_many = visits.stops[later] - visits.starts[later] >= _MANY_QUERIES
        if not is_many:
            _fetch_planes(next_bits, asking, visits.queries[visits.starts[later] : visits.stops[later]], found)
        for number, query in enumerate(visits.queries[visits.starts[visit] : visits.stops[visit]]):
            if is_many and 2 * number <= last_pair:
                prefetch(next_bits, _LANES_A_LINE * 2 * number)
                prefetch(next_bits, _LANES_A_LINE * (2 * number + 1))
            passed[np.uint64(n_passed)] = query
            n_passed += _passes_first_test(tiles, tile, asking, np.uint64(query), found)
        for query in passed[:n_passed]:
            if not _check_tile(rows, tiles, tile, asking, np.uint64(query), found, scratch):
                found.first_test_steps[query] += _STEPS_IN_VAIN


@kernel
def visit_tiles(rows: Numbered, tiles: BitTiles, asking: Asking, visits: Visits, found: Found) -> None:
    digits = np.empty((_N_DIGITS + 1) * LINE_WORDS, np.uint64)
    best = np.empty(LINE_WORDS, np.uint64)
    scratch = (digits, best, np.zeros(len(rows.parents), np.uint8))
    _visit_all(rows, tiles, asking, visits, found, np.empty(len(asking.lists), np.int32), scratch)

"""Find near pairs without looking at every pair, by the pigeonhole principle.

The columns are dealt into *groups*, and a row's *key* in a group is a hash of its values there. Rows that are within t
differences have unequal keys in at most t groups. So a query need only look in any t + 1 of its buckets of rows with
the same key, and it takes the smallest. If missing values are skipped, a group in which a row lacks one is *void*, and
the query looks in one more bucket for each void group that a row may have.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cabin.distances.source import DistanceSource
from cabin.exact.bits import BitSource
from cabin.exact.dense.source import DenseSource
from cabin.exact.skipping import SkippingSource
from cabin.exact.source import ExactSource
from cabin.kernels.hashing import bucket, combine, mix
from cabin.kernels.jit import inline, kernel
from cabin.kernels.planes import as_words
from cabin.kernels.threads import over_ranges
from cabin.support.memory import available_bytes

# Checking one candidate costs about as much as scanning so many rows, and a key costs so many checks.
ROWS_A_CHECK = 200
_CHECKS_A_KEY = 1
_VOID = 0
_MOST_GROUPS = 512
_BYTES_A_KEY = 16
_ROWS_TO_TRY = 2048
_QUERIES_TO_TRY = 512
_SIZE_OF_VOID = 2**40
# The rows with the most void groups are left to a scan, or every query would have to allow for them.
_SHARE_IN_BUCKETS = 0.998
# An entry of a bucket has a row's number in its low bits. The others are those of its key, which tell keys apart.
_ROW_MASK = np.uint32(2**21 - 1)
_SCATTER = np.uint64(0x9E3779B97F4A7C15)


@inline
def _key(total: np.uint64) -> np.uint32:
    return max(np.uint32(mix(total + _SCATTER)), np.uint32(1))


@kernel
def _keys_of_bits(words: np.ndarray, n_bits: int, keys: np.ndarray, start: int, stop: int) -> None:
    for group in range(len(keys)):
        first = n_bits * group // len(keys)
        last = n_bits * (group + 1) // len(keys)
        for row in range(start, stop):
            total = np.uint64(0)
            for word in range(first // 64, (last + 63) // 64):
                from_first = ~np.uint64(0) << np.uint64(max(first - 64 * word, 0))
                to_last = ~np.uint64(0) >> np.uint64(max(64 * word + 64 - last, 0))
                total = mix(total) + (words[row, word] & from_first & to_last)
            keys[group, row] = _key(total)


@kernel
def _keys_of_cells(
    cells: np.ndarray, categories: np.ndarray, n_columns: int, skips: bool, keys: np.ndarray, start: int, stop: int
) -> None:
    salts = np.empty(n_columns, np.uint64)
    for column in range(n_columns):
        salts[column] = combine(_SCATTER, column) | np.uint64(1)
    for row in range(start, stop):
        for group in range(len(keys)):
            total = np.uint64(0)
            has_gap = False
            for column in range(
                np.uint64(n_columns * group // len(keys)), np.uint64(n_columns * (group + 1) // len(keys))
            ):
                total += np.uint64(categories[cells[row, column]]) * salts[column]
                has_gap |= cells[row, column] == 0
            keys[group, row] = _VOID if skips and has_gap else _key(total)


@kernel
def _keys_of_values(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, keys: np.ndarray, start: int, stop: int
) -> None:
    totals = np.empty(len(keys), np.uint64)
    for row in range(start, stop):
        totals[:] = 0
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            hashed = combine(_SCATTER, attributes[at])
            totals[bucket(hashed, len(keys))] += combine(hashed, categories[at])
        for group in range(len(keys)):
            keys[group, row] = _key(totals[group])


@kernel
def _void_groups(indptr: np.ndarray, attributes: np.ndarray, keys: np.ndarray) -> None:
    for row in range(len(indptr) - 1):
        for at in range(indptr[row], indptr[row + 1]):
            keys[bucket(combine(_SCATTER, attributes[at]), len(keys)), row] = _VOID


def has_keys(source: DistanceSource) -> bool:
    return isinstance(source, BitSource | DenseSource | ExactSource | SkippingSource)


def keys_of(source: Any, n_groups: int) -> np.ndarray:
    """Make a line of keys for each group, with a column for each row."""
    if isinstance(source, SkippingSource):
        keys = keys_of(source.plain, n_groups)
        masks: Any = source.masks
        _void_groups(masks.rows.indptr, masks.rows.attributes, keys)
        return keys
    keys = np.empty((n_groups, len(source)), np.uint32)
    given: tuple[Any, ...]
    if isinstance(source, BitSource):
        fill = _keys_of_bits
        given = (as_words(source.packed), 8 * source.packed.shape[1])
    elif isinstance(source, DenseSource):
        fill = _keys_of_cells
        given = (source.rows.cells, source.rows.categories, source.rows.n_columns, source.skips)
    else:
        fill = _keys_of_values
        given = (source.rows.indptr, source.rows.attributes, source.rows.categories)
    over_ranges(lambda *part: fill(*given, keys, *part), len(source), 4 * keys.size)
    return keys


@kernel
def _fill_buckets(
    keys: np.ndarray, rows: np.ndarray, starts: np.ndarray, entries: np.ndarray, first: int, last: int
) -> None:
    """Sort these rows by the low bits of their keys, in each of some groups."""
    mask = np.uint32(starts.shape[1] - 2)
    for group in range(first, last):
        own = keys[group]
        ends = starts[group]
        for row in rows:
            ends[own[row] & mask] += own[row] != _VOID
        for slot in range(1, len(ends)):
            ends[slot] += ends[slot - 1]
        for row in rows[::-1]:
            if own[row] != _VOID:
                ends[own[row] & mask] -= 1
                entries[group, ends[own[row] & mask]] = own[row] & ~_ROW_MASK | row


@kernel
def _choose_buckets(keys: np.ndarray, starts: np.ndarray, n_wanted: int) -> tuple[np.ndarray, np.ndarray]:
    """Give each query the groups of its smallest buckets, and the sum of their sizes. That is huge if one is void."""
    mask = np.uint32(starts.shape[1] - 2)
    chosen = np.empty((keys.shape[1], n_wanted), np.int32)
    totals = np.zeros(keys.shape[1], np.int64)
    sizes = np.empty(len(keys), np.int64)
    for query in range(keys.shape[1]):
        for group in range(len(keys)):
            slot = keys[group, query] & mask
            sizes[group] = (
                _SIZE_OF_VOID if keys[group, query] == _VOID else starts[group, slot + 1] - starts[group, slot]
            )
        for place in range(n_wanted):
            group = place if n_wanted == len(keys) else int(sizes.argmin())
            chosen[query, place] = group
            totals[query] += sizes[group]
            sizes[group] = 2 * _SIZE_OF_VOID
    return chosen, totals


@kernel
def _list_candidates(
    keys: np.ndarray, chosen: np.ndarray, queries: np.ndarray, first_rows: np.ndarray, starts: np.ndarray,
    entries: np.ndarray, room: int,
) -> tuple[np.ndarray, np.ndarray]:  # fmt: skip
    """List each of these queries with the rows of its buckets, from its first row on. No pair is listed twice."""
    mask = np.uint32(starts.shape[1] - 2)
    askers = np.empty(room, np.int64)
    rows = np.empty(room, np.int64)
    is_listed = np.zeros(entries.shape[1] // 8 + 1, np.uint8)
    n_listed = 0
    for query in queries:
        n_before = n_listed
        for group in chosen[query]:
            key = keys[group, query]
            for entry in entries[group, starts[group, key & mask] : starts[group, (key & mask) + 1]]:
                row = np.int64(entry & _ROW_MASK)
                if (entry ^ key) <= _ROW_MASK and row >= first_rows[query] and not is_listed[row >> 3] >> (row & 7) & 1:
                    is_listed[row >> 3] |= 1 << (row & 7)
                    askers[n_listed] = query
                    rows[n_listed] = row
                    n_listed += 1
        for row in rows[n_before:n_listed]:
            is_listed[row >> 3] = 0
    return askers[:n_listed], rows[:n_listed]


class Buckets:
    """At most 2²¹ rows, sorted by their key in each group. The ``left_out`` have too many void groups."""

    def __init__(self, source: DistanceSource, n_groups: int, radius: int, n_slots: int = 0) -> None:
        keys = keys_of(source, n_groups)
        n_void = np.count_nonzero(keys == _VOID, axis=0)
        most_void = int(np.quantile(n_void, _SHARE_IN_BUCKETS, method="lower"))
        self.n_groups = n_groups
        self.n_to_look_in = radius + most_void + 1
        self.left_out = np.flatnonzero(n_void > most_void)
        self._starts = np.zeros((n_groups, (n_slots or 1 << len(source).bit_length() - 1) + 1), np.int32)
        self._entries = np.empty(keys.shape, np.uint32)
        given = (keys, np.flatnonzero(n_void <= most_void), self._starts, self._entries)
        over_ranges(lambda *part: _fill_buckets(*given, *part), n_groups, 8 * keys.size)

    def choose(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give each query the groups to look in, and the number of rows that it would meet there."""
        return _choose_buckets(keys, self._starts, self.n_to_look_in)

    def candidates(
        self, keys: np.ndarray, chosen: np.ndarray, queries: np.ndarray, first_rows: np.ndarray, room: int
    ) -> tuple[np.ndarray, np.ndarray]:
        return _list_candidates(keys, chosen, queries, first_rows, self._starts, self._entries, room)


def _checks_a_query(sample: DistanceSource, n_rows: int, n_groups: int, radius: int) -> float:
    """Estimate from a sample of the rows what a query would cost, with its share of the building."""
    scan = n_rows / ROWS_A_CHECK
    buckets = Buckets(sample, n_groups, radius, 8 * _ROWS_TO_TRY)
    if buckets.n_to_look_in > n_groups:
        return np.inf
    keys = keys_of(sample, n_groups)
    chosen, sizes = buckets.choose(keys)
    is_void = sizes >= _SIZE_OF_VOID
    queries = np.flatnonzero(~is_void[:_QUERIES_TO_TRY])
    askers, rows = buckets.candidates(
        keys, chosen, queries, np.zeros(len(sample), np.int64), len(queries) * len(sample)
    )
    # A scan has to work out the distances of the near pairs too, so only the others count.
    step = 1 + len(rows) // _ROWS_TO_TRY
    n_in_vain = step * np.count_nonzero(sample.paired(rows[::step], sample, askers[::step]) > radius)
    checks = n_in_vain / max(len(queries), 1) * n_rows / len(sample)
    return float(_CHECKS_A_KEY * n_groups + checks + scan * is_void.mean())


@dataclass(frozen=True)
class BucketsFor:
    """Makes the buckets that suit a radius best, or None if a scan would be as quick."""

    radius: int

    def __call__(self, source: DistanceSource) -> Buckets | None:
        most = min(_MOST_GROUPS, available_bytes() / 4 / _BYTES_A_KEY / len(source))
        drawn = np.random.default_rng(0).choice(len(source), min(_ROWS_TO_TRY, len(source)), replace=False)
        sample = source.take(np.sort(drawn))
        least_cost = len(source) / ROWS_A_CHECK / 2
        best = None
        n_groups = self.radius + 1
        while n_groups <= most and _CHECKS_A_KEY * n_groups < least_cost:
            if (cost := _checks_a_query(sample, len(source), n_groups, self.radius)) < least_cost:
                least_cost = cost
                best = n_groups
            n_groups = -(-3 * n_groups // 2)
        buckets = None if best is None else Buckets(source, best, self.radius)
        return buckets if buckets is not None and buckets.n_to_look_in <= buckets.n_groups else None

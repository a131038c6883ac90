"""Find near pairs without looking at every pair, by the pigeonhole principle.

The columns are cut into *groups*, and a row's *key* in a group is a hash of its values there. Rows that are within t
differences have unequal keys in at most t groups. So a query need only look in any t + 1 of its buckets of rows with
the same key, and it takes the smallest. If missing values are skipped, a group in which a row lacks one is *void*, and
a row with v void groups must be sought in v buckets more. Such rows come first in a bucket, so the search of a further
bucket ends early.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cabin.distances.segments import Segments
from cabin.distances.source import DistanceSource
from cabin.exact.bits import BitSource
from cabin.exact.dense.source import DenseSource
from cabin.exact.skipping import SkippingSource
from cabin.exact.source import ExactSource
from cabin.kernels.hashing import GOLDEN, combine, mix
from cabin.kernels.jit import inline, kernel, plain_kernel
from cabin.kernels.planes import as_words
from cabin.kernels.threads import over_ranges
from cabin.support.memory import available_bytes

# These are rough times in nanoseconds, which choose between buckets and a scan. A pair's distance takes a wait for
# memory and the reading of a row, and a scan gets through many rows in that time.
_KEY_TIME = 60
_ENTRY_TIME = 2
_SIGNATURE_TIME = 20
_WAIT_TIME = 60
_BYTES_A_NANOSECOND = 10
_SCANNED_A_DISTANCE = 400
# Buckets take as long to build as a scan for about so many queries.
_FEWEST_QUERIES = 1000
_FEWEST_ROWS = 8192
_ROWS_TO_TRY = 2048
_QUERIES_TO_TRY = 256
# More groups must save this share of a scan's time, since the sample cannot show less.
_CLEAR_GAIN = 0.005
_PAIRS_AT_A_TIME = 2**18
_BYTES_A_KEY = 16
_VOID = 0
# A bucket's size and its group are sorted as one number.
_GROUP_BITS = 9
_SIZE_OF_VOID = 2**22
# An entry of a bucket has a row's position in its low bits. The others are those of its key, which tell keys apart.
_POSITION_MASK = np.uint32(2**21 - 1)


@inline
def _key(total: np.uint64) -> np.uint32:
    return max(np.uint32(mix(total + GOLDEN)), np.uint32(1))


@kernel
def _keys_of_bits(words: np.ndarray, edges: np.ndarray, keys: np.ndarray, start: int, stop: int) -> None:
    for group in range(keys.shape[1]):
        first = edges[group]
        last = edges[group + 1]
        for row in range(start, stop):
            total = np.uint64(0)
            for word in range(first // 64, (last + 63) // 64):
                from_first = ~np.uint64(0) << np.uint64(max(first - 64 * word, 0))
                to_last = ~np.uint64(0) >> np.uint64(max(64 * word + 64 - last, 0))
                total = mix(total) + (words[row, word] & from_first & to_last)
            keys[row, group] = _key(total)


@kernel
def _keys_of_cells(
    cells: np.ndarray, categories: np.ndarray, skips: bool, edges: np.ndarray, keys: np.ndarray, start: int, stop: int
) -> None:
    salts = np.empty(edges[-1], np.uint64)
    for column in range(len(salts)):
        salts[column] = combine(GOLDEN, column) | np.uint64(1)
    for row in range(start, stop):
        for group in range(keys.shape[1]):
            total = np.uint64(0)
            has_gap = False
            for column in range(np.uint64(edges[group]), np.uint64(edges[group + 1])):
                total += np.uint64(categories[cells[row, column]]) * salts[column]
                has_gap |= cells[row, column] == 0
            keys[row, group] = _VOID if skips and has_gap else _key(total)


@plain_kernel
def _keys_of_values(
    indptr: np.ndarray, attributes: np.ndarray, categories: np.ndarray, edges: np.ndarray, keys: np.ndarray,
    start: int, stop: int,
) -> None:  # fmt: skip
    for row in range(start, stop):
        at = indptr[row]
        for group in range(keys.shape[1]):
            total = np.uint64(0)
            while at < indptr[row + 1] and (group == keys.shape[1] - 1 or attributes[at] < edges[group + 1]):
                total += combine(combine(GOLDEN, attributes[at]), categories[at])
                at += 1
            keys[row, group] = _key(total)


def group_edges(sample: Any, n_groups: int) -> np.ndarray:
    """Cut the columns into groups that hold equal shares of the values. Sparse rows may go past the outer edges."""
    if isinstance(sample, BitSource | DenseSource):
        n_columns = 8 * sample.packed.shape[1] if isinstance(sample, BitSource) else sample.rows.n_columns
        return n_columns * np.arange(n_groups + 1) // n_groups
    attributes = np.sort(np.append(sample.unskipped().rows.attributes, np.int64(0)))
    return attributes[(len(attributes) - 1) * np.arange(n_groups + 1) // n_groups]


def keys_of(source: Any, edges: np.ndarray) -> np.ndarray:
    """Make a line of keys for each row, with a column for each group."""
    if isinstance(source, SkippingSource):
        keys = keys_of(source.plain, edges)
        gaps = source.masks.rows  # type: ignore[attr-defined]
        keys[np.arange(len(gaps)).repeat(gaps.lengths), edges[1:-1].searchsorted(gaps.attributes, "right")] = _VOID
        return keys
    keys = np.empty((len(source), len(edges) - 1), np.uint32)
    given: tuple[Any, ...]
    if isinstance(source, BitSource):
        fill = _keys_of_bits
        given = (as_words(source.packed),)
    elif isinstance(source, DenseSource):
        fill = _keys_of_cells
        given = (source.rows.cells, source.rows.categories, source.skips)
    else:
        fill = _keys_of_values
        given = (source.rows.indptr, source.rows.attributes, source.rows.categories)
    over_ranges(lambda *part: fill(*given, edges, keys, *part), len(source), 4 * keys.size)
    return keys


def _signatures(keys: np.ndarray) -> np.ndarray:
    """Cut each key to a byte, which is 0 only for a void group. Unequal bytes are a lower bound on the distance."""
    return np.maximum(keys.astype(np.uint8), keys != _VOID)


class _Table(NamedTuple):
    """The rows have *positions*, in falling order of their void groups."""

    # The entries of a bucket are ``entries[group, starts[group, slot]:starts[group, slot + 1]]``.
    starts: np.ndarray
    entries: np.ndarray
    # Each position has a row and a signature.
    rows: np.ndarray
    signatures: np.ndarray
    # In its i-th bucket, a query seeks only the positions below ``n_sought[i]``.
    n_sought: np.ndarray


@kernel
def _fill_buckets(keys: np.ndarray, table: _Table, first: int, last: int) -> None:
    mask = np.uint32(table.starts.shape[1] - 2)
    own = np.empty(len(table.rows), np.uint32)
    for group in range(first, last):
        ends = table.starts[group]
        for position in range(len(own)):
            own[position] = keys[table.rows[position], group]
        for key in own:
            ends[key & mask] += key != _VOID
        for slot in range(1, len(ends)):
            ends[slot] += ends[slot - 1]
        for position in range(len(own) - 1, -1, -1):
            key = own[position]
            if key != _VOID:
                ends[key & mask] -= 1
                table.entries[group, ends[key & mask]] = key & ~_POSITION_MASK | position


@kernel
def _bucket_sizes(keys: np.ndarray, starts: np.ndarray) -> np.ndarray:
    mask = np.uint32(starts.shape[1] - 2)
    sizes = np.empty(keys.shape, np.uint32)
    for group in range(keys.shape[1]):
        for query in range(len(keys)):
            key = keys[query, group]
            size = starts[group, (key & mask) + 1] - starts[group, key & mask]
            sizes[query, group] = (_SIZE_OF_VOID if key == _VOID else size) << _GROUP_BITS | group
    return sizes


@inline
def _count_unequal(one: np.ndarray, other: np.ndarray) -> int:
    count = np.uint16(0)
    for group in range(len(one)):
        count = np.uint16(count + np.uint16((one[group] != other[group]) & (min(one[group], other[group]) != _VOID)))
    return int(count)


@kernel
def _list_candidates(
    table: _Table, keys: np.ndarray, signatures: np.ndarray, groups: np.ndarray, first_rows: np.ndarray, radius: int,
    distance_time: float, most_time: float, times: np.ndarray,
) -> tuple[int, np.ndarray, np.ndarray]:  # fmt: skip
    """List queries with the rows of their buckets that may be near, until there are many. Say how many were taken.

    The time that each query needs is added to ``times``. One that goes past the most gets no rows.
    """
    mask = np.uint32(table.starts.shape[1] - 2)
    queries = np.empty(_PAIRS_AT_A_TIME + len(table.rows), np.int64)
    rows = np.empty(len(queries), np.int64)
    met = np.empty(len(table.rows), np.uint32)
    is_met = np.zeros(len(table.rows), np.bool_)
    query = n_listed = 0
    while query < len(keys) and n_listed < _PAIRS_AT_A_TIME:
        time = times[query]
        n_met = 0
        for place in range(len(table.n_sought)):
            if time > most_time:
                break
            group = groups[query, place]
            key = keys[query, group]
            n_sought = np.uint32(table.n_sought[place])
            for entry in table.entries[group, table.starts[group, key & mask] : table.starts[group, (key & mask) + 1]]:
                position = entry & _POSITION_MASK
                if position >= n_sought:
                    break
                time += _ENTRY_TIME
                if (entry ^ key) <= _POSITION_MASK and not is_met[position]:
                    is_met[position] = True
                    met[n_met] = position
                    n_met += 1
        time += _SIGNATURE_TIME * n_met
        n_before = n_listed
        for position in met[:n_met]:
            is_met[position] = False
            if time <= most_time and table.rows[position] >= first_rows[query]:
                queries[n_listed] = query
                rows[n_listed] = table.rows[position]
                is_near = keys.shape[1] <= radius + 1 or (
                    _count_unequal(signatures[query], table.signatures[position]) <= radius
                )
                n_listed += is_near
        times[query] = time + distance_time * (n_listed - n_before)
        if times[query] > most_time:
            n_listed = n_before
        query += 1
    return query, queries[:n_listed], rows[:n_listed]


def _distance_time(source: DistanceSource) -> float:
    return _WAIT_TIME + source.tile_bytes / len(source) / _BYTES_A_NANOSECOND


def _scan_time(source: DistanceSource) -> float:
    return len(source) * _distance_time(source) / _SCANNED_A_DISTANCE


class Buckets:
    """Holds at most 2²¹ rows by their key in each group. Those with too many void groups are left to a scan."""

    def __init__(
        self, source: DistanceSource, edges: np.ndarray, radius: int, most_void: int, n_slots: int = 0
    ) -> None:
        keys = keys_of(source, edges)
        self.edges = edges
        self.n_groups = keys.shape[1]
        self.radius = radius
        self.distance_time = _distance_time(source)
        self.scan_time = _scan_time(source)
        n_void = np.count_nonzero(keys == _VOID, axis=1)
        self.left_out = np.flatnonzero(n_void > most_void)
        self.left_out_rows = Segments(source.take(self.left_out))
        rows = np.argsort(-n_void, kind="stable")[len(self.left_out) :].astype(np.int32)
        places = np.arange(min(radius + most_void + 1, self.n_groups))
        self.table = _Table(
            np.zeros((self.n_groups, (n_slots or 1 << len(source).bit_length() - 1) + 1), np.int32),
            np.empty((self.n_groups, len(rows)), np.uint32),
            rows,
            _signatures(keys)[rows],
            np.searchsorted(-n_void[rows], radius - places, "right"),
        )
        over_ranges(lambda *part: _fill_buckets(keys, self.table, *part), self.n_groups, 8 * keys.size)

    def smallest(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give the sizes of the buckets that each query looks in, rising, and their groups."""
        sizes = _bucket_sizes(keys, self.table.starts)
        if len(self.table.n_sought) < self.n_groups or (keys == _VOID).any():
            sizes.sort()
        sizes = sizes[:, : len(self.table.n_sought)]
        return sizes >> _GROUP_BITS, sizes & 2**_GROUP_BITS - 1

    def candidates(
        self, keys: np.ndarray, first_rows: np.ndarray, most_time: float, times: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield queries and rows that may be near. Afterwards ``times`` is past the most for those that need a scan."""
        sizes, groups = self.smallest(keys)
        times[:] = np.where(sizes[:, -1] == _SIZE_OF_VOID, np.inf, 0)
        of_queries = (keys, _signatures(keys), groups, first_rows)
        start = 0
        while start < len(keys):
            rest = (array[start:] for array in of_queries)
            n_taken, queries, rows = _list_candidates(
                self.table, *rest, self.radius, self.distance_time, most_time, times[start:]
            )
            yield start + queries, rows
            start += n_taken


def _trial(sample: DistanceSource, queries: DistanceSource, n_groups: int, radius: int) -> tuple[float, int]:
    """Give the share of a scan's time that buckets take, and the most void groups with which a row belongs in them."""
    edges = group_edges(sample, n_groups)
    query_keys = keys_of(queries, edges)
    buckets = Buckets(sample, edges, radius, n_groups, 8 * _ROWS_TO_TRY)
    # After each bucket a query could stop, and scan the rows that must be sought further.
    sought = buckets.table.n_sought / len(sample)
    further = np.append(sought[1:], np.mean(np.count_nonzero(query_keys == _VOID, axis=1) >= n_groups - radius))
    looking = np.cumsum(buckets.smallest(query_keys)[0] * sought, axis=1) * _ENTRY_TIME / buckets.scan_time
    most_void = int(np.minimum(looking + further, 1).mean(axis=0)[radius:].argmin())
    buckets = Buckets(sample, edges, radius, most_void, 8 * _ROWS_TO_TRY)
    times = np.empty(len(queries))
    list(buckets.candidates(query_keys, np.zeros(len(queries), np.int64), 2.0**40, times))
    # A query that meets one row of so small a sample is not thereby slow, so only those with void groups are capped.
    return np.where(np.isinf(times), 1, times / buckets.scan_time + further[radius + most_void]).mean(), most_void


def _best_buckets(source: DistanceSource, radius: int) -> Buckets | None:
    """Try numbers of groups on a sample. None is returned if a scan would take under twice as long as the best."""
    drawn = np.random.default_rng(0).choice(len(source), min(_ROWS_TO_TRY + _QUERIES_TO_TRY, len(source)), False)
    queries, sample = (source.take(np.sort(part)) for part in np.split(drawn, [min(_QUERIES_TO_TRY, len(drawn) // 2)]))
    most_groups = min(2**_GROUP_BITS, available_bytes() / 4 / _BYTES_A_KEY / len(source))
    share_a_group = _KEY_TIME / _scan_time(source)
    least_share = 1 / 2
    best = None
    n_groups = radius + 1
    while n_groups <= most_groups and n_groups * share_a_group < least_share:
        share, most_void = _trial(sample, queries, n_groups, radius)
        if share + n_groups * share_a_group < least_share:
            least_share = share + n_groups * share_a_group - _CLEAR_GAIN
            best = (n_groups, most_void)
        n_groups = -(-3 * n_groups // 2)
    return None if best is None else Buckets(source, group_edges(sample, best[0]), radius, best[1])


class LatestBuckets:
    """Keeps some rows' buckets for the radius that was asked for last."""

    def __init__(self, source: DistanceSource) -> None:
        self._source = source
        self._latest: tuple[int, Buckets | None] = (-1, None)

    def get(self, radius: float, n_queries: int) -> Buckets | None:
        """Return None where a scan is quicker."""
        has_keys = isinstance(self._source, BitSource | DenseSource | ExactSource | SkippingSource)
        if not has_keys or len(self._source) < _FEWEST_ROWS or radius >= 2**_GROUP_BITS:
            return None
        latest = self._latest
        if latest[0] != int(radius):
            if n_queries < _FEWEST_QUERIES:
                return None
            latest = self._latest = (int(radius), _best_buckets(self._source, int(radius)))
        return latest[1]

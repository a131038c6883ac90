"""Search segments of rows: through a filter or through buckets where that is quicker, and otherwise by a scan."""

import itertools
from collections.abc import Iterator

import numpy as np

from cabin.distances.scan import Take, scan_nearest, scan_pairs
from cabin.distances.segments import Segment, Segments
from cabin.distances.selection import Pairs, merge_nearest, new_heaps
from cabin.distances.source import DistanceSource
from cabin.exact.buckets import Buckets, LatestBuckets, keys_of
from cabin.exact.filtered.filter import Filter, repays_filter
from cabin.kernels.threads import count_threads, for_each, split_range
from cabin.support.progress import Progress, progress

USUAL_K = 10
_FEWEST_TO_GROUP = 2**14
_PAIRS_AT_A_TIME = 2**21
_FEWEST_QUERIES = 16
_KEYS_AT_A_TIME = 2**17

# The distances and the row numbers of each query's neighbours, nearest first.
Nearest = tuple[np.ndarray, np.ndarray]


def lay_out(rows: Segments) -> None:
    """Do now what the first search would."""
    for segment in rows.large:
        if segment.keeps and repays_filter(segment.source, USUAL_K):
            segment.prepared(Filter.of)
        elif segment.keeps:
            for part in segment.parts:
                part.layout()


def can_group(segment: Segment, k: int) -> bool:
    """Say whether a filter may leave some of its rows out. Grouping them is too slow to be done for each use."""
    is_grouped = segment.has_groups or (segment.keeps and len(segment) >= _FEWEST_TO_GROUP)
    return is_grouped and repays_filter(segment.source, k)


def find_nearest(rows: Segments, queries: DistanceSource, k: int, share: float | None = None) -> Nearest:
    """Find each query's k nearest rows. With a ``share``, as in ``Filter.search``, some may be missed."""
    if not len(queries) or not any(repays_filter(segment.source, k) for segment in rows.large):
        return scan_nearest(rows, queries, k)
    distances, indices = (heaps[0] for heaps in new_heaps(1, len(queries), k))
    with progress("Searching") as update:
        for segment in rows.large:

            def update_within(done: float, segment: Segment = segment) -> None:
                update((segment.first_row + done * len(segment)) / len(rows))

            found = _search_segment(segment, queries, k, distances[:, -1], share, update_within)
            distances, indices = merge_nearest([(distances, indices), found], k)
    return distances, indices


def _batches(lengths: np.ndarray, most_queries: int, n_threads: int) -> list[slice]:
    """Cut queries into batches. None has more than a thread's share of the work, which grows with their lengths."""
    work = np.cumsum(lengths + (lengths.mean() / 4 or 1), dtype=np.float64)
    ends = [0, *work.searchsorted(work[-1] * np.arange(1, n_threads) / n_threads).tolist(), len(lengths)]
    shares = [slice(start, stop) for start, stop in itertools.pairwise(ends)]
    return [
        slice(share.start + batch.start, share.start + batch.stop)
        for share in shares
        for batch in split_range(share.stop - share.start, most_queries)
    ]


def _search_segment(
    segment: Segment, queries: DistanceSource, k: int, limits: np.ndarray, share: float | None, update: Progress
) -> Nearest:
    """Only rows within the limits are wanted. Places that are left over hold a row past the last."""
    if not repays_filter(segment.source, k):
        return scan_nearest(segment.parts, queries, k, limits)
    row_filter = segment.prepared(Filter.of)
    distances, indices = (heaps[0] for heaps in new_heaps(1, len(queries), k))
    # The longest go first, so that no thread is left alone with them.
    order = np.argsort(-queries.norms(), kind="stable")
    is_done = np.zeros(len(queries), bool)

    def search(group: slice) -> None:
        numbers = order[group]
        heaps = limits[numbers].repeat(k).reshape(-1, k)
        members = indices[numbers]
        is_done[numbers] = row_filter.search(queries.take(numbers), heaps, members, share)
        members[members < len(segment)] += segment.first_row
        distances[numbers] = heaps
        indices[numbers] = members
        update(group.stop / len(queries))

    share = share if can_group(segment, k) else None
    n_threads = count_threads(len(queries) * len(segment) / 4)
    for_each(search, _batches(queries.norms()[order], row_filter.ready_for(share), n_threads), n_threads)
    if len(given_up := np.flatnonzero(~is_done)):
        scanned = scan_nearest(segment.parts, queries.take(given_up), k, limits[given_up])
        distances[given_up], indices[given_up] = scanned
    return distances, indices


def _pairs_in_buckets(
    buckets: Buckets, rows: DistanceSource, queries: DistanceSource, first_rows: np.ndarray, take: Take
) -> np.ndarray:
    """Hand over the pairs that the buckets find, and return the queries for which a scan is quicker."""
    times = np.empty(len(queries))

    def search(run: slice) -> None:
        some = queries.take(run)
        keys = keys_of(some, buckets.edges)
        for positions, found in buckets.candidates(keys, first_rows[run], buckets.scan_time, times[run]):
            distances = rows.paired(found, some, positions).astype(np.float32)
            take(Pairs(run.start + positions, found, distances).where(distances <= buckets.radius))
        update(run.stop / len(queries))

    n_threads = count_threads(100 * len(queries) * buckets.n_groups)
    size = max(1, min(_KEYS_AT_A_TIME // buckets.n_groups, -(-len(queries) // n_threads)))
    with progress("Searching") as update:
        for_each(search, split_range(len(queries), size), n_threads)
    return np.flatnonzero(times > buckets.scan_time)


def _pairs_of_segment(
    rows: Segments, segment: Segment, queries: DistanceSource, radius: float, first_rows: np.ndarray, take: Take
) -> None:
    whole = Segments.of([segment], rows.empty)
    whole.passed_over = rows.passed_over
    buckets = segment.prepared(LatestBuckets).get(radius, len(queries)) if segment.keeps else None
    if buckets is None:
        scan_pairs(whole, queries, radius, first_rows, take)
        return

    def take_own(pairs: Pairs) -> None:
        found = segment.first_row + pairs.rows
        take(pairs._replace(rows=found).where(~np.isin(found, rows.passed_over)))

    def take_left_out(pairs: Pairs) -> None:
        take_own(pairs._replace(rows=buckets.left_out[pairs.rows]).where(~np.isin(pairs.queries, slow)))

    first_own = first_rows - segment.first_row
    slow = _pairs_in_buckets(buckets, segment.source, queries, first_own, take_own)
    if len(buckets.left_out):
        scan_pairs(buckets.left_out_rows, queries, radius, buckets.left_out.searchsorted(first_own), take_left_out)
    if len(slow):
        scan_pairs(
            whole, queries.take(slow), radius, first_rows[slow],
            lambda pairs: take(pairs._replace(queries=slow[pairs.queries])),
        )  # fmt: skip


def each_near_pair(
    rows: Segments, queries: DistanceSource, radius: float, take: Take, first_own: int | None = None
) -> None:
    """Hand ``take`` the pairs within the radius. Queries that are rows, from ``first_own`` on, find later rows."""
    first_rows = np.zeros(len(queries), np.int64) if first_own is None else first_own + 1 + np.arange(len(queries))
    for segment in rows.large:
        if first_own is None or first_own < segment.end:
            _pairs_of_segment(rows, segment, queries, radius, first_rows, take)


def find_within(rows: Segments, queries: DistanceSource, radius: float, first_own: int | None = None) -> Pairs:
    """Collect what ``each_near_pair`` finds."""
    found: list[Pairs] = []
    each_near_pair(rows, queries, radius, found.append, first_own)
    pairs = Pairs.joined(found)
    warn_if_saturated(rows, pairs.rows, queries, pairs.queries)
    return pairs


def runs_of_pairs(
    rows: Segments, queries: DistanceSource | Segments | None, wanted: slice, radius: float
) -> Iterator[Pairs]:
    """Yield the pairs of the ``wanted`` queries, a run of them at a time. Without queries, rows find later rows."""
    start = wanted.start
    # The first run is short, in case the radius lets nearly every pair through.
    step = _FEWEST_QUERIES
    while start < wanted.stop:
        run = slice(start, min(start + step, wanted.stop))
        if queries is None:
            pairs = find_within(rows, rows.take(run), radius, start)
        else:
            pairs = find_within(rows, queries.take(run), radius)
        yield pairs._replace(queries=pairs.queries + start)
        pairs_a_query = len(pairs.rows) / (run.stop - start) + 1
        step = int(np.clip(_PAIRS_AT_A_TIME / pairs_a_query, _FEWEST_QUERIES, 8 * step))
        start = run.stop


def rerank(rows: Segments, queries: DistanceSource, candidates: np.ndarray, k: int) -> Nearest:
    """Keep the k of each query's candidates that are truly nearest."""
    distances = np.empty(candidates.size, np.float32)
    for source, positions, numbers in rows.locate(candidates.ravel()):
        distances[positions] = source.paired(numbers, queries, positions // candidates.shape[1])
    return merge_nearest([(distances.reshape(candidates.shape), candidates)], k)


def warn_if_saturated(rows: Segments, found: np.ndarray, queries: DistanceSource, by_query: np.ndarray) -> None:
    """Warn if a pair that is returned is too far apart to be measured. Those that were passed over do not matter."""
    for source, positions, numbers in rows.locate(found):
        if source.any_saturated(numbers, queries, by_query[positions]):
            source.warn_saturated(queries)
            return

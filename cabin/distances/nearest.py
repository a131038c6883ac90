"""The nearest rows of all segments: through a segment's finder where that is quicker, and else by a scan."""

import numpy as np

from cabin.distances.scan import scan_nearest
from cabin.distances.segments import Segment, Segments
from cabin.distances.selection import merge_nearest, new_heaps
from cabin.distances.source import DistanceSource
from cabin.kernels.threads import count_threads, for_each, split_range
from cabin.support.progress import Progress, progress

Nearest = tuple[np.ndarray, np.ndarray]


def find_nearest(rows: Segments, queries: DistanceSource, k: int, share: float | None = None) -> Nearest:
    """(distances, indices), nearest first. With a ``share``, as in ``Finder.search``, some may be missed."""
    if not any(segment.repays_finder(k) for segment in rows.large):
        return scan_nearest(rows, queries, k)
    distances, indices = (heaps[0] for heaps in new_heaps(1, len(queries), k))
    with progress("Searching") as update:
        for segment in rows.large:

            def update_within(done: float, segment: Segment = segment) -> None:
                update((segment.first_row + done * len(segment)) / len(rows))

            found = _search_segment(segment, queries, k, distances[:, -1], share, update_within)
            distances, indices = merge_nearest([(distances, indices), found], k)
    return distances, indices


def _search_segment(
    segment: Segment, queries: DistanceSource, k: int, limits: np.ndarray, share: float | None, update: Progress
) -> Nearest:
    """Only rows within the limits are wanted. Places that are left over hold a row past the last."""
    if not segment.repays_finder(k):
        return scan_nearest(segment.parts, queries, k, limits)
    finder, (distances, indices) = segment.finder(), (heaps[0] for heaps in new_heaps(1, len(queries), k))
    order, is_done = np.argsort(queries.norms(), kind="stable"), np.zeros(len(queries), bool)

    def search(group: slice) -> None:
        asking = order[group]
        heaps, members = limits[asking].repeat(k).reshape(-1, k), indices[asking]
        is_done[asking] = finder.search(queries.take(asking), heaps, members, share)
        members[members < len(segment)] += segment.first_row
        distances[asking], indices[asking] = heaps, members
        update(group.stop / len(queries))

    share = share if segment.can_group(k) else None
    n_threads = count_threads(len(queries) * len(segment) / 4)
    size = min(finder.ready_for(share), max(-(-len(queries) // n_threads), 1))
    for_each(search, split_range(len(queries), size), n_threads)
    if len(given_up := np.flatnonzero(~is_done)):
        distances[given_up], indices[given_up] = scan_nearest(
            segment.parts, queries.take(given_up), k, limits[given_up]
        )
    return distances, indices

"""Parts of a search among an index's own rows, for a caller that cannot hold the whole result."""

from collections.abc import Iterator

import numpy as np

from cabin.search.index import Index
from cabin.search.searcher import CANDIDATES_A_NEIGHBOUR

_PAIRS_AT_A_TIME, _FEWEST_ROWS = 2**21, 16


def nearest_of_own_rows(index: Index, rows: slice, k: int) -> tuple[np.ndarray, np.ndarray]:
    searcher = index._searcher
    # A fixed number of candidates is as many as if the row itself were one more neighbour.
    candidates = None if searcher.widens_rerank else CANDIDATES_A_NEIGHBOUR * (k + 1) - 1
    return searcher.nearest(searcher.own_rows(rows), k, candidates)


def later_rows_within(index: Index, rows: slice, radius: float) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Yield (rows, later rows, their distances), in the order of the rows."""
    # The first run is short, in case the radius lets nearly every pair through.
    start, step = rows.start, _FEWEST_ROWS
    while start < rows.stop:
        stop = min(start + step, rows.stop)
        pairs = index._searcher.later_pairs(slice(start, stop), radius)
        yield pairs
        a_row = len(pairs[0]) / (stop - start) + 1
        start, step = stop, int(np.clip(_PAIRS_AT_A_TIME / a_row, _FEWEST_ROWS, 8 * step))

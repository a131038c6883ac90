"""Notice when rows are found for being short, and not for being like their queries."""

from collections.abc import Callable

import numpy as np

from cabin.distances.segments import Segments
from cabin.distances.source import DistanceSource
from cabin.support.messages import warn
from cabin.support.options import option

# A neighbour is short if it has less than this share of its query's values, and this share of short ones is many.
_SHORT, _MANY = 0.75, 0.1
_FEWEST_ROWS, _QUERIES_TO_LOOK, _NEIGHBOURS_TO_LOOK = 30, 200, 10


class ShortRowWatch:
    """It advises at most once. Small searches are looked at only at first, since that would slow each of them."""

    def __init__(self) -> None:
        self._has_advised = False
        self._n_seen = 0

    def look(
        self, rows: Segments, queries: DistanceSource | slice, found: np.ndarray,
        lengths_of: Callable[[DistanceSource], np.ndarray | None],
    ) -> None:  # fmt: skip
        """The queries may be a run of the rows themselves. ``found`` are the numbers of their neighbours."""
        has_seen_enough = len(found) < _QUERIES_TO_LOOK <= self._n_seen
        if self._has_advised or has_seen_enough or len(rows) < _FEWEST_ROWS or not len(found):
            return
        self._n_seen += len(found)
        some = np.arange(0, len(found), -(-len(found) // _QUERIES_TO_LOOK))
        own = lengths_of(rows.pick(queries.start + some) if isinstance(queries, slice) else queries.take(some))
        if own is None:
            return
        neighbours, positions = np.unique(found[some, :_NEIGHBOURS_TO_LOOK], return_inverse=True)
        theirs = np.asarray(lengths_of(rows.pick(neighbours)))[positions]
        if (share := np.mean(theirs < _SHORT * own[:, None])) >= _MANY:
            self._has_advised = True
            warn(
                f"About {share:.0%} of the neighbours found are much shorter than their queries, since a row with few "
                "values is near to every other. Use " + option("relative", True) + ", which allows for length."
            )

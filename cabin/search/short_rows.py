"""Notice when rows are found for being short, and not for being like their queries."""

from dataclasses import replace
from typing import Any

import numpy as np

from cabin.distances.segments import Segments
from cabin.distances.source import DistanceSource
from cabin.exact.dense.source import DenseSource
from cabin.exact.source import ExactSource
from cabin.sketches.sketches import row_lengths
from cabin.support.messages import warn
from cabin.support.options import option

# A neighbour is short if it has less than this share of its query's values, and this share of short ones is many.
_SHORT = 0.75
_MANY = 0.1
_FEWEST_ROWS = 30
_QUERIES_TO_LOOK = 200
_NEIGHBOURS_TO_LOOK = 10


def _lengths(measure: Any, source: Any) -> np.ndarray | None:
    """Count the values of these rows, if having few makes a row near to others."""
    reading = measure.like.reading
    # Few departures from a consensus or a reference mark a typical row, not a short one.
    if measure.relative or measure.skips or reading.has_consensus:
        return None
    if not measure.like.is_exact:
        return None if reading.holds_bits else row_lengths(measure.like.recipe, replace(source, saturation=None))
    is_plain = isinstance(source, DenseSource) or (isinstance(source, ExactSource) and not source.reference.size)
    return source.rows.lengths if is_plain else None


class ShortRowWatch:
    """It advises at most once. Small searches are looked at only at first, since that would slow each of them."""

    def __init__(self) -> None:
        self.has_advised = False
        self._n_seen = 0

    def look(self, measure: Any, rows: Segments, queries: DistanceSource, found: np.ndarray) -> None:
        """Look at the neighbours that were found, which are given by their numbers."""
        has_seen_enough = len(found) < _QUERIES_TO_LOOK <= self._n_seen
        if self.has_advised or has_seen_enough or len(rows) < _FEWEST_ROWS or not len(found):
            return
        self._n_seen += len(found)
        some = np.arange(0, len(found), -(-len(found) // _QUERIES_TO_LOOK))
        own = _lengths(measure, queries.take(some))
        if own is None:
            return
        neighbours, positions = np.unique(found[some, :_NEIGHBOURS_TO_LOOK], return_inverse=True)
        theirs = np.asarray(_lengths(measure, rows.pick(neighbours)))[positions]
        if (share := np.mean(theirs < _SHORT * own[:, None])) >= _MANY:
            self.has_advised = True
            warn(
                f"About {share:.0%} of the neighbours found are much shorter than their queries, since a row with few "
                "values is near to every other. Use " + option("relative", True) + ", which allows for length."
            )

"""Notice when a few short rows are everyone's neighbours."""

from collections import Counter
from typing import Any

import numpy as np

from cabin.data.rows import RowSet
from cabin.sketches.sketches import plain_source, row_lengths
from cabin.support.messages import warn
from cabin.support.options import option

_N_HUBS = 10
# They must be this share of the neighbours found, and so many times what an even spread would give them.
_LEAST_SHARE, _LEAST_EXCESS, _FEWEST_QUERIES = 0.4, 5, 30


def _median_length(rows: Any) -> float:
    lengths = rows.lengths if rows.is_exact else row_lengths(rows.recipe, plain_source(rows, warns=False))
    return float(np.median(lengths))


class HubCounter:
    """How often each row has been found."""

    def __init__(self) -> None:
        self._counts: Counter[int] = Counter()
        self._n_queries = 0

    def count(self, indices: np.ndarray) -> None:
        """The first ten neighbours of the first few thousand queries tell enough."""
        if self._n_queries < 5000:
            self._counts.update(indices[:, :_N_HUBS].ravel().tolist())
            self._n_queries += len(indices)

    def warn_of_hubs(self, rows: RowSet) -> None:
        """Rows that are often found for another reason than shortness are none."""
        # Differences from a consensus are few in a typical row, not in a short one.
        if self._n_queries < _FEWEST_QUERIES or rows.reading.has_consensus:
            return
        hubs, counts = np.array(self._counts.most_common(_N_HUBS)).T
        share, spaced = counts.sum() / self._counts.total(), np.arange(0, len(rows), -(-len(rows) // 1000))
        if share < max(_LEAST_SHARE, _LEAST_EXCESS * _N_HUBS / len(rows)):
            return
        if _median_length(rows.take(hubs)) < 0.8 * _median_length(rows.take(spaced)):
            warn(
                f"{_N_HUBS} short rows are {share:.0%} of the neighbours found, since a row with few values is near to "
                "every other. Use " + option("relative", True) + ", which allows for the rows' lengths."
            )

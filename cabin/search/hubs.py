"""Notice when a few short rows are everyone's neighbours."""

from collections import Counter
from collections.abc import Callable

import numpy as np

N_HUBS = 10
# They must take this share of the places, and so many times what an even spread would give them.
_LEAST_SHARE, _LEAST_EXCESS, _FEWEST_QUERIES = 0.4, 5, 30


class Places:
    """How often each row has been found."""

    def __init__(self) -> None:
        self._counts: Counter[int] = Counter()
        self._n_queries = 0

    def count(self, indices: np.ndarray) -> None:
        """The first ten neighbours of the first few thousand queries tell enough."""
        if self._n_queries < 5000:
            self._counts.update(indices[:, :N_HUBS].ravel().tolist())
            self._n_queries += len(indices)

    def share_of_hubs(self, n_rows: int, lengths_of: Callable[[np.ndarray], np.ndarray]) -> float | None:
        """Of the places, if there are hubs. Rows that are often found for another reason than shortness are none."""
        if self._n_queries < _FEWEST_QUERIES:
            return None
        rows, counts = np.array(self._counts.most_common(N_HUBS)).T
        share = counts.sum() / self._counts.total()
        if share < max(_LEAST_SHARE, _LEAST_EXCESS * N_HUBS / n_rows):
            return None
        typical = np.median(lengths_of(np.arange(0, n_rows, -(-n_rows // 1000))))
        return float(share) if np.median(lengths_of(rows)) < 0.8 * typical else None

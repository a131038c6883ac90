"""Whether finding candidates by sketch, and checking them, can be quicker than searching the data."""

from cabin.data.rows import Rows

SLOW_RERANK = "On these rows a rerank is slower than exact search, and may miss neighbours."
# Below this either takes moments. A rerank needs this many rows, for the scan that it shortens to outweigh its checks.
_FEWEST_TO_MATTER, _FEWEST_TO_GAIN = 5000, 30_000
_MOST_BITS_A_VALUE = 3


def rerank_is_slower(rows: Rows, n_bits: int | None = None, widens: bool = False) -> bool:
    """Exact search costs what the rows' values do, and a scan of sketches what their bits do.

    So a sketch of the automatic size, four bits a value, never gains. Nor does a rerank that takes more candidates
    where it is unsure: on long rows its checks cost more than the scan saves.
    """
    is_short = n_bits is not None and n_bits * len(rows) < _MOST_BITS_A_VALUE * len(rows.attributes)
    could_gain = len(rows) >= _FEWEST_TO_GAIN and is_short and not widens
    return len(rows) >= _FEWEST_TO_MATTER and not could_gain

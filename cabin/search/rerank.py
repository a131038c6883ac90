"""Whether finding candidates by sketch, and checking them, can be quicker than searching the data."""

from cabin.data.rows import Rows

SLOW_RERANK = "On these rows a rerank is slower than exact search, and may miss neighbours."
# Below this either takes moments. A rerank needs this many rows, for the scan that it shortens to outweigh its checks.
_FEWEST_TO_MATTER, _FEWEST_TO_GAIN = 5000, 30_000


def rerank_is_slower(rows: Rows, n_bits: int) -> bool:
    """Exact search costs what the rows' values do, and a scan of sketches what their bits do."""
    could_gain = len(rows) >= _FEWEST_TO_GAIN and len(rows.attributes) > len(rows) * n_bits / 2
    return len(rows) >= _FEWEST_TO_MATTER and not could_gain

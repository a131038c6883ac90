"""Exact and estimated distances, a block of rows at a time."""

from collections.abc import Callable, Iterator

import numpy as np

from cabin.cli.output import count_rows
from cabin.data.conversion import as_rows
from cabin.data.dataset import Dataset
from cabin.exact.source import ExactIndex
from cabin.sketches.sketches import Sketches

_BLOCK_ENTRIES = 2**23


def blocks(
    rows: Dataset | Sketches, progress: Callable[[float], None], queries: Dataset | None = None
) -> Iterator[tuple[int, np.ndarray]]:
    """Yield (the first query's number, distances from some queries to every row). Rows are the default queries."""
    n_queries, step = count_rows(queries or rows), max(16, _BLOCK_ENTRIES // max(count_rows(rows), 1))
    if isinstance(rows, Dataset):
        indexed = as_rows(rows)
        index, asking = ExactIndex(indexed), as_rows(queries) if queries else indexed
        asking.require_columns(indexed.columns)
    for start in range(0, n_queries, step):
        numbers = np.arange(start, min(start + step, n_queries))
        yield (
            start,
            rows[numbers].distances(rows) if isinstance(rows, Sketches) else index.distances(asking.take(numbers)),
        )
        progress((numbers[-1] + 1) / n_queries)

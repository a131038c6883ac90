"""What the searches on Dask have in common. They need the `dask` extra."""

import os
from collections.abc import Iterable
from typing import Any

from cabin.distances.selection import merge_nearest
from cabin.support.options import is_count

# How many partitions' results one task merges.
_FAN_IN = 16


def import_dask() -> Any:
    try:
        import dask
    except ImportError:
        raise ImportError("Searching partitions needs Dask: run `pip install 'dask[distributed]'`.") from None
    return dask


def is_path(partition: Any) -> bool:
    return isinstance(partition, str | os.PathLike)


def partitions_of(data: Any) -> Iterable[Any]:
    if is_path(data):
        return [data]
    if hasattr(data, "rechunk"):
        return data.rechunk({1: -1}).to_delayed().ravel()
    return data.to_delayed() if hasattr(data, "to_delayed") else data


def require_k(k: int, most: int) -> None:
    if not is_count(k) or k > most:
        raise ValueError(f"k must be from 1 to {most}, the number of rows to choose from, not {k!r}.")


def merged(found: list[Any], k: int) -> Any:
    """Of delayed (distances, indices). Ties go to the earlier row, whatever the order of merging."""
    merge = import_dask().delayed(merge_nearest)
    while len(found) > 1:
        found = [merge(found[at : at + _FAN_IN], k) for at in range(0, len(found), _FAN_IN)]
    return found[0]

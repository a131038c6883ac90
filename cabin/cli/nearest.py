"""`cabin nearest`."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cabin.cli.inputs import DataFile, earlier_reading, fit, open_sketches, reading_flags
from cabin.cli.measures import blocks
from cabin.cli.output import check_targets, count_rows, destination, is_stream, name_cells, write_pairs
from cabin.cli.status import progress, say
from cabin.data.conversion import as_rows
from cabin.data.dataset import Dataset
from cabin.readers.formats import detect_format
from cabin.search import scan as search
from cabin.search.selection import keep_nearest
from cabin.sketches.sketches import Sketches, apply_recipe

_QUERIES_AT_A_TIME = 8192
# A query file of the same format gets these flags too. It takes its columns from how the first file was read.
_SHARED_FLAGS = ("separator", "encoding", "group")
Found = Iterator[tuple[int, tuple[np.ndarray, np.ndarray]]]


def _format_of(path: Path) -> str | None:
    return detect_format(path) if path.is_file() else None


def _load_both(arguments: Namespace) -> list[Any]:
    """The rows, and the queries if there are any: data for --exact and --rerank, and otherwise sketches."""
    paths = [path for path in (arguments.file, arguments.query) if path]
    loaded: list[Any] = [open_sketches(arguments, path) for path in paths]
    # Where one is sketched already, the other follows its recipe.
    like = next((sketches for sketches in loaded if sketches is not None), None)
    recipe, earlier = (None, None) if like is None else (like.recipe, earlier_reading(like))
    flags = reading_flags(arguments)
    for place, path in enumerate(paths):
        if loaded[place] is None:
            file = DataFile(path, flags, earlier)
            whole = arguments.exact or arguments.rerank
            loaded[place] = file.whole() if whole else file.sketch(arguments, Sketches.concatenate, recipe)
            recipe, earlier = None if whole else loaded[place].recipe, file.source.reading
            alike = (
                arguments.query and not place and loaded[1] is None and _format_of(arguments.query) == earlier["format"]
            )
            flags = {flag: value for flag, value in flags.items() if alike and flag in _SHARED_FLAGS}
    return loaded


def _exactly(rows: Dataset, queries: Dataset, k: int, update: Callable[[float], None]) -> Found:
    for start, block in blocks(rows, update, queries):
        heaps, limits = search.new_heaps(len(block), k), np.full(len(block), np.inf, np.float32)
        keep_nearest(block.astype(np.float32), *map(np.arange, block.shape), limits, *heaps)
        yield start, search.merge_nearest([heaps], k)


def _by_sketch(arguments: Namespace, rows: Any, queries: Any, k: int, update: Callable[[float], None]) -> Found:
    data = None
    if arguments.rerank:
        recipe, data = fit(arguments, rows), (as_rows(rows), as_rows(queries))
        rows, queries = (apply_recipe(recipe, part, None) for part in data)
    for start in range(0, len(queries), _QUERIES_AT_A_TIME):
        numbers = np.arange(start, min(start + _QUERIES_AT_A_TIME, len(queries)))
        yield start, rows.nearest(queries[numbers], k, rerank=data and (data[0], data[1].take(numbers)))
        update((numbers[-1] + 1) / len(queries))


def run(arguments: Namespace) -> None:
    check_targets(arguments)
    loaded = _load_both(arguments)
    rows, queries, among_self = loaded[0], loaded[-1], len(loaded) == 1
    k = min(arguments.k, count_rows(rows) - among_self)
    if k < 1:
        raise ValueError(f"{arguments.file} has too few rows for any to have a neighbour.")
    if k < arguments.k:
        say(f"There are only {k} rows to choose from.")
    if isinstance(rows, Sketches):
        rows.recipe.require_same(queries.recipe)
    else:
        as_rows(queries).require_columns(as_rows(rows).columns)
    names, query_names = name_cells(rows), name_cells(queries)
    with destination(arguments.output) as file, progress("Searching", is_stream(arguments.output)) as update:
        file.write(b"query\trank\tneighbour\tdistance\n")
        task = (rows, queries, k + among_self, update)
        for start, found in _exactly(*task) if arguments.exact else _by_sketch(arguments, *task):
            distances, indices = search.without_self(*found, start) if among_self else found
            cells = (
                b"%b\t%d\t%b" % (query_names[query], rank, names[row])
                for query, neighbours in enumerate(indices.tolist(), start)
                for rank, row in enumerate(neighbours, 1)
            )
            write_pairs(file, cells, distances.ravel())

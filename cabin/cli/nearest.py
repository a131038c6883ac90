"""`cabin nearest`."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cabin.cli.arguments import wants_exact
from cabin.cli.inputs import Loaded, load
from cabin.cli.jobs import Job, quicker_by, warn_if_long
from cabin.cli.output import pair_lines
from cabin.cli.sketching import choice_of, fit, say_accuracy
from cabin.cli.status import say
from cabin.data.profiles import Profiles
from cabin.data.rows import Rows
from cabin.data.sampling import sample_of_rows
from cabin.search.hubs import N_HUBS, Places
from cabin.search.index import Index, nearest_of_own_rows
from cabin.sketches.choice import Choice
from cabin.sketches.recipe import Recipe
from cabin.sketches.sketches import Sketches, apply_recipe, row_lengths, source_of
from cabin.sketches.trial import settle

_LINES_AT_A_TIME = 2**17


def _job(index: Index, base: Loaded, queries: Loaded | None, k: int, places: Places | None = None) -> Job:
    asking = queries or base
    names, query_names = base.names, asking.names

    def work(rows: slice) -> Iterator[bytes]:
        if queries is None:
            distances, indices = nearest_of_own_rows(index, rows, k)
        elif isinstance(queries.rows, Sketches):
            distances, indices = index.nearest(queries.rows[rows], k)
        else:
            distances, indices = index.nearest(queries.rows.take(rows), k)
        if places is not None:
            places.count(indices)
        cells = (
            b"%b\t%d\t%b" % (query_names[query], rank, names[row])
            for query, neighbours in enumerate(indices.tolist(), rows.start)
            for rank, row in enumerate(neighbours, 1)
        )
        yield pair_lines(cells, distances.ravel(), base.relative)

    return Job(len(asking.rows), max(64, _LINES_AT_A_TIME // max(k, 16)), work)


def _reranking(recipe: Recipe, rows: Rows, relative: bool) -> Index:
    return Index(apply_recipe(recipe, rows), rerank=rows, relative=relative, skip_missing=False)


def _index(arguments: Namespace, base: Loaded) -> Index:
    rows = base.rows
    if not isinstance(rows, Rows) or arguments.exact or not arguments.rerank:
        return base.index()
    sample = sample_of_rows(rows)
    recipe = fit(settle(choice_of(arguments), sample), rows)
    say_accuracy(arguments, recipe, sample)
    return _reranking(recipe, rows, arguments.relative)


def _advice(base: Loaded, queries: Loaded | None, k: int, seconds: float) -> str:
    def reranked() -> Job:
        assert isinstance(base.rows, Rows)
        recipe = Choice("cabin").fit(sample_of_rows(base.rows))
        return _job(_reranking(recipe, base.rows, base.relative), base, queries, k)

    could_sketch = isinstance(base.rows, Rows) and not base.rows.reading.skips(base.skip_missing)
    if could_sketch and (time := quicker_by(reranked, seconds)):
        return f"--rerank is quicker, about {time}, but may miss some neighbours."
    return "--rerank and --sketcher would save little here. It is quicker to look up fewer rows, with --query."


def _warn_of_hubs(places: Places, rows: Rows | Profiles | Sketches) -> None:
    def lengths_of(numbers: np.ndarray) -> np.ndarray:
        if isinstance(rows, Sketches):
            return row_lengths(rows.recipe, replace(source_of(rows[numbers]), saturation=None))
        return rows.lengths_of(numbers) if isinstance(rows, Rows) else rows.take(numbers).lengths

    if share := places.share_of_hubs(len(rows), lengths_of):
        say(
            f"Warning: {N_HUBS} short rows take {share:.0%} of the places, since a row with few values is near to "
            "every other. Use --relative, which allows for the rows' lengths."
        )


def run(arguments: Namespace) -> None:
    base, *others = load(arguments)
    queries = others[0] if others else None
    k = min(arguments.k, len(base.rows) if queries else len(base.rows) - 1)
    if k < 1:
        raise ValueError(f"{arguments.file} has too few rows for any to have a neighbour.")
    if k < arguments.k:
        say(f"There are only {k} rows to choose from.")
    places = Places()
    job = _job(_index(arguments, base), base, queries, k, places)
    if wants_exact(arguments) and base.is_exact:
        warn_if_long(job, job.n_rows * len(base.rows), partial(_advice, base, queries, k))
    job.write(arguments.output, "Searching", b"query\trank\tneighbour\tdistance\n")
    reading = base.rows._reading if isinstance(base.rows, Sketches) else base.rows.reading
    # Differences from a consensus are few in a typical row, not in a short one.
    if not (arguments.relative or arguments.skip_missing or reading.has_consensus):
        _warn_of_hubs(places, base.rows)

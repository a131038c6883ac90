"""`cabin nearest`."""

import warnings
from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from cabin.cli.formatting import Block, Named, Names, decimals_for
from cabin.cli.indexes import open_index
from cabin.cli.jobs import Job, warn_if_long
from cabin.cli.output import say
from cabin.cli.tables import table_for
from cabin.data.rows import RowSet
from cabin.search.engines import USUAL_K, runs_of_pairs
from cabin.search.index import Index
from cabin.search.recall import FEWEST_QUERIES, QUICKER_WITH_RECALL
from cabin.search.short_rows import ShortRowWatch

_LINES_AT_A_TIME = 2**19
_QUERIES_AT_A_TIME = 8192
_FEWEST_TO_FORECAST = 100
_HEADER = ["query", "rank", "neighbour", "distance"]


def _job(arguments: Namespace, index: Index, queries: RowSet | None, k: int) -> Job:
    names = Names(index.row_names, len(index))
    query_names = names if queries is None else Names(queries.row_names, len(queries))
    n_queries = len(index if queries is None else queries)

    def work(rows: slice) -> Iterator[Block]:
        found = index.nearest_of_own_rows(rows, k) if queries is None else index.nearest(queries.take(rows), k)
        asking, ranks = np.divmod(np.arange(found.indices.size), k)
        neighbours = Named(names, found.indices.ravel())
        yield [Named(query_names, rows.start + asking), ranks + 1, neighbours, found.distances.ravel()]

    table = table_for(arguments.output, _HEADER, n_queries * k, decimals_for(index.measure.relative))
    return Job(n_queries, max(64, _LINES_AT_A_TIME // max(k, 16)), work, table)


def _job_within(arguments: Namespace, index: Index, queries: RowSet | None) -> Job:
    names = Names(index.row_names, len(index))
    query_names = names if queries is None else Names(queries.row_names, len(queries))
    source = index.rows if queries is None else index.source_of(queries)

    def work(rows: slice) -> Iterator[Block]:
        for pairs in runs_of_pairs(index.rows, source, rows, arguments.max_distance):
            pairs = (pairs.without_self() if queries is None else pairs).nearest_first()
            ranks = 1 + np.arange(len(pairs.rows)) - pairs.queries.searchsorted(pairs.queries)
            kept = np.flatnonzero(ranks <= (arguments.k or len(index)))
            finders, found, distances = pairs.where(kept)
            yield [Named(query_names, finders), ranks[kept], Named(names, found), distances]

    table = table_for(arguments.output, _HEADER, None, decimals_for(index.measure.relative))
    return Job(len(source), _QUERIES_AT_A_TIME, work, table)


def run(arguments: Namespace) -> None:
    index, queries = open_index(arguments)
    if arguments.max_distance is not None:
        _job_within(arguments, index, queries).write("Searching")
        return
    wanted = arguments.k or USUAL_K
    k = min(wanted, index.rows.n_to_choose_from - (queries is None))
    if k < 1:
        raise ValueError(f"{arguments.file} has too few rows for any to have a neighbour.")
    if k < wanted:
        say(f"There are only {k} rows to choose from.")
    job = _job(arguments, index, queries, k)
    if job.n_rows >= _FEWEST_TO_FORECAST and index.is_exact and index.share_for(k) is None:
        could_help = index.recall is None and job.n_rows >= FEWEST_QUERIES and index.can_group(k)
        advice = (
            QUICKER_WITH_RECALL if could_help else "--recall would save nothing here. Look up fewer rows, with --query."
        )
        # The forecast searches for too few rows to judge their neighbours by.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            warn_if_long(job, job.n_rows * len(index), lambda _: advice)
        index.short_rows = ShortRowWatch()
    job.write("Searching")

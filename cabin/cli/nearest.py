"""`cabin nearest`."""

from argparse import Namespace
from collections.abc import Iterator

from cabin.cli.arguments import wants_exact
from cabin.cli.formatting import Names, decimals_for, pair_lines
from cabin.cli.indexes import open_index
from cabin.cli.jobs import Job, warn_if_long
from cabin.cli.output import say
from cabin.data.rows import RowSet
from cabin.search.contents import OfData
from cabin.search.hubs import HubCounter
from cabin.search.index import Index, nearest_of_own_rows
from cabin.search.recall import FEWEST_QUERIES, QUICKER_WITH_RECALL

_LINES_AT_A_TIME = 2**17


def _job(index: Index, queries: RowSet | None, k: int, hubs: HubCounter) -> Job:
    state = index._state
    names, query_names = Names(state.names), Names(state.names if queries is None else queries.row_names)

    def work(rows: slice) -> Iterator[bytes]:
        found = nearest_of_own_rows(index, rows, k) if queries is None else index.nearest(queries.take(rows), k)
        hubs.count(found.indices)
        cells = (
            b"%b\t%d\t%b" % (query_names[query], rank, names[row])
            for query, neighbours in enumerate(found.indices.tolist(), rows.start)
            for rank, row in enumerate(neighbours, 1)
        )
        yield pair_lines(cells, found.distances.ravel(), decimals_for(state.contents.relative))

    return Job(len(index if queries is None else queries), max(64, _LINES_AT_A_TIME // max(k, 16)), work)


def run(arguments: Namespace) -> None:
    (index, queries, rows), hubs = open_index(arguments), HubCounter()
    k = min(arguments.k, len(index) - (queries is None))
    if k < 1:
        raise ValueError(f"{arguments.file} has too few rows for any to have a neighbour.")
    if k < arguments.k:
        say(f"There are only {k} rows to choose from.")
    job, state = _job(index, queries, k, hubs), index._state
    could_be_long = job.n_rows >= FEWEST_QUERIES and wants_exact(arguments) and isinstance(state.contents, OfData)
    if could_be_long and state.searcher_for(k).share is None:
        could_help = state.promise is None and state.rows.can_group(k)
        advice = (
            QUICKER_WITH_RECALL if could_help else "--recall would save nothing here. Look up fewer rows, with --query."
        )
        warn_if_long(job, job.n_rows * len(index), lambda _: advice)
    job.write(arguments.output, "Searching", b"query\trank\tneighbour\tdistance\n")
    if rows is not None and not (arguments.relative or arguments.skip_missing):
        hubs.warn_of_hubs(rows)

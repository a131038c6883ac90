"""`cabin nearest`."""

from argparse import Namespace
from collections.abc import Iterator

from cabin.cli.arguments import wants_exact
from cabin.cli.formatting import Names, pair_lines
from cabin.cli.inputs import choice_of, load
from cabin.cli.jobs import Job, quicker_by, warn_if_long
from cabin.cli.output import say
from cabin.data.rows import Rows, RowSet
from cabin.data.sampling import Sample
from cabin.search.hubs import HubCounter
from cabin.search.index import Index, nearest_of_own_rows
from cabin.sketches.choice import Choice
from cabin.sketches.making import choose_recipe, report_accuracy
from cabin.sketches.recipe import Recipe
from cabin.sketches.sketches import apply_recipe

_LINES_AT_A_TIME = 2**17


class _Search:
    def __init__(self, arguments: Namespace) -> None:
        self.rows, *others = (part.rows for part in load(arguments))
        self.queries: RowSet | None = others[0] if others else None
        self.relative, self.skip_missing = arguments.relative, arguments.skip_missing
        self.k = min(arguments.k, len(self.rows) if others else len(self.rows) - 1)

    def reranking(self, recipe: Recipe) -> Index:
        return Index(apply_recipe(recipe, self.rows), rerank=self.rows, relative=self.relative, skip_missing=False)

    def job(self, index: Index, hubs: HubCounter) -> Job:
        asking = self.rows if self.queries is None else self.queries
        names, query_names = Names(self.rows.row_names), Names(asking.row_names)

        def work(rows: slice) -> Iterator[bytes]:
            if self.queries is None:
                distances, indices = nearest_of_own_rows(index, rows, self.k)
            else:
                distances, indices = index.nearest(self.queries.take(rows), self.k)
            hubs.count(indices)
            cells = (
                b"%b\t%d\t%b" % (query_names[query], rank, names[row])
                for query, neighbours in enumerate(indices.tolist(), rows.start)
                for rank, row in enumerate(neighbours, 1)
            )
            yield pair_lines(cells, distances.ravel(), self.relative)

        return Job(len(asking), max(64, _LINES_AT_A_TIME // max(self.k, 16)), work)

    def advice(self, seconds: float) -> str:
        def reranked() -> Job:
            return self.job(self.reranking(Choice().fit(Sample.of(self.rows).rows)), HubCounter())

        could_sketch = isinstance(self.rows, Rows) and not self.rows.reading.skips(self.skip_missing)
        if could_sketch and (time := quicker_by(reranked, seconds)):
            return f"--rerank is quicker, about {time}, but may miss some neighbours."
        return "--rerank and --sketcher would save little here. It is quicker to look up fewer rows, with --query."


def run(arguments: Namespace) -> None:
    search, hubs = _Search(arguments), HubCounter()
    rows = search.rows
    if search.k < 1:
        raise ValueError(f"{arguments.file} has too few rows for any to have a neighbour.")
    if search.k < arguments.k:
        say(f"There are only {search.k} rows to choose from.")
    if arguments.rerank and not arguments.exact:
        choice, sample = choice_of(arguments), Sample.of(rows)
        recipe = choose_recipe(choice, sample, rows)
        report_accuracy(choice, recipe, sample.rows)
        index = search.reranking(recipe)
    else:
        index = Index(rows, relative=arguments.relative, skip_missing=arguments.skip_missing)
    job = search.job(index, hubs)
    if wants_exact(arguments) and rows.is_exact:
        warn_if_long(job, job.n_rows * len(rows), search.advice)
    job.write(arguments.output, "Searching", b"query\trank\tneighbour\tdistance\n")
    if not (arguments.relative or arguments.skip_missing):
        hubs.warn_of_hubs(rows)

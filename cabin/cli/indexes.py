"""The index that the flags name: from an index file, or of a file's rows in memory or on disk."""

from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cabin.cli.arguments import as_flag, asks_for_sketch, wants_exact
from cabin.cli.inputs import choice_of, load, load_data, reading_flags, rows_to_look_up
from cabin.cli.output import say
from cabin.data.rows import Rows, RowSet
from cabin.data.sampling import Sample
from cabin.readers.opening import opened
from cabin.search.contents import IndexState, OfData
from cabin.search.file import INDEX_FILE
from cabin.search.index import Index
from cabin.search.on_disk import index_on_disk
from cabin.search.rerank import SLOW_RERANK, rerank_is_slower
from cabin.sketches.file import SKETCH_FILE
from cabin.sketches.making import choose_recipe, report_accuracy
from cabin.sketches.sketches import apply_recipe
from cabin.support.options import Option

# Preparing to leave rows out takes as long as searching exactly for about this share of them.
_FEW_QUERIES = 1 / 16


class Indexed(NamedTuple):
    searched: Index
    queries: RowSet | None
    # The index's rows, if they were read into memory.
    rows: RowSet | None = None


def _with_queries(arguments: Namespace, state: IndexState, recall: float | None) -> Indexed:
    skips = state.contents.skip_missing if isinstance(state.contents, OfData) else arguments.skip_missing
    queries = rows_to_look_up(arguments, state.contents.reading, skips) if arguments.query else None
    if queries is not None and queries.is_exact and queries.n_columns is not None:
        state.contents = state.contents.widened(queries.n_columns)
        queries = queries.widened(max(state.contents.n_columns or 0, queries.n_columns))
    return Indexed(Index._of(state.with_recall(recall)), queries)


def _stored(arguments: Namespace) -> Indexed:
    state, path = Index.load(arguments.file)._state, arguments.file
    contents, is_data = state.contents, isinstance(state.contents, OfData)
    if asks_for_sketch(arguments) or (reading_flags(arguments) and not arguments.query):
        raise ValueError(f"{path} is an index file, so the flags for sketching and for reading it do not apply.")
    if arguments.exact and not is_data:
        raise ValueError(f"{path} is an index of sketches, but --exact needs the data itself.")
    made = {"relative": contents.relative, "skip_missing": isinstance(contents, OfData) and contents.measure.skips}
    for name, asked in (("relative", arguments.relative or None), ("skip_missing", arguments.skip_missing)):
        if asked not in (None, made[name]):
            flag = as_flag(Option(name, asked))
            raise ValueError(f"{path} was not made with {flag}. Leave that flag out, or run `cabin index` with it.")
    return _with_queries(arguments, replace(state, promise=None) if arguments.exact else state, arguments.recall)


def _in_memory(arguments: Namespace, rows: RowSet, queries: RowSet | None = None) -> Indexed:
    recall = arguments.recall
    if recall and rows.is_exact and queries is not None and len(queries) < _FEW_QUERIES * len(rows):
        say("For so few queries exact search is the quickest, so no neighbour is missed.")
        recall = None
    index = Index(rows, relative=arguments.relative, skip_missing=arguments.skip_missing)
    return Indexed(Index._of(index._state.with_recall(recall)), queries, rows)


def _exact(arguments: Namespace, folder: Path | None) -> Indexed:
    with suppress(MemoryError):
        return _in_memory(arguments, *load_data(arguments))
    say("The data does not fit in memory, so it is indexed in a temporary file. The search stays exact.")
    with opened(arguments.file, reading_flags(arguments)) as reader:
        state = index_on_disk(reader, arguments.relative, arguments.skip_missing, folder)
    return _with_queries(arguments, state, arguments.recall)


def _reranking(arguments: Namespace, rows: Rows, queries: RowSet | None = None) -> Indexed:
    choice = choice_of(arguments)
    names_no_sketch = (choice.sketcher, choice.n_bits, choice.seed, choice.reference) == (None, None, None, None)
    if names_no_sketch and rerank_is_slower(rows):
        say(f"{SLOW_RERANK} So the search is exact. To rerank all the same, name a --sketcher.")
        return Indexed(Index(rows, relative=arguments.relative, skip_missing=False), queries, rows)
    sample = Sample.of(rows)
    recipe = choose_recipe(choice, sample, rows)
    report_accuracy(choice, recipe, sample.rows)
    index = Index(apply_recipe(recipe, rows), rerank=rows, relative=arguments.relative, skip_missing=False)
    return Indexed(index, queries, rows)


def open_index(arguments: Namespace, folder: Path | None = None) -> Indexed:
    """``folder`` is for a temporary file."""
    if arguments.recall and (arguments.exact or asks_for_sketch(arguments)):
        raise ValueError("--recall chooses its own way to search. Leave out --exact, --rerank and a sketch's flags.")
    if INDEX_FILE.recognises(arguments.file):
        return _stored(arguments)
    paths = filter(None, (arguments.file, arguments.query))
    if wants_exact(arguments) and not any(map(SKETCH_FILE.recognises, paths)):
        # If even the queries do not fit, only sketches are left.
        with suppress(*([MemoryError] if arguments.query and not (arguments.exact or arguments.recall) else [])):
            return _exact(arguments, folder)
    parts = [part.rows for part in load(arguments)]
    if arguments.rerank and not arguments.exact:
        return _reranking(arguments, *parts)
    return _in_memory(arguments, *parts)

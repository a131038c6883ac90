"""The index that the flags name: from an index file, or of a file's rows in memory or on disk."""

from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cabin.cli.arguments import as_flag, asks_for_sketch
from cabin.cli.inputs import choice_of, load, load_on_disk, reading_flags, rows_to_look_up, works_on_data
from cabin.cli.output import say
from cabin.data.calls import must_skip
from cabin.data.rows import ExactRows, Rows, RowSet
from cabin.data.sampling import Sample
from cabin.search.contents import IndexState, OfData
from cabin.search.file import INDEX_FILE
from cabin.search.index import Index, of_data
from cabin.search.rerank import SLOW_RERANK, rerank_is_slower
from cabin.sketches.making import choose_recipe, report_accuracy
from cabin.sketches.sketches import apply_recipe
from cabin.support.options import Option

# Preparing to leave rows out takes as long as searching exactly for about this share of them.
_FEW_QUERIES = 1 / 16


class Indexed(NamedTuple):
    searched: Index
    queries: RowSet | None


def _with_queries(arguments: Namespace, state: IndexState) -> Indexed:
    queries = rows_to_look_up(arguments, state) if arguments.query else None
    state.name_thin_rows()
    return Indexed(Index._of(state.with_recall(arguments.recall)), queries)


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
    return _with_queries(arguments, replace(state, promise=None) if arguments.exact else state)


def _in_memory(arguments: Namespace, rows: ExactRows, queries: ExactRows | None = None) -> Indexed:
    recall, skip_missing = arguments.recall, arguments.skip_missing
    if recall and queries is not None and len(queries) < _FEW_QUERIES * len(rows):
        say("For so few queries exact search is the quickest, so no neighbour is missed.")
        recall = None
    skips = must_skip(skip_missing, rows, *([] if queries is None else [queries]))
    # All of a search's rows are known, but a saved index must be ready for later ones that lack calls.
    state = of_data(rows, arguments.relative, skips if arguments.command == "nearest" else skip_missing)
    state.name_thin_rows()
    return Indexed(Index._of(state.with_recall(recall)), queries)


def _reranking(arguments: Namespace, rows: Rows, queries: Rows | None = None) -> Indexed:
    choice = choice_of(arguments)
    if not (arguments.sketcher or arguments.bits) and rerank_is_slower(rows):
        say(f"{SLOW_RERANK} So the search is exact. To rerank all the same, name a --sketcher.")
        return _in_memory(arguments, rows, queries)
    sample = Sample.of(rows)
    recipe = choose_recipe(choice, sample, rows)
    report_accuracy(choice, recipe, sample.rows)
    return Indexed(Index(apply_recipe(recipe, rows), rerank=rows, relative=arguments.relative), queries)


def open_index(arguments: Namespace, folder: Path | None = None) -> Indexed:
    """``folder`` is for a temporary file."""
    if arguments.recall and (arguments.exact or asks_for_sketch(arguments)):
        raise ValueError("--recall chooses its own way to search. Leave out --exact, --rerank and a sketch's flags.")
    if INDEX_FILE.recognises(arguments.file):
        return _stored(arguments)
    if works_on_data(arguments):
        with suppress(MemoryError):
            return _in_memory(arguments, *(part.rows for part in load(arguments)))
        return _with_queries(arguments, load_on_disk(arguments, folder))
    rows, *queries = (part.rows for part in load(arguments))
    if arguments.rerank:
        return _reranking(arguments, rows, *queries)
    index = Index(rows, relative=arguments.relative, skip_missing=arguments.skip_missing, recall=arguments.recall)
    return Indexed(index, queries[0] if queries else None)

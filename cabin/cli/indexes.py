"""The index that the flags name: from an index file, or of a file's rows in memory or on disk."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from cabin.cli.arguments import as_flag, asks_for_sketch
from cabin.cli.inputs import load, load_on_disk, reading_flags, rows_to_look_up, works_on_data
from cabin.cli.output import say
from cabin.data.calls import must_skip
from cabin.data.rows import ExactRows, RowSet
from cabin.search.file import INDEX_FILE
from cabin.search.index import Index, contents_of_data
from cabin.support.options import Option

# Preparing to leave rows out takes as long as searching exactly for about this share of them.
_FEW_QUERIES = 1 / 16


class Indexed(NamedTuple):
    searched: Index
    queries: RowSet | None


def _with_queries(arguments: Namespace, index: Index) -> Indexed:
    queries = rows_to_look_up(arguments, index) if arguments.query else None
    index.name_thin_rows()
    index.ask_for_recall(arguments.recall)
    return Indexed(index, queries)


def _stored(arguments: Namespace) -> Indexed:
    path = arguments.file
    index = Index.load(path)
    if asks_for_sketch(arguments) or (reading_flags(arguments) and not arguments.query):
        raise ValueError(f"{path} is an index file, so the flags for sketching and for reading it do not apply.")
    if arguments.exact and not index.is_exact:
        raise ValueError(f"{path} is an index of sketches, but --exact needs the data itself.")
    made = {"relative": index.measure.relative, "skip_missing": index.measure.skips}
    for name, asked in (("relative", arguments.relative or None), ("skip_missing", arguments.skip_missing)):
        if asked not in (None, made[name]):
            flag = as_flag(Option(name, asked))
            raise ValueError(f"{path} was not made with {flag}. Leave that flag out, or run `cabin index` with it.")
    if arguments.exact:
        index.recall = None
    return _with_queries(arguments, index)


def _in_memory(arguments: Namespace, rows: ExactRows, queries: ExactRows | None = None) -> Indexed:
    recall = arguments.recall
    skip_missing = arguments.skip_missing
    if recall and queries is not None and len(queries) < _FEW_QUERIES * len(rows):
        say("For so few queries exact search is the quickest, so no neighbour is missed.")
        recall = None
    skips = must_skip(skip_missing, rows, *([] if queries is None else [queries]))
    # All of a search's rows are known, but a saved index must be ready for later ones that lack calls.
    index = Index.of(
        contents_of_data(rows, arguments.relative, skips if arguments.command == "nearest" else skip_missing)
    )
    index.name_thin_rows()
    index.ask_for_recall(recall)
    return Indexed(index, queries)


def open_index(arguments: Namespace, folder: Path | None = None) -> Indexed:
    """``folder`` is for a temporary file."""
    if arguments.recall and (arguments.exact or asks_for_sketch(arguments)):
        raise ValueError("--recall chooses its own way to search. Leave out --exact and a sketch's flags.")
    if INDEX_FILE.recognises(arguments.file):
        return _stored(arguments)
    if works_on_data(arguments):
        with suppress(MemoryError):
            return _in_memory(arguments, *(part.rows for part in load(arguments)))
        return _with_queries(arguments, load_on_disk(arguments, folder))
    rows, *queries = (part.rows for part in load(arguments))
    index = Index(rows, relative=arguments.relative, skip_missing=arguments.skip_missing, recall=arguments.recall)
    return Indexed(index, queries[0] if queries else None)

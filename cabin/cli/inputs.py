"""Which files the flags name, and whether they are to be used as data or as sketches."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cabin.cli.arguments import asks_for_sketch
from cabin.columns.options import Options
from cabin.data.calls import CANNOT_SKIP
from cabin.data.reading import Reading
from cabin.data.rows import RowSet
from cabin.data.sampling import Sample
from cabin.readers.opening import format_beside, opened
from cabin.readers.reader import Reader
from cabin.search.file import INDEX_FILE
from cabin.search.index import Index
from cabin.search.on_disk import index_on_disk
from cabin.sketches.choice import Choice
from cabin.sketches.file import SKETCH_FILE
from cabin.sketches.making import report_accuracy, sketch_file
from cabin.sketches.sketches import Sketches, load_sketches
from cabin.support.messages import tell
from cabin.support.options import option

# A query file of the same format gets these flags too. It takes its columns from how the first file was read.
_SHARED_FLAGS = ("separator", "encoding", "group")


class Loaded(NamedTuple):
    rows: Any
    # For `cluster`: some of the data that was sketched, and any known classes.
    sample: Sample | None = None
    labels: np.ndarray | None = None


def reading_flags(arguments: Namespace) -> dict[str, Any]:
    return {field.name: getattr(arguments, field.name) for field in fields(Options) if field.name in arguments}


def choice_of(arguments: Namespace) -> Choice:
    asked = (arguments.sketcher, arguments.bits, arguments.seed, arguments.reference, arguments.relative)
    return replace(Choice.of(*asked, arguments.skip_missing), could_be_exact=arguments.command != "sketch")


def stored_sketches(arguments: Namespace, path: Path) -> Sketches | None:
    """None if it is a data file."""
    if not SKETCH_FILE.recognises(path):
        return None
    needs = {"--exact": arguments.exact, "--skip-missing": arguments.skip_missing}
    if asked := [what for what, is_asked in (needs | {"`link`": arguments.command == "link"}).items() if is_asked]:
        raise ValueError(f"{path} is a sketch file, but {asked[0]} needs the data itself. Name the data file instead.")
    sketches = load_sketches(path, mmap=True)
    choice = choice_of(arguments)
    # In `cluster` the seed also picks the starts.
    (replace(choice, seed=None) if arguments.command == "cluster" else choice).require_made_by(sketches.recipe, path)
    if (flags := reading_flags(arguments)) and not arguments.query:
        raise ValueError(f"{path} is a sketch file, to which " + option(min(flags)) + " does not apply.")
    return sketches


def _readers(
    arguments: Namespace, paths: list[Path], earlier: Reading | None = None, follows_first: bool = False
) -> Iterator[Reader]:
    """Read each before asking for the next, which is opened in the same way."""
    flags = reading_flags(arguments)
    for number, path in enumerate(paths, follows_first):
        if number and earlier is not None:
            shared = _SHARED_FLAGS if path.is_file() and format_beside(path, earlier) == earlier.format else ()
            flags = {flag: value for flag, value in flags.items() if flag in (*shared, "min_called")}
        with opened(path, flags, earlier) as reader:
            reader.keeps_labels = arguments.command == "cluster"
            if arguments.skip_missing is False:
                reader.reading.counts_missing = True
            yield reader
        earlier = reader.reading


def _as_data(arguments: Namespace, paths: list[Path]) -> list[Loaded]:
    """It gives up with a MemoryError as soon as the rows seem too many."""
    loaded = []
    for reader in _readers(arguments, paths):
        is_sparse = getattr(arguments, "method", None) in ("kmodes", "spectral")
        loaded.append(Loaded(reader.rows(sparse=is_sparse, must_fit=True), None, reader.labels_read()))
    loaded[-1].rows.require_columns(loaded[0].rows.columns)
    return loaded


def _as_sketches(arguments: Namespace, paths: list[Path], like: Sketches | None) -> list[Loaded]:
    choice = choice_of(arguments)
    loaded: list[Loaded] = []
    for reader in _readers(arguments, paths, None if like is None else like.reading):
        sketches, sample = sketch_file(reader, choice, like, Sketches.concatenate)
        if not loaded:
            report_accuracy(choice, sketches.recipe, sample.rows, like)
        loaded.append(Loaded(sketches, sample if reader.keeps_labels else None, reader.labels_read()))
        like = sketches
    return loaded


def _paths(arguments: Namespace) -> list[Path]:
    return [path for path in (arguments.file, arguments.query) if path]


def works_on_data(arguments: Namespace) -> bool:
    return not (asks_for_sketch(arguments) or any(map(SKETCH_FILE.recognises, _paths(arguments))))


def _load(arguments: Namespace) -> list[Loaded]:
    if arguments.skip_missing and asks_for_sketch(arguments):
        raise ValueError(f"{CANNOT_SKIP} For --skip-missing, leave out the flags that ask for a sketch.")
    paths = _paths(arguments)
    stored = [stored_sketches(arguments, path) for path in paths]
    if like := [sketches for sketches in stored if sketches is not None]:
        like[0]._alike(like[-1])
        return [
            _as_sketches(arguments, [path], like[0])[0] if sketches is None else Loaded(sketches)
            for path, sketches in zip(paths, stored, strict=True)
        ]
    if asks_for_sketch(arguments):
        return _as_sketches(arguments, paths, None)
    try:
        return _as_data(arguments, paths)
    except MemoryError as error:
        remedy = "Use fewer rows, or a larger machine."
        if arguments.command == "cluster":
            remedy = "--sketcher auto clusters its sketches instead, which need little."
        raise MemoryError(f"{error} {remedy}") from None


def _equally_wide(loaded: list[Loaded]) -> list[Loaded]:
    """Two matrices may differ in width, of which their reader has told."""
    widths = {part.rows.n_columns for part in loaded} - {None}
    return [part._replace(rows=part.rows.widened(max(widths))) for part in loaded] if len(widths) > 1 else loaded


def load(arguments: Namespace) -> list[Loaded]:
    """The command's file and any query file: both as data, or both as sketches of one recipe."""
    return _equally_wide(_load(arguments))


def load_on_disk(arguments: Namespace, folder: Path | None = None) -> Index:
    """Index the command's file in a temporary one, which is in ``folder``."""
    tell("The data does not fit in memory, so it is read from a temporary file. The distances stay exact.")
    with opened(arguments.file, reading_flags(arguments)) as reader:
        return index_on_disk(reader, arguments.relative, arguments.skip_missing, folder)


def rows_to_look_up(arguments: Namespace, index: Index) -> RowSet:
    """Read the query file for an index that is on disk, and widen the narrower of the two.

    Beside an index file, all the reading flags are for the query file.
    """
    if SKETCH_FILE.recognises(arguments.query):
        return load_sketches(arguments.query, mmap=True)
    readers = _readers(arguments, [arguments.query], index.reading, not INDEX_FILE.recognises(arguments.file))
    try:
        (rows,) = (reader.rows(sparse=False, must_fit=True) for reader in readers)
    except MemoryError as error:
        raise MemoryError(f"{arguments.query}: {error} Look up fewer rows at a time.") from None
    index.widen(rows.n_columns)
    return rows.widened(max(index.measure.like.n_columns or 0, rows.n_columns))

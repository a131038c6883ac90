"""Which files the flags name, and whether they are to be used as data or as sketches."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cabin.cli.arguments import asks_for_sketch, default_sketcher, wants_exact
from cabin.cli.output import say
from cabin.data.calls import CANNOT_SKIP, has_missing_calls, warn_of_counted_calls, warn_of_missing
from cabin.data.reading import Reading
from cabin.data.rows import ExactRows, RowSet
from cabin.data.sampling import Sample
from cabin.readers.opening import format_beside, opened
from cabin.readers.options import Options
from cabin.readers.reader import Reader
from cabin.search.file import INDEX_FILE
from cabin.sketches.algorithms import AUTO
from cabin.sketches.choice import Choice
from cabin.sketches.file import SKETCH_FILE
from cabin.sketches.making import report_accuracy, sketch_file
from cabin.sketches.sketches import Sketches, load_sketches, reading_to_follow
from cabin.support.options import option

# A query file of the same format gets these flags too. It takes its columns from how the first file was read.
_SHARED_FLAGS = ("separator", "encoding", "group")


class Loaded(NamedTuple):
    rows: Any
    # For `cluster`, of a data file: some of the data, and any known classes.
    sample: Sample | None = None
    labels: np.ndarray | None = None


def reading_flags(arguments: Namespace) -> dict[str, Any]:
    return {field.name: getattr(arguments, field.name) for field in fields(Options) if field.name in arguments}


def choice_of(arguments: Namespace) -> Choice:
    asked = (arguments.sketcher, arguments.bits, arguments.seed, arguments.reference, arguments.relative)
    return Choice(*asked, could_be_exact=arguments.command != "sketch")


def stored_sketches(arguments: Namespace, path: Path) -> Sketches | None:
    """None if it is a data file."""
    if not SKETCH_FILE.recognises(path):
        return None
    needs = {"--exact": arguments.exact, "--rerank": arguments.rerank, "--skip-missing": arguments.skip_missing}
    if asked := [what for what, is_asked in (needs | {"`link`": arguments.command == "link"}).items() if is_asked]:
        raise ValueError(f"{path} is a sketch file, but {asked[0]} needs the data itself. Name the data file instead.")
    sketches, choice = load_sketches(path, mmap=True), choice_of(arguments)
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
            yield reader
        earlier = reader.reading


def _check_unskipped(arguments: Namespace, rows: ExactRows) -> None:
    """Of data that is sketched or clustered, where a missing call counts as a difference."""
    if arguments.skip_missing is False:
        return
    if arguments.command != "cluster" and rows.reading.has_consensus and has_missing_calls(rows):
        raise ValueError(
            f"This file has missing calls, which are skipped by default. {CANNOT_SKIP} Use the data with no flag "
            "that asks for a sketch, or count them as differences with --no-skip-missing."
        )
    warn_of_counted_calls(rows)


def _as_data(arguments: Namespace, paths: list[Path], insists: bool = False) -> list[Loaded]:
    """Unless it ``insists``, it gives up as soon as the rows seem too many for memory."""
    is_cluster, loaded = arguments.command == "cluster", []
    for reader in _readers(arguments, paths):
        rows = reader.rows(sparse=is_cluster or arguments.rerank, must_fit=not insists)
        loaded.append(Loaded(rows, Sample.of(rows.sparse()) if is_cluster else None, reader.labels_read()))
    loaded[-1].rows.require_columns(loaded[0].rows.columns)
    for part in loaded:
        if is_cluster or (arguments.rerank and not arguments.exact):
            _check_unskipped(arguments, part.rows)
        elif arguments.command != "link":
            warn_of_missing(part.rows, arguments.skip_missing)
    return loaded


def _as_sketches(arguments: Namespace, paths: list[Path], choice: Choice, like: Sketches | None) -> list[Loaded]:
    choice = replace(choice, sketcher=choice.sketcher or default_sketcher(arguments.command))
    loaded: list[Loaded] = []
    for reader in _readers(arguments, paths, None if like is None else reading_to_follow(like)):
        sketches, sample = sketch_file(reader, choice, like, Sketches.concatenate)
        _check_unskipped(arguments, sample.rows)
        if not loaded:
            report_accuracy(choice, sketches.recipe, sample.rows, like)
        loaded.append(Loaded(sketches, sample if reader.keeps_labels else None, reader.labels_read()))
        like = sketches
    return loaded


def _load(arguments: Namespace) -> list[Loaded]:
    if arguments.skip_missing and asks_for_sketch(arguments):
        raise ValueError(f"{CANNOT_SKIP} For --skip-missing, leave out the flags that ask for a sketch.")
    paths, choice = [path for path in (arguments.file, arguments.query) if path], choice_of(arguments)
    stored = [stored_sketches(arguments, path) for path in paths]
    if like := [sketches for sketches in stored if sketches is not None]:
        like[0]._alike(like[-1])
        return [
            _as_sketches(arguments, [path], choice, like[0])[0] if sketches is None else Loaded(sketches)
            for path, sketches in zip(paths, stored, strict=True)
        ]
    if arguments.exact or arguments.rerank:
        return _as_data(arguments, paths, insists=True)
    if arguments.skip_missing or arguments.command == "link":
        try:
            return _as_data(arguments, paths)
        except MemoryError as error:
            raise MemoryError(f"{error} Sketches cannot do this job: use fewer rows, or a larger machine.") from None
    if wants_exact(arguments):
        with suppress(MemoryError):
            return _as_data(arguments, paths)
        say("The data does not fit in memory, so distances are estimated from sketches, as by --sketcher auto.")
        choice = replace(choice, sketcher=AUTO, is_short_of_memory=True)
    return _as_sketches(arguments, paths, choice, None)


def _equally_wide(loaded: list[Loaded]) -> list[Loaded]:
    """Two matrices may differ in width, of which their reader has told."""
    widths = {part.rows.n_columns for part in loaded} - {None}
    return [part._replace(rows=part.rows.widened(max(widths))) for part in loaded] if len(widths) > 1 else loaded


def load(arguments: Namespace) -> list[Loaded]:
    """The command's file and any query file: both as data, or both as sketches of one recipe."""
    return _equally_wide(_load(arguments))


def load_data(arguments: Namespace) -> list[ExactRows]:
    """The same as data, or a MemoryError."""
    paths = [path for path in (arguments.file, arguments.query) if path]
    return [part.rows for part in _equally_wide(_as_data(arguments, paths))]


def rows_to_look_up(arguments: Namespace, earlier: Reading, skip_missing: bool | None) -> RowSet:
    """The query file, for an index that is on disk. Beside an index file, all the reading flags are for this one."""
    if SKETCH_FILE.recognises(arguments.query):
        return load_sketches(arguments.query, mmap=True)
    readers = _readers(arguments, [arguments.query], earlier, not INDEX_FILE.recognises(arguments.file))
    (rows,) = (reader.rows(sparse=False, must_fit=True) for reader in readers)
    warn_of_missing(rows, skip_missing)
    return rows

"""From the files on the command line to rows or sketches."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cabin.cli.arguments import wants_exact
from cabin.cli.files import DataFile, open_sketches, reading_flags
from cabin.cli.names import Names
from cabin.cli.sketching import sketch_file
from cabin.cli.status import say
from cabin.data.conversion import as_rows
from cabin.data.dataset import Dataset, join
from cabin.data.rows import Rows
from cabin.data.sampling import Sample
from cabin.distances.source import DistanceSource
from cabin.exact.source import ExactSource, as_asked
from cabin.readers.formats import detect_format, earlier_reading
from cabin.readers.source import join_if_it_fits
from cabin.sketches.choice import AUTO
from cabin.sketches.sketches import Sketches, distances_of
from cabin.sketches.streaming import SketchStream

# A query file of the same format gets these flags too. It takes its columns from how the first file was read.
_SHARED_FLAGS = ("separator", "encoding", "group")


class Described(NamedTuple):
    """Some of the rows as data, and the texts of a table's codes."""

    sample: Sample
    texts: dict[int, str]


@dataclass(frozen=True)
class Loaded:
    rows: Rows | Sketches
    names: Names
    labels: np.ndarray | None = None
    # For `cluster`, of a data file.
    described: Described | None = None
    # Which distance is asked for.
    relative: bool = False

    @classmethod
    def of_sketches(cls, sketches: Sketches, labels: np.ndarray | None = None) -> "Loaded":
        return cls(sketches, Names(sketches.row_names), labels)

    @classmethod
    def of_data(cls, data: Dataset) -> "Loaded":
        return cls(as_rows(data), Names(data.row_names), data.labels)

    def all_names(self) -> list[bytes]:
        return [self.names[row] for row in range(len(self.rows))]

    def source(self) -> DistanceSource:
        if isinstance(self.rows, Sketches):
            return distances_of(self.rows, self.relative)
        return as_asked(ExactSource.of(self.rows), self.rows, self.relative)


def _query_flags(flags: dict[str, Any], query: Path, earlier: dict[str, Any]) -> dict[str, Any]:
    if query.is_file() and detect_format(query) == earlier["format"]:
        return {flag: value for flag, value in flags.items() if flag in _SHARED_FLAGS}
    return {}


def _data_files(arguments: Namespace, paths: list[Path], earlier: dict[str, Any] | None = None) -> Iterator[DataFile]:
    """Read each before asking for the next, which is opened in the same way."""
    file = DataFile(paths[0], reading_flags(arguments), earlier)
    yield file
    for path in paths[1:]:
        yield DataFile(path, _query_flags(reading_flags(arguments), path, file.source.reading), file.source.reading)


def _read_whole(arguments: Namespace, file: DataFile) -> Loaded:
    data = file.consume(join if arguments.exact or arguments.rerank else join_if_it_fits)
    described = Described(Sample.of([data]), file.source.texts()) if arguments.command == "cluster" else None
    return replace(Loaded.of_data(data), described=described)


def _as_data(arguments: Namespace, paths: list[Path]) -> list[Loaded]:
    loaded = [_read_whole(arguments, file) for file in _data_files(arguments, paths)]
    rows = [part.rows for part in loaded if isinstance(part.rows, Rows)]
    rows[-1].require_columns(rows[0].columns)
    # An svmlight file declares no width.
    width = max(part.n_columns for part in rows)
    return [replace(part, rows=replace(own, n_columns=width)) for part, own in zip(loaded, rows, strict=True)]


def _as_sketches(arguments: Namespace, paths: list[Path], like: Sketches | None = None) -> list[Loaded]:
    earlier = None if like is None else earlier_reading(like._reading, like.recipe.columns)
    loaded: list[Loaded] = []
    for file in _data_files(arguments, paths, earlier):
        (sketches, labels), sample = sketch_file(arguments, file, SketchStream.gather, like, measured=bool(loaded))
        described = Described(sample, file.source.texts()) if arguments.command == "cluster" else None
        loaded.append(replace(Loaded.of_sketches(sketches, labels), described=described))
        like = sketches
    return loaded


def _load(arguments: Namespace) -> list[Loaded]:
    paths = [path for path in (arguments.file, arguments.query) if path]
    stored = [open_sketches(arguments, path) for path in paths]
    if like := [sketches for sketches in stored if sketches is not None]:
        like[0].recipe.require_same(like[-1].recipe)
        return [
            _as_sketches(arguments, [path], like[0])[0] if sketches is None else Loaded.of_sketches(sketches)
            for path, sketches in zip(paths, stored, strict=True)
        ]
    if arguments.exact or arguments.rerank:
        return _as_data(arguments, paths)
    if wants_exact(arguments):
        with suppress(MemoryError):
            return _as_data(arguments, paths)
        say("The data does not fit in memory, so distances are estimated from sketches, as by --sketcher auto.")
        arguments.sketcher, arguments.short_of_memory = AUTO, True
    return _as_sketches(arguments, paths)


def load(arguments: Namespace) -> list[Loaded]:
    """The command's file and any query file: both as data, or both as sketches of one recipe."""
    return [replace(loaded, relative=arguments.relative) for loaded in _load(arguments)]

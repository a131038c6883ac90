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
from cabin.cli.missing import check_unskipped, refuse_skipping_by_sketch, require_choice
from cabin.cli.names import Names
from cabin.cli.sketching import sketch_file
from cabin.cli.status import say
from cabin.data.calls import warn_of_missing
from cabin.data.conversion import as_rows, gather_compactly
from cabin.data.dataset import join
from cabin.data.profiles import Profiles
from cabin.data.reading import Reading
from cabin.data.rows import Rows
from cabin.data.sampling import Sample
from cabin.distances.source import DistanceSource
from cabin.exact.measure import exact_source
from cabin.readers.detection import detect_format
from cabin.readers.formats import earlier_reading
from cabin.readers.reader import while_they_fit
from cabin.search.index import Index
from cabin.sketches.choice import AUTO
from cabin.sketches.sketches import Sketches, distances_of, require_comparable
from cabin.sketches.streaming import SketchStream

# A query file of the same format gets these flags too. It takes its columns from how the first file was read.
_SHARED_FLAGS = ("separator", "encoding", "group")


class Described(NamedTuple):
    """Some of the rows as data, and the texts of a table's codes."""

    sample: Sample
    texts: dict[int, str]


@dataclass(frozen=True)
class Loaded:
    rows: Rows | Profiles | Sketches
    names: Names
    labels: np.ndarray | None = None
    # For `cluster`, of a data file.
    described: Described | None = None
    # Which distance is asked for.
    relative: bool = False
    skip_missing: bool | None = None

    @classmethod
    def of_sketches(cls, sketches: Sketches, labels: np.ndarray | None = None) -> "Loaded":
        return cls(sketches, Names(sketches.row_names), labels)

    @property
    def is_exact(self) -> bool:
        return not isinstance(self.rows, Sketches)

    def index(self) -> Index:
        return Index(self.rows, relative=self.relative, skip_missing=self.skip_missing)

    def all_names(self) -> list[bytes]:
        return [self.names[row] for row in range(len(self.rows))]

    def source(self) -> DistanceSource:
        if isinstance(self.rows, Sketches):
            return distances_of(self.rows, self.relative)
        return exact_source(self.rows, self.relative, self.skip_missing)


def _query_flags(flags: dict[str, Any], query: Path, earlier: Reading) -> dict[str, Any]:
    alike = query.is_file() and detect_format(query) == earlier.format
    return {flag: value for flag, value in flags.items() if flag == "min_called" or (alike and flag in _SHARED_FLAGS)}


def _data_files(arguments: Namespace, paths: list[Path], earlier: Reading | None = None) -> Iterator[DataFile]:
    """Read each before asking for the next, which is opened in the same way."""
    file = DataFile(paths[0], reading_flags(arguments), earlier)
    yield file
    for path in paths[1:]:
        yield DataFile(path, _query_flags(reading_flags(arguments), path, file.source.reading), file.source.reading)


def _read_whole(arguments: Namespace, file: DataFile) -> Loaded:
    insists = arguments.exact or arguments.rerank
    if arguments.command != "cluster" and not arguments.rerank:
        rows, names = file.consume(lambda batches: gather_compactly(batches if insists else while_they_fit(batches)))
        return Loaded(rows, Names(names))
    data = file.consume(lambda batches: join(batches if insists else while_they_fit(batches, compactly=False)))
    described = (
        Described(Sample.of([data]), dict(file.source.reading.texts)) if arguments.command == "cluster" else None
    )
    return Loaded(as_rows(data), Names(data.row_names), data.labels, described)


def _as_data(arguments: Namespace, paths: list[Path]) -> list[Loaded]:
    loaded = [_read_whole(arguments, file) for file in _data_files(arguments, paths)]
    rows = [part.rows for part in loaded if not isinstance(part.rows, Sketches)]
    rows[-1].require_columns(rows[0].columns)
    # An svmlight file declares no width.
    width = max(part.n_columns for part in rows)
    return [
        replace(part, rows=replace(part.rows, n_columns=width)) if isinstance(part.rows, Rows) else part
        for part in loaded
    ]


def _as_sketches(arguments: Namespace, paths: list[Path], like: Sketches | None = None) -> list[Loaded]:
    earlier = None if like is None else earlier_reading(like._reading, like.recipe.columns)
    loaded: list[Loaded] = []
    for file in _data_files(arguments, paths, earlier):
        (sketches, labels), sample = sketch_file(arguments, file, SketchStream.gather, like, measured=bool(loaded))
        described = Described(sample, dict(file.source.reading.texts)) if arguments.command == "cluster" else None
        loaded.append(replace(Loaded.of_sketches(sketches, labels), described=described))
        like = sketches
    return loaded


def _load(arguments: Namespace) -> list[Loaded]:
    refuse_skipping_by_sketch(arguments)
    paths = [path for path in (arguments.file, arguments.query) if path]
    stored = [open_sketches(arguments, path) for path in paths]
    if like := [sketches for sketches in stored if sketches is not None]:
        require_comparable(like[0], like[-1])
        return [
            _as_sketches(arguments, [path], like[0])[0] if sketches is None else Loaded.of_sketches(sketches)
            for path, sketches in zip(paths, stored, strict=True)
        ]
    if arguments.exact or arguments.rerank:
        return _as_data(arguments, paths)
    if arguments.skip_missing or arguments.command == "link":
        try:
            return _as_data(arguments, paths)
        except MemoryError as error:
            raise MemoryError(f"{error} Sketches cannot do this job: use fewer rows, or a larger machine.") from None
    if wants_exact(arguments):
        with suppress(MemoryError):
            return _as_data(arguments, paths)
        say("The data does not fit in memory, so distances are estimated from sketches, as by --sketcher auto.")
        arguments.sketcher, arguments.short_of_memory = AUTO, True
    return _as_sketches(arguments, paths)


def load(arguments: Namespace) -> list[Loaded]:
    """The command's file and any query file: both as data, or both as sketches of one recipe."""
    loaded = _load(arguments)
    skip_missing = arguments.skip_missing
    for part in loaded:
        if isinstance(part.rows, Sketches):
            continue
        if arguments.command == "link":
            require_choice(arguments, part.rows)
        if isinstance(part.rows, Rows) and (
            arguments.command == "cluster" or (arguments.rerank and not arguments.exact)
        ):
            check_unskipped(arguments, part.rows)
        else:
            warn_of_missing(part.rows, skip_missing, part.names.text)
    return [replace(part, relative=arguments.relative, skip_missing=skip_missing) for part in loaded]

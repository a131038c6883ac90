"""Index files. docs/formats.md specifies them; tests/fixtures keeps one of each version."""

import json
from collections.abc import Iterable
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from cabin.data.bits import Bits
from cabin.data.calls import Calls
from cabin.data.migration import migrated_reading
from cabin.data.reading import Reading
from cabin.data.rows import ExactRows, Rows
from cabin.distances.segments import Segment, Segments
from cabin.distances.source import DistanceSource
from cabin.exact.measure import ExactMeasure
from cabin.exact.source import rerank_source
from cabin.search.contents import IndexState, OfData, OfSketches
from cabin.search.recall import Promise, Tuning
from cabin.search.stored_segments import StoredSegment, Write, write_segment
from cabin.sketches.algorithms import recipe_class
from cabin.sketches.sketches import Sketches, source_of
from cabin.support.array_file import BODY, ArrayReader, FileKind, write_array
from cabin.support.memory import available_bytes


class IndexFileError(ValueError):
    """An index file cannot be used. The message names the cause and the remedy."""


INDEX_FILE = FileKind(
    b"\x89CABIX\r\n", 2, IndexFileError, "index file", "cabin index", "Copy it again, or index the data again."
)


def _describe_columns(like: ExactRows) -> dict[str, Any]:
    return {"n_columns": like.n_columns, "columns": like.columns, "reading": like.reading.stored()}


def _reading(stored: dict[str, Any], version: int, columns: tuple[str, ...] | None, skips: bool = False) -> Reading:
    return Reading.from_stored(stored) if version >= 2 else migrated_reading(stored, columns, skips)


def _no_rows(stored: dict[str, Any], version: int, skips: bool) -> Rows:
    columns, nothing = None if stored["columns"] is None else tuple(stored["columns"]), np.empty(0, np.int32)
    reading = _reading(stored["reading"], version, columns, skips)
    return Rows(np.zeros(1, np.int64), nothing, nothing, stored["n_columns"], columns, reading)


def _describe_contents(contents: OfData | OfSketches, write: Write) -> dict[str, Any]:
    if isinstance(contents, OfData):
        measure = contents.measure
        return {
            "holds": "data",
            "relative": measure.relative,
            "data": _describe_columns(measure.like),
            "skip_missing": contents.skip_missing,
            "dense": measure.is_dense,
            "bits": isinstance(measure.like, Bits),
            "reference": write(measure.reference),
            "mask_reference": write(measure.mask_reference),
        }
    state = contents.like.recipe.state()
    return {
        "holds": "sketches",
        "relative": contents.relative,
        "data": None if contents.like_data is None else _describe_columns(contents.like_data),
        "ends_exactly": contents.ends_exactly,
        "algorithm": contents.like.recipe.algorithm,
        "settings": {name: value for name, value in state.items() if not isinstance(value, np.ndarray)},
        "arrays": {name: write(value) for name, value in state.items() if isinstance(value, np.ndarray)},
        "reading": contents.like.reading.stored(),
    }


def _read_contents(
    stored: dict[str, Any], file: ArrayReader, version: int
) -> tuple[OfData | OfSketches, list[DistanceSource]]:
    """And a source with no rows for what is searched, and for any data beside it."""
    relative = stored["relative"]
    like = None if stored["data"] is None else _no_rows(stored["data"], version, bool(stored.get("skip_missing")))
    if stored["holds"] == "data" and like is not None:
        references = (np.array(file.array(stored[name])) for name in ("reference", "mask_reference"))
        rows: ExactRows = Bits.of(like) if stored["bits"] else like
        skip_missing = stored["skip_missing"]
        if version < 2 and skip_missing is None:
            skip_missing = like.reading.has_consensus
        measure = ExactMeasure(rows, relative, bool(skip_missing and not stored["bits"]), stored["dense"], *references)
        return OfData(measure, skip_missing), [measure.source(like)]
    state = stored["settings"] | {name: np.array(file.array(where)) for name, where in stored["arrays"].items()}
    state["columns"] = None if state["columns"] is None else tuple(state["columns"])
    recipe = recipe_class(stored["algorithm"])(**state)
    reading = _reading(stored["reading"], version, recipe.columns)
    sketches = Sketches(np.empty((0, recipe.n_bytes), np.uint8), recipe, _reading=reading)
    sources = [source_of(sketches, relative), *([] if like is None else [rerank_source(like, relative)])]
    return OfSketches(sketches, relative, like, stored["ends_exactly"]), sources


class IndexWriter:
    """Takes the segments one at a time, so that they need not be in memory together."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._write = file, partial(write_array, file)
        self._segments: dict[str, list[dict[str, Any]]] = {"segments": [], "rerank_segments": []}
        file.truncate(0)
        file.seek(BODY)

    def add(self, segments: Iterable[Segment], for_rerank: bool = False) -> None:
        described = (write_segment(segment, self._write, with_finder=not for_rerank) for segment in segments)
        self._segments["rerank_segments" if for_rerank else "segments"].extend(described)

    def finish(self, contents: OfData | OfSketches, names: Any, calls: Calls | None, promise: Promise | None) -> None:
        tunings = {} if promise is None else promise.tunings
        description = {
            **_describe_contents(contents, self._write),
            **self._segments,
            "names": None if names is None else list(names),
            "calls": None if calls is None else {"counts": self._write(calls.counts), "min_called": calls.min_called},
            "recall": None if promise is None else promise.wanted,
            "tunings": [{"k": k, **tuning._asdict()} for k, tuning in tunings.items()],
        }
        INDEX_FILE.finish(self._file, description)


def write(file: BinaryIO, state: IndexState) -> None:
    writer, searcher = IndexWriter(file), state.searcher
    writer.add(searcher.rows.large)
    writer.add([] if searcher.data is None else searcher.data.large, for_rerank=True)
    writer.finish(state.contents, state.names, state.calls, state.promise)


def _read_segments(stored: list[dict[str, Any]], file: ArrayReader, empty: DistanceSource, keeps: bool) -> Segments:
    segments: list[Segment] = []
    for described in stored:
        segments.append(StoredSegment(described, file, empty, segments[-1].end if segments else 0, keeps))
    return Segments.of(segments, empty)


def read(file: BinaryIO, path: object, mmap: bool) -> IndexState:
    version, offset = INDEX_FILE.check(file, path)
    file.seek(offset)
    text, arrays = file.read(), ArrayReader(file, mmap)
    fits = 2 * arrays.size < available_bytes()
    try:
        stored = json.loads(text)
        contents, sources = _read_contents(stored, arrays, version)
        parts = zip((stored["segments"], stored["rerank_segments"]), sources, strict=False)
        searcher = contents.searcher(*(_read_segments(part, arrays, empty, fits or not mmap) for part, empty in parts))
        names = None if stored["names"] is None else np.array(stored["names"], object)
        if names is not None and len(names) != len(searcher.rows):
            raise ValueError("its sizes disagree")
        tunings = {tuning.pop("k"): Tuning(**tuning) for tuning in stored["tunings"]}
        calls = None
        if (counted := stored.get("calls")) and isinstance(contents, OfData):
            calls = Calls(np.array(arrays.array(counted["counts"])), contents.measure.like, counted["min_called"])
        promise = Promise(stored["recall"], tunings) if stored["recall"] else None
        return IndexState(contents, searcher, names, calls, promise)
    except (ValueError, KeyError, TypeError, IndexError, OverflowError) as error:
        raise IndexFileError(f"{path} is corrupt: its description is not valid ({error!r}).") from None

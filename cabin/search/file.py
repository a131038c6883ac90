"""Index files. docs/formats.md specifies them; tests/fixtures keeps one of each version."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from cabin.data.bits import Bits
from cabin.data.calls import Calls
from cabin.data.migration import migrated_reading
from cabin.data.reading import Reading
from cabin.data.reference import NO_REFERENCE
from cabin.data.rows import ExactRows, Rows
from cabin.distances.relative import RelativeSource
from cabin.distances.segments import Segment, Segments
from cabin.distances.source import DistanceSource
from cabin.exact.bits import BitSource
from cabin.exact.dense.source import DenseSource
from cabin.exact.filtered.filter import Filter, Grouped, repays_filter
from cabin.exact.filtered.grouping import Votes
from cabin.exact.filtered.tiles import BitTiles, Numbered, read_only
from cabin.exact.measure import ExactMeasure
from cabin.exact.skipping import SkippingSource
from cabin.exact.source import ExactSource
from cabin.search.engines import USUAL_K
from cabin.search.recall import Recall, Tuning
from cabin.sketches.algorithms import recipe_class
from cabin.sketches.sketches import Sketches, SketchMeasure
from cabin.support.array_file import BODY, ArrayReader, FileKind, write_array
from cabin.support.memory import available_bytes

# Raise it with any change to a filter's arrays. Those of another number are passed over, and made anew from the rows.
_FILTER_LAYOUT = 1
_SPARSE = ("indptr", "attributes", "categories")
_DENSE = ("cells", "categories")

Write = Callable[[np.ndarray], dict[str, Any]]


class IndexFileError(ValueError):
    """An index file cannot be used. The message names the cause and the remedy."""


INDEX_FILE = FileKind(
    b"\x89CABIX\r\n", 2, IndexFileError, "index file", "cabin index", "Copy it again, or index the data again."
)


class Contents(NamedTuple):
    """The parts of an index, as they pass to and from its file."""

    measure: ExactMeasure | SketchMeasure
    rows: Segments
    names: Sequence[str] | np.ndarray | None
    # It is True if missing values are skipped. With None, nobody has said that missing calls may count.
    skip_missing: bool | None = None
    calls: Calls | None = None
    recall: Recall | None = None
    # For a rerank, the same rows as sketches.
    sketches: tuple[SketchMeasure, Segments] | None = None


def _write_rows(source: Any, write: Write) -> dict[str, Any]:
    if isinstance(source, RelativeSource):
        return {**_write_rows(source.plain, write), "lengths": write(source.lengths)}
    if isinstance(source, SkippingSource):
        return {**_write_rows(source.plain, write), "masks": _write_rows(source.masks, write)}
    if isinstance(source, ExactSource | DenseSource):
        names = _SPARSE if isinstance(source, ExactSource) else _DENSE
        return {name: write(getattr(source.rows, name)) for name in names}
    if isinstance(source, BitSource):
        return {"bits": write(source.packed)}
    return {"sketches": write(source.packed), "longest_row": source.longest_row}


def _read_rows(empty: Any, stored: dict[str, Any], file: ArrayReader) -> DistanceSource:
    """Read rows into a source of the same kind as ``empty``."""
    if isinstance(empty, RelativeSource):
        return RelativeSource(_read_rows(empty.plain, stored, file), np.array(file.array(stored["lengths"])))
    if isinstance(empty, SkippingSource):
        return SkippingSource(_read_rows(empty.plain, stored, file), _read_rows(empty.masks, stored["masks"], file))
    if "bits" in stored:
        return BitSource(file.array(stored["bits"]))
    if "sketches" not in stored:
        arrays = {name: file.array(stored[name]) for name in (_SPARSE if "indptr" in stored else _DENSE)}
        return replace(empty, rows=replace(empty.rows, **arrays))
    return replace(empty, packed=file.array(stored["sketches"]), longest_row=stored["longest_row"])


def _write_filter(row_filter: Any, write: Write) -> dict[str, Any]:
    parts = {"rows": row_filter.rows, "by_length": row_filter.by_length}
    parts |= row_filter.grouped._asdict() if row_filter.grouped else {}
    stored = {name: {key: write(array) for key, array in part._asdict().items()} for name, part in parts.items()}
    return {"layout": _FILTER_LAYOUT, **stored}


def _read_filter(stored: dict[str, Any], file: ArrayReader) -> Filter:
    def part(kind: Any, name: str) -> Any:
        return kind(*read_only(*(file.array(stored[name][key]) for key in kind._fields)))

    grouped = Grouped(part(BitTiles, "tiles"), part(Votes, "votes")) if "votes" in stored else None
    return Filter(part(Numbered, "rows"), part(BitTiles, "by_length"), grouped)


def _write_segment(segment: Segment, write: Write) -> dict[str, Any]:
    """Write a segment's arrays, and return its description."""
    tiles = _write_filter(segment.prepared(Filter.of), write) if repays_filter(segment.source, USUAL_K) else None
    return {"n_rows": len(segment), "rows": _write_rows(segment.source, write), "finder": tiles}


class _StoredSegment(Segment):
    """If it keeps nothing, it is mapped only while it is in use, since even mapped files count under `ulimit -v`."""

    def __init__(
        self, stored: dict[str, Any], file: ArrayReader, empty: DistanceSource, first_row: int, keeps: bool
    ) -> None:
        self._stored = stored
        self._file = file
        self.has_groups = "votes" in (stored["finder"] or {})
        source = _read_rows(empty, stored["rows"], file)
        if len(source) != stored["n_rows"]:
            raise ValueError("its sizes disagree")
        super().__init__(source if keeps else empty, first_row, keeps, is_copy=False)

    def __len__(self) -> int:
        return int(self._stored["n_rows"])

    @property
    def source(self) -> DistanceSource:
        self._file.require_unchanged()
        return self._source if self.keeps else _read_rows(self._source, self._stored["rows"], self._file)

    def _make(self, make: Any, given: Any) -> Any:
        stored = self._stored["finder"]
        if make == Filter.of and stored is not None and stored["layout"] == _FILTER_LAYOUT:
            return _read_filter(stored, self._file)
        return make(given)

    def __reduce__(self) -> tuple[Any, ...]:
        """An open file cannot be pickled."""
        return Segment, (self.source, self.first_row, self.keeps, self.is_copy)


def _describe_columns(like: ExactRows) -> dict[str, Any]:
    return {"n_columns": like.n_columns, "columns": like.columns, "reading": like.reading.stored()}


def _reading(stored: dict[str, Any], version: int, columns: tuple[str, ...] | None, skips: bool = False) -> Reading:
    return Reading.from_stored(stored) if version >= 2 else migrated_reading(stored, columns, skips)


def _no_rows(stored: dict[str, Any], version: int, skips: bool) -> Rows:
    columns = None if stored["columns"] is None else tuple(stored["columns"])
    nothing = np.empty(0, np.int32)
    reading = _reading(stored["reading"], version, columns, skips)
    return Rows(np.zeros(1, np.int64), nothing, nothing, stored["n_columns"], columns, reading)


def _describe_data(measure: ExactMeasure, skip_missing: bool | None, write: Write) -> dict[str, Any]:
    return {
        "holds": "data",
        "data": _describe_columns(measure.like),
        "skip_missing": skip_missing,
        "dense": measure.is_dense,
        "bits": isinstance(measure.like, Bits),
        "reference": write(measure.reference),
        "mask_reference": write(measure.mask_reference),
    }


def _read_data(stored: dict[str, Any], file: ArrayReader, version: int) -> tuple[ExactMeasure, bool | None]:
    """Also returns ``skip_missing``. The data beside the sketches of version 1 has only its columns described."""
    skip_missing = stored.get("skip_missing")
    rows = _no_rows(stored["data"], version, bool(skip_missing))
    if version < 2 and skip_missing is None:
        skip_missing = rows.reading.has_consensus and stored["holds"] == "data"
    references = (
        np.array(file.array(stored[name])) if name in stored else NO_REFERENCE
        for name in ("reference", "mask_reference")
    )
    like: ExactRows = Bits.of(rows) if stored.get("bits") else rows
    skips = bool(skip_missing and not stored.get("bits"))
    return ExactMeasure(like, stored["relative"], skips, bool(stored.get("dense")), *references), skip_missing


def _describe_sketches(like: Sketches, write: Write) -> dict[str, Any]:
    state = like.recipe.state()
    return {
        "holds": "sketches",
        "algorithm": like.recipe.algorithm,
        "settings": {name: value for name, value in state.items() if not isinstance(value, np.ndarray)},
        "arrays": {name: write(value) for name, value in state.items() if isinstance(value, np.ndarray)},
        "reading": like.reading.stored(),
    }


def _read_sketches(stored: dict[str, Any], file: ArrayReader, version: int) -> SketchMeasure:
    state = stored["settings"] | {name: np.array(file.array(where)) for name, where in stored["arrays"].items()}
    state["columns"] = None if state["columns"] is None else tuple(state["columns"])
    recipe = recipe_class(stored["algorithm"])(**state)
    reading = _reading(stored["reading"], version, recipe.columns)
    like = Sketches(np.empty((0, recipe.n_bytes), np.uint8), recipe, _reading=reading)
    return SketchMeasure(like, stored["relative"])


class IndexWriter:
    """Takes the segments one at a time, so that they need not be in memory together."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._write = partial(write_array, file)
        self._segments: list[dict[str, Any]] = []
        file.truncate(0)
        file.seek(BODY)

    def add(self, segments: Iterable[Segment]) -> None:
        self._segments += (_write_segment(segment, self._write) for segment in segments)

    def finish(self, contents: Contents) -> None:
        """Write all but the ``rows``, which have been added."""
        measure, _, names, skip_missing, calls, recall, sketches = contents
        write = self._write
        stored: dict[str, Any] = {
            "relative": measure.relative,
            "data": None,
            "segments": self._segments,
            "rerank_segments": [],
        }
        if isinstance(measure, ExactMeasure):
            stored |= _describe_data(measure, skip_missing, write)
        else:
            stored |= _describe_sketches(measure.like, write)
        if sketches is not None:
            stored |= _describe_sketches(sketches[0].like, write)
            stored["rerank_segments"] = self._segments
            stored["segments"] = [_write_segment(segment, write) for segment in sketches[1].large]
        stored |= {
            "names": None if names is None else list(names),
            "calls": None if calls is None else {"counts": write(calls.counts), "min_called": calls.min_called},
            "recall": None if recall is None else recall.wanted,
            "tunings": [{"k": k, **tuning._asdict()} for k, tuning in (recall.tunings if recall else {}).items()],
        }
        INDEX_FILE.finish(self._file, stored)


def _read_contents(stored: dict[str, Any], file: ArrayReader, version: int, keeps: bool) -> Contents:
    def segments_of(measure: Any, key: str) -> Segments:
        empty = measure.source(measure.like)
        segments: list[Segment] = []
        for described in stored[key]:
            segments.append(_StoredSegment(described, file, empty, segments[-1].end if segments else 0, keeps))
        return Segments.of(segments, empty)

    names = None if stored["names"] is None else np.array(stored["names"], object)
    sketches = None
    if stored["holds"] == "sketches":
        of_sketches = _read_sketches(stored, file, version)
        sketches = (of_sketches, segments_of(of_sketches, "segments"))
        if stored["data"] is None:
            return Contents(*sketches, names)
    measure, skip_missing = _read_data(stored, file, version)
    calls = None
    if counted := stored.get("calls"):
        calls = Calls(np.array(file.array(counted["counts"])), measure.like, counted["min_called"])
    tunings = {tuning.pop("k"): Tuning(**tuning) for tuning in stored["tunings"]}
    recall = Recall(stored["recall"], tunings) if stored["recall"] else None
    rows = segments_of(measure, "rerank_segments" if sketches else "segments")
    return Contents(measure, rows, names, skip_missing, calls, recall, sketches)


def read(file: BinaryIO, path: object, mmap: bool) -> Contents:
    version, offset = INDEX_FILE.check(file, path)
    file.seek(offset)
    text = file.read()
    arrays = ArrayReader(file, path, INDEX_FILE, mmap)
    keeps = not mmap or 2 * arrays.size < available_bytes()
    if keeps:
        arrays.map_whole()
    try:
        contents = _read_contents(json.loads(text), arrays, version, keeps)
        if contents.names is not None and len(contents.names) != len(contents.rows):
            raise ValueError("its sizes disagree")
    except (ValueError, KeyError, TypeError, IndexError, OverflowError) as error:
        raise IndexFileError(f"{path} is corrupt: its description is not valid ({error!r}).") from None
    return contents

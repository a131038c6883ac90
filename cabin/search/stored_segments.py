"""A segment's rows, and the tiles that search them, as the named arrays of an index file."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cabin.distances.relative import RelativeSource
from cabin.distances.segments import Segment
from cabin.distances.source import DistanceSource, Finder
from cabin.exact.bits import BitSource
from cabin.exact.dense.source import DenseSource
from cabin.exact.filtered.finder import FilteredFinder, Grouped
from cabin.exact.filtered.grouping import Votes
from cabin.exact.filtered.tiles import BitTiles, Numbered, read_only
from cabin.exact.skipping import SkippingSource
from cabin.exact.source import ExactSource
from cabin.support.array_file import ArrayReader

# Raise it with any change to a finder's arrays. Those of another number are passed over, and made anew from the rows.
_FINDER_LAYOUT = 1
_SPARSE, _DENSE = ("indptr", "attributes", "categories"), ("cells", "categories")

Write = Callable[[np.ndarray], dict[str, Any]]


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
    """``empty`` is a source of the same kind."""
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


def _write_finder(finder: Any, write: Write) -> dict[str, Any]:
    parts = {"rows": finder.rows, "by_length": finder.by_length, **(finder.grouped._asdict() if finder.grouped else {})}
    stored = {name: {key: write(array) for key, array in part._asdict().items()} for name, part in parts.items()}
    return {"layout": _FINDER_LAYOUT, **stored}


def _read_finder(stored: dict[str, Any], file: ArrayReader) -> Finder:
    def part(kind: Any, name: str) -> Any:
        return kind(*read_only(*(file.array(stored[name][key]) for key in kind._fields)))

    grouped = Grouped(part(BitTiles, "tiles"), part(Votes, "votes")) if "votes" in stored else None
    return FilteredFinder(part(Numbered, "rows"), part(BitTiles, "by_length"), grouped)


def write_segment(segment: Segment, write: Write, with_finder: bool) -> dict[str, Any]:
    """Returns its description."""
    finder = _write_finder(segment.finder(), write) if with_finder and segment.repays_finder() else None
    return {"n_rows": len(segment), "rows": _write_rows(segment.source, write), "finder": finder}


class StoredSegment(Segment):
    """If it keeps nothing, it is mapped only while it is in use, since even mapped files count under `ulimit -v`."""

    def __init__(
        self, stored: dict[str, Any], file: ArrayReader, empty: DistanceSource, first_row: int, keeps: bool
    ) -> None:
        self._stored, self._file = stored, file
        source = _read_rows(empty, stored["rows"], file)
        if len(source) != stored["n_rows"]:
            raise ValueError("its sizes disagree")
        super().__init__(source if keeps else empty, first_row, keeps, is_copy=False)

    def __len__(self) -> int:
        return int(self._stored["n_rows"])

    @property
    def source(self) -> DistanceSource:
        return self._source if self.keeps else _read_rows(self._source, self._stored["rows"], self._file)

    def _make_finder(self) -> Finder:
        stored = self._stored["finder"]
        if stored is None or stored["layout"] != _FINDER_LAYOUT:
            return super()._make_finder()
        return _read_finder(stored, self._file)

    def can_group(self, k: int) -> bool:
        return super().can_group(k) or (self.repays_finder(k) and "votes" in (self._stored["finder"] or {}))

    def __reduce__(self) -> tuple[Any, ...]:
        """An open file cannot be pickled."""
        return Segment, (self.source, self.first_row, self.keeps, self.is_copy)

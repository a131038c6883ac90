"""Rows in runs that are each laid out on their own. So rows can be added, and need not all fit in memory."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from cabin.distances.source import DistanceSource, Tiles
from cabin.kernels.planes import TILE_ROWS
from cabin.kernels.threads import split_range
from cabin.support.memory import ALWAYS_FITS, available_bytes

Source = TypeVar("Source", bound=DistanceSource)
Prepared = TypeVar("Prepared")

# Of the free memory: what one segment's tiles may take, and what all the tiles that are kept may.
_SEGMENT_SHARE = 1 / 8
_KEPT_SHARE = 1 / 3


class Layout(NamedTuple):
    """Tiles of rows in order of norm, which lets a query skip those that must be too far from it."""

    tiles: Tiles
    order: np.ndarray
    # The least and the greatest norm in each tile.
    lows: np.ndarray
    highs: np.ndarray
    # The greatest row number in each.
    last_rows: np.ndarray

    @classmethod
    def of(cls, source: DistanceSource) -> "Layout":
        norms = source.norms()
        in_order = bool((norms[1:] >= norms[:-1]).all())
        order = (np.arange(len(norms)) if in_order else np.argsort(norms)).astype(np.int32)
        firsts = np.arange(0, len(order), TILE_ROWS)
        lasts = np.minimum(firsts + TILE_ROWS, len(order)) - 1
        lows = norms[order[firsts]]
        highs = norms[order[lasts]]
        return cls(source.tiles(order), order, lows, highs, np.maximum.reduceat(order, firsts))


class Segment(Generic[Source]):
    # Whether its rows were stored in groups of alike rows.
    has_groups = False

    def __init__(self, source: Source, first_row: int, keeps: bool, is_copy: bool) -> None:
        """If it ``keeps`` nothing, it is laid out again for each use."""
        self._source = source
        self.first_row = first_row
        self.keeps = keeps
        self.is_copy = is_copy
        self._kept: dict[Any, tuple[Hashable, Any]] = {}

    @property
    def source(self) -> Source:
        return self._source

    def __len__(self) -> int:
        return len(self._source)

    @property
    def end(self) -> int:
        return self.first_row + len(self)

    @property
    def parts(self) -> "list[Segment[Source]]":
        """Runs that are short enough to be scanned."""
        return [self] if self.keeps and len(self) <= self.source.rows_at_a_time else self._recall(Segment._cut, self)

    def _cut(self) -> "list[Segment[Source]]":
        source = self.source
        runs = split_range(len(source), source.rows_at_a_time)
        return [Segment(source.take(run), self.first_row + run.start, self.keeps, self.is_copy) for run in runs]

    def prepared(self, make: Callable[[Source], Prepared]) -> Prepared:
        """Lay the rows out in some way, unless that was done before."""
        return self._recall(make, self.source)

    def layout(self) -> Layout:
        return self.prepared(Layout.of)

    def tiles(self) -> Tiles:
        """Lay the rows out in their own order."""
        return self.prepared(_in_own_order)

    def _make(self, make: Any, given: Any) -> Any:
        return make(given)

    def _recall(self, make: Any, given: Any) -> Any:
        if not self.keeps:
            return self._make(make, given)
        stamp = self.source.stamp()
        kept = self._kept.get(make)
        if kept is None or kept[0] != stamp:
            kept = self._kept[make] = (stamp, self._make(make, given))
        return kept[1]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_kept": {}}


def _in_own_order(source: DistanceSource) -> Tiles:
    return source.tiles(None)


class Segments(Generic[Source]):
    def __init__(self, source: Source, keep: bool = True) -> None:
        """The source is not copied. Tiles are kept between uses if ``keep``, and as far as memory allows."""
        self.empty = source.take(slice(0, 0))
        self._keep = keep
        self.large = self._cut(source, [], is_copy=False)
        # The rows that no search finds. A filter does not honour them, so only sources that it never takes get any.
        self.passed_over = np.arange(0)

    @classmethod
    def of(cls, segments: list[Segment[Source]], empty: Source) -> "Segments[Source]":
        made = cls(empty)
        made.large = segments
        return made

    def __len__(self) -> int:
        return self.large[-1].end if self.large else 0

    @property
    def n_to_choose_from(self) -> int:
        return len(self) - int(self.passed_over.searchsorted(len(self)))

    def __iter__(self) -> Iterator[Segment[Source]]:
        return (part for segment in self.large for part in segment.parts)

    def _cut(self, source: Source, before: list[Segment[Source]], is_copy: bool) -> list[Segment[Source]]:
        """The segments ``before``, and then the source's."""
        kept = sum(segment.source.tile_bytes for segment in before if segment.keeps)
        size = source.rows_a_segment
        room = float(ALWAYS_FITS)
        if kept + source.tile_bytes > ALWAYS_FITS:
            free = available_bytes()
            fitting = int(_SEGMENT_SHARE * free / max(source.tile_bytes, 1) * len(source))
            size = min(size, max(fitting // TILE_ROWS, 1) * TILE_ROWS)
            room = _KEPT_SHARE * (free + kept)
        segments = list(before)
        first_row = before[-1].end if before else 0
        for rows in split_range(len(source), size):
            part = source.take(rows)
            kept += part.tile_bytes
            segments.append(Segment(part, first_row + rows.start, self._keep and kept <= room, is_copy))
        return segments

    def add(self, source: Source) -> None:
        """Copy more rows in. Small segments are merged as the digits of a counter carry, so they stay few."""
        before = list(self.large)
        parts = [source]
        n_rows = len(source)
        while before and before[-1].is_copy:
            last = before[-1].source
            if len(last) > 2 * n_rows or len(last) + n_rows > source.rows_a_segment:
                break
            parts.insert(0, before.pop().source)
            n_rows += len(last)
        self.large = self._cut(parts[0].joined(parts[1:]), before, is_copy=True)

    def take(self, rows: slice) -> Source:
        parts = [
            segment.source.take(slice(max(rows.start - segment.first_row, 0), rows.stop - segment.first_row))
            for segment in self.large
            if segment.first_row < rows.stop and rows.start < segment.end
        ]
        return parts[0] if len(parts) == 1 else self.empty.joined(parts)

    def pick(self, rows: np.ndarray) -> Source:
        """Copy the rows of these rising numbers."""
        return self.empty.joined([source.take(own) for source, _, own in self.locate(rows)])

    def locate(self, rows: np.ndarray) -> Iterator[tuple[Source, np.ndarray, np.ndarray]]:
        """For each segment that holds some of these rows: it, their positions in ``rows``, and their numbers in it."""
        for segment in self.large:
            positions = np.flatnonzero((segment.first_row <= rows) & (rows < segment.end))
            if len(positions):
                yield segment.source, positions, rows[positions] - segment.first_row

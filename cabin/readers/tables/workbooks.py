"""Excel workbooks."""

import itertools
import re
import tempfile
import warnings
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import openpyxl

from cabin.data.categories import as_string
from cabin.readers.errors import ReadError
from cabin.readers.foreign import refusal_by_layout
from cabin.readers.tables.grid import GRID_OPTIONS, GridReader
from cabin.readers.tables.layout import Line
from cabin.readers.text import LONG_CELL, MOST_CELL_CHARACTERS
from cabin.support.messages import first_few
from cabin.support.options import option
from cabin.support.progress import Progress

_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, IndexError, EOFError, SyntaxError)
_STRICT_NAMESPACE = re.compile(rb"(?<==[\"'])http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_USUAL_NAMESPACE = rb"http://schemas.openxmlformats.org/\1/2006/"
_MOST_STRICT_BYTES = 2**30
# A sheet packs to between a fifth and a thirtieth. A large part that packs much further is no table that anyone made.
_LARGE_PART_BYTES = 2**27
_MOST_PACKING = 100
_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)")


@contextmanager
def _in_usual_form(path: Path) -> Iterator[BinaryIO]:
    """The file or, if it is Strict OOXML, a copy with the namespaces that openpyxl knows."""
    with path.open("rb") as file, zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            if member.file_size > max(_LARGE_PART_BYTES, _MOST_PACKING * member.compress_size):
                raise ReadError(
                    path,
                    f"a part of it unpacks to {member.file_size / 1e6:,.0f} MB, which is past the limit of "
                    f"{_MOST_PACKING} times its size. If it is a table, save it as CSV.",
                )
        with archive.open("xl/workbook.xml") as part:
            is_strict = b"purl.oclc.org/ooxml/" in part.read(2**16)
        if not is_strict:
            yield file
            return
        if max(member.file_size for member in archive.infolist()) > _MOST_STRICT_BYTES:
            raise ReadError(
                path, "it is Strict OOXML with a part of over 1 GB. Save it as an ordinary workbook or CSV."
            )
        with tempfile.TemporaryFile() as copy:
            with zipfile.ZipFile(copy, "w") as rewritten:
                for name in archive.namelist():
                    rewritten.writestr(name, _STRICT_NAMESPACE.sub(_USUAL_NAMESPACE, archive.read(name)))
            yield copy


def _has_table(sheet: Any) -> bool:
    """Unlike a cover sheet, it has rows of several cells."""
    sheet.reset_dimensions()
    rows = itertools.islice(sheet.iter_rows(values_only=True), 50)
    return sum(sum(value is not None for value in values) > 1 for values in rows) > 1


def _merged_ranges(sheet: Any) -> dict[int, list[tuple[int, int, int]]]:
    """List, by their first row, the first and last columns and the last row of the ranges that are merged."""
    ranges = defaultdict(list)
    # A sheet that is streamed does not offer them, since they follow its cells.
    with sheet._get_source() as source:
        rest = b""
        while piece := source.read(2**22):
            text, _, rest = (rest + piece).rpartition(b">")
            for found in _MERGED.findall(text):
                left, top, right, bottom = openpyxl.utils.range_boundaries(found.decode())
                ranges[top].append((left - 1, right - 1, bottom))
    return dict(ranges)


def _unmerged(rows: Iterator[list[str]], merged: dict[int, list[tuple[int, int, int]]]) -> Iterator[list[str]]:
    """Give a merged value to each of its cells. A title or a heading that spans columns stays in the first of them."""
    filling: list[tuple[str, range, int]] = []
    width = 0
    for line, cells in enumerate(rows, 1):
        filling = [fill for fill in filling if line <= fill[2]]
        for left, right, bottom in merged.get(line, ()):
            if 1 < width <= right + 1 and not left:
                # It heads a section, and is no row.
                cells = []
                continue
            filling.append(("".join(cells[left : left + 1]), range(left, (right if width else left) + 1), bottom))
        if not width and sum(map(bool, cells)) > 1:
            width = max(at for at, cell in enumerate(cells, 1) if cell)
        for value, columns, _ in filling:
            cells += [""] * (columns.stop - len(cells))
            cells[columns.start : columns.stop] = [value] * len(columns)
        yield cells


class Workbook(GridReader):
    takes = (*GRID_OPTIONS, "sheet")

    def open(self) -> None:
        # A sheet stores no trailing blanks, so the table is as wide as the longest of its first rows.
        self._width = 0
        self._merged: dict[int, list[tuple[int, int, int]]] | None = None
        head = [cells for _, cells in itertools.islice(self.lines(None), 1000)]
        self._width = max(map(len, head), default=0)
        if self.checks_shape and (problem := refusal_by_layout(["\t".join(cells) for cells in head[:60]])):
            raise ReadError(self.path, f"{problem} Save the sheet as CSV first." + self.if_it_is_data)
        self.find_table()

    def _choose_sheet(self, sheets: list[Any]) -> str:
        titles = [sheet.title for sheet in sheets]
        shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
        name = self.options.sheet or next(filter(_has_table, shown), shown[0]).title
        if name not in titles:
            raise ReadError(self.path, f"there is no sheet {name!r}. Choose from: {', '.join(titles)}.")
        others = " (" + option("sheet") + " picks another)" if len(titles) > 1 else ""
        self.note(f"Excel workbook, sheet {name!r}" + others)
        if hidden := [repr(sheet.title) for sheet in sheets if sheet not in shown and sheet.title != name]:
            self.note(f"passed over hidden sheets: {first_few(hidden)}")
        return str(name)

    def lines(self, progress: Progress | None) -> Iterator[Line]:
        try:
            with _in_usual_form(self.path) as file:
                with warnings.catch_warnings(action="ignore", category=UserWarning):
                    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
                name = self._choose_sheet(book.worksheets)
                # Some programs declare a sheet smaller than it is, which would hide rows.
                book[name].reset_dimensions()
                if self._merged is None:
                    self._merged = _merged_ranges(book[name])
                rows = (list(map(as_string, values)) for values in book[name].iter_rows(values_only=True))
                for line, cells in enumerate(_unmerged(rows, self._merged), 1):
                    while cells and not cells[-1]:
                        cells.pop()
                    if max(map(len, cells), default=0) > MOST_CELL_CHARACTERS:
                        raise ReadError(self.path, f"{LONG_CELL}.", line)
                    if cells and line > self.options.skip_lines:
                        yield line, cells + [""] * (self._width - len(cells))
        except ReadError:
            raise
        except _DAMAGE as error:
            raise ReadError(self.path, f"the workbook is cut short or corrupt ({error}). Save it again.") from None

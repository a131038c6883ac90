"""Excel workbooks."""

import itertools
import re
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import openpyxl

from cabin.data.categories import as_string
from cabin.readers.errors import ReadError
from cabin.readers.tables.grid import GRID_OPTIONS, GridReader
from cabin.readers.tables.layout import Line
from cabin.support.messages import first_few
from cabin.support.options import option
from cabin.support.progress import Progress

_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, IndexError, EOFError, SyntaxError)
_STRICT_NAMESPACE = re.compile(rb"(?<==[\"'])http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_USUAL_NAMESPACE = rb"http://schemas.openxmlformats.org/\1/2006/"
_MOST_STRICT_BYTES = 2**30


@contextmanager
def _in_usual_form(path: Path) -> Iterator[BinaryIO]:
    """The file or, if it is Strict OOXML, a copy with the namespaces that openpyxl knows."""
    with path.open("rb") as file, zipfile.ZipFile(file) as archive:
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


class Workbook(GridReader):
    takes = (*GRID_OPTIONS, "sheet")

    def open(self) -> None:
        # A sheet stores no trailing blanks, so the table is as wide as the longest of its first rows.
        self._width = 0
        self._width = max((len(cells) for _, cells in itertools.islice(self.lines(None), 1000)), default=0)
        self.find_table()

    def _choose_sheet(self, sheets: list[Any]) -> str:
        titles = [sheet.title for sheet in sheets]
        shown = [sheet for sheet in sheets if sheet.sheet_state == "visible" or self.rules == 1] or sheets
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
                for line, values in enumerate(book[name].iter_rows(values_only=True), 1):
                    cells = list(map(as_string, values))
                    while cells and not cells[-1]:
                        cells.pop()
                    if cells and line > self.options.skip_lines:
                        yield line, cells + [""] * (self._width - len(cells))
        except ReadError:
            raise
        except _DAMAGE as error:
            raise ReadError(self.path, f"the workbook is cut short or corrupt ({error}). Save it again.") from None

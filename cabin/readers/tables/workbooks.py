"""Excel workbooks."""

import itertools
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import openpyxl

from cabin.data.categories import as_string
from cabin.readers.errors import ReadError
from cabin.readers.tables.layout import Line
from cabin.readers.tables.source import TABLE_OPTIONS, GridSource
from cabin.readers.text import Progress

_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, IndexError, EOFError, SyntaxError)


def _has_table(sheet: Any) -> bool:
    """Unlike a cover sheet, it has rows of several cells."""
    sheet.reset_dimensions()
    rows = itertools.islice(sheet.iter_rows(values_only=True), 50)
    return sum(sum(value is not None for value in values) > 1 for values in rows) > 1


class Workbook(GridSource):
    takes = (*TABLE_OPTIONS, "header", "sheet", "skip_lines")

    def open(self) -> None:
        # A sheet stores no trailing blanks, so the table is as wide as the longest of its first rows.
        self._width = 0
        self._width = max((len(cells) for _, cells in itertools.islice(self.lines(None), 1000)), default=0)
        self.find_table()

    def lines(self, progress: Progress | None) -> Iterator[Line]:
        try:
            with self.path.open("rb") as file:
                with warnings.catch_warnings(action="ignore", category=UserWarning):
                    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
                sheets = [sheet.title for sheet in book.worksheets]
                name = self.options.sheet or next(filter(lambda title: _has_table(book[title]), sheets), sheets[0])
                if name not in sheets:
                    raise ReadError(self.path, f"there is no sheet {name!r}. Choose from: {', '.join(sheets)}.")
                others = " (--sheet picks another)" if len(sheets) > 1 else ""
                self.note(f"Excel workbook, sheet {name!r}{others}")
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

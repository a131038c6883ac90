"""A table of text cells, in which the header and the data have to be found."""

import itertools
from abc import abstractmethod
from collections.abc import Collection, Iterator
from dataclasses import replace

from cabin.columns.cells import Cells
from cabin.columns.profiles import is_mlst_line
from cabin.columns.shapes import BASKETS, are_baskets
from cabin.readers.errors import ReadError
from cabin.readers.tables.layout import Layout, Line, find_layout, header_by_content, without_blank_columns
from cabin.readers.tables.reader import TABLE_OPTIONS, TableReader, head_rows
from cabin.readers.tables.reports import is_full_mlst_line, with_a_column_for_each_locus
from cabin.support.options import or_say
from cabin.support.progress import Progress

GRID_OPTIONS = (*TABLE_OPTIONS, "header", "skip_lines")
BLANK_ROWS = "passed over rows in which every cell is blank"
_MOST_TITLE_LINES = 10


class GridReader(TableReader):
    is_full_mlst_report = False

    @abstractmethod
    def lines(self, progress: Progress | None) -> Iterator[Line]: ...

    def filled_lines(self, progress: Progress | None) -> Iterator[Line]:
        lines = self.lines(progress)
        for line, cells in with_a_column_for_each_locus(lines) if self.is_full_mlst_report else lines:
            if any(map(str.strip, cells)):
                yield line, cells
            elif len(cells) > 1:
                self.note(BLANK_ROWS)

    def _first_lines(self) -> tuple[list[Line], bool]:
        """It also says whether more follow."""
        head = []
        for line in self.filled_lines(None):
            head.append(line)
            if len(head) > head_rows(len(line[1])):
                return head, True
        if not head:
            raise ReadError(self.path, "the file is empty.")
        return head, False

    def find_table(self) -> None:
        head, self.is_long = self._first_lines()
        if any(is_full_mlst_line(cells) for _, cells in head[:_MOST_TITLE_LINES]):
            self.note("mlst's full report, whose ALLELES are a column for each locus")
            self.is_full_mlst_report = True
            head, self.is_long = self._first_lines()
        if (
            self.checks_shape
            and not (self.options.split or self.options.kinds)
            and are_baskets([cells for _, cells in head])
        ):
            raise ReadError(self.path, BASKETS + self.if_it_is_data)
        layout = self._layout_of(head)
        self.first_line = head[min(layout.n_leading, len(head) - 1)][0]
        for line, cells in head[layout.n_leading :]:
            self.require_width(line, cells, layout.width)
        self.begin(layout, self.is_long)

    def _layout_of(self, head: list[Line]) -> Layout:
        options = self.options
        rows = [cells for _, cells in head]
        start = None
        known = list(self.earlier.compared)
        split = options.split or self.earlier.split
        if options.header is None and is_mlst_line(rows[0]):
            options = replace(options, header=False)
        elif options.header is not False and self._starts_with_several_headers(rows):
            # The first of them could be taken for a title.
            options = replace(options, header=True)
            start = 0
        elif options.header is None and (filled := without_blank_columns(head)):
            layout = self._layout_of(filled)
            options = replace(options, header=layout.has_header)
            start = layout.n_leading - layout.has_header
        elif options.header is None and (split or not known) and (found := header_by_content(rows, split)):
            has_header, start = found
            self.note(
                f"guessed {f'that line {head[start][0]} is a' if has_header else 'no'} header"
                + or_say("header", not has_header)
            )
            options = replace(options, header=has_header)
        return find_layout(self.path, head, options, known, self.notes, start)

    def _starts_with_several_headers(self, rows: list[list[str]]) -> bool:
        if len(rows) < 2 or not all(map(str.strip, rows[0][:2])) or rows[0][0].lstrip().startswith("#"):
            return False
        others = [cells for cells in rows[2:] if cells not in rows[:2]]
        return self._kind_of_row(rows[0], [rows[1], *others]) in ("a further header", "choices")

    def checked_rows(self, progress: Progress | None) -> Iterator[list[str]]:
        for line, cells in itertools.islice(self.filled_lines(progress), self.layout.n_leading, None):
            self.require_width(line, cells, self.layout.width)
            yield cells

    def runs(self, progress: Progress | None, wanted: Collection[int]) -> Iterator[Cells]:
        return self.runs_of(self.checked_rows(progress))

"""A table of text cells, in which the header and the data have to be found."""

import itertools
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cabin.data.categories import distinct_names
from cabin.data.dataset import Dataset
from cabin.readers import reader
from cabin.readers.errors import ReadError
from cabin.readers.tables.extra_rows import kind_of_row, starts_like_total, total_label, with_choices
from cabin.readers.tables.headers import has_header_by_content, without_blank_columns
from cabin.readers.tables.layout import Layout, Line, find_layout, starts_with_a_header
from cabin.readers.tables.loci import is_mlst_line
from cabin.readers.tables.reader import HEAD_CELLS, HEAD_ROWS, TABLE_OPTIONS, TableReader
from cabin.readers.tables.reports import is_full_mlst_line, is_markdown_rule, with_a_column_for_each_locus
from cabin.support.options import option, or_say
from cabin.support.progress import Progress

GRID_OPTIONS = (*TABLE_OPTIONS, "header", "skip_lines", "keep_all_rows")
_MOST_EXTRA_HEADERS = 3
_MOST_TITLE_LINES = 10


class Block(NamedTuple):
    """A run of rows."""

    codes: np.ndarray
    ids: list[str] | None
    labels: list[str] | None
    # To tell totals by: the first cell of each row, and all of the last row.
    first_cells: list[str]
    last_row: list[str]

    def without_last_row(self) -> "Block":
        ids, labels = (None if cells is None else cells[:-1] for cells in (self.ids, self.labels))
        return Block(self.codes[:-1], ids, labels, self.first_cells[:-1], [])


class GridReader(TableReader):
    is_full_mlst_report = False

    @abstractmethod
    def lines(self, progress: Progress | None) -> Iterator[Line]: ...

    def _filled_lines(self, progress: Progress | None) -> Iterator[Line]:
        lines = self.lines(progress)
        for line, cells in with_a_column_for_each_locus(lines) if self.is_full_mlst_report else lines:
            if any(map(str.strip, cells)):
                yield line, cells
            elif len(cells) > 1:
                self.note("passed over rows in which every cell is blank")

    def _head(self) -> list[Line]:
        head, n_cells, self.is_long = [], 0, True
        for line in self._filled_lines(None):
            head.append(line)
            n_cells += len(line[1])
            if len(head) == HEAD_ROWS or (n_cells > HEAD_CELLS and len(head) > 20):
                return head
        if not head:
            raise ReadError(self.path, "the file is empty.")
        self.is_long = False
        return head

    def find_table(self) -> None:
        head = self._head()
        if self.rules >= 3 and any(is_full_mlst_line(cells) for _, cells in head[:_MOST_TITLE_LINES]):
            self.note("mlst's full report, whose ALLELES are a column for each locus")
            self.is_full_mlst_report = True
            head = self._head()
        self._keeps_all = self.options.keep_all_rows or self.rules == 1 or self.earlier.keep_all_rows
        layout = self._layout_of(head)
        extra: list[tuple[str, list[str]]] = []
        while layout.has_header and layout.body and not self._keeps_all and len(extra) < _MOST_EXTRA_HEADERS:
            row = layout.body[0]
            if not (shorter := self._without_extra_row(layout, head[layout.n_leading][0])):
                break
            layout, kind = shorter
            extra.append((kind, row))
        if layout.has_header and starts_with_a_header(layout.body):
            line = head[layout.n_leading][0]
            remedy = "(" + option("skip_lines") + " passes over a title)"
            self.note(f"line {line} looks like a header too, but is read as data " + remedy)
        self.first_line = head[min(layout.n_leading, len(head) - 1)][0]
        # Where Total is one of a column's values, it is data.
        earlier_rows = layout.body if self.is_long else layout.body[:-1]
        self._totals_are_data = self._keeps_all or sum(total_label(row) is not None for row in earlier_rows) > 1
        if not self.is_long and len(layout.body) > 1 and not self._totals_are_data and total_label(layout.body[-1]):
            layout = replace(layout, body=earlier_rows)
        self.choose_columns(layout)
        self.reading.keep_all_rows, self.reading.extra_rows = self._keeps_all, extra

    def _layout_of(self, head: list[Line]) -> Layout:
        options, rows, start = self.options, [cells for _, cells in head], None
        guesses = self.rules >= 3 and options.header is None
        if self.rules > 1 and options.header is None and is_mlst_line(rows[0]):
            options = replace(options, header=False)
        elif self.rules > 1 and options.header is not False and self._starts_with_several_headers(rows):
            # The first of them could be taken for a title.
            options, start = replace(options, header=True), 0
        elif guesses and (filled := without_blank_columns(head)):
            layout = self._layout_of(filled)
            options, start = replace(options, header=layout.has_header), layout.n_leading - layout.has_header
        elif guesses and not self.earlier.columns and (has := has_header_by_content(rows, options.split)) is not None:
            guess = f"that line {head[0][0]} is a header" if has else "no header"
            self.note(f"guessed {guess}" + or_say("header", not has))
            options, start = replace(options, header=has), 0
        return find_layout(self.path, head, options, self.earlier.columns, self.notes, start)

    def _starts_with_several_headers(self, rows: list[list[str]]) -> bool:
        if len(rows) < 2 or not all(map(str.strip, rows[0][:2])) or rows[0][0].lstrip().startswith("#"):
            return False
        return self._kind_of_row(rows[0], rows[1:]) in ("a further header", "choices")

    def _kind_of_row(self, headings: Sequence[str], rows: list[list[str]]) -> str | None:
        """A query may have too few rows to tell by, but it has the extra rows of the first file."""
        before = [kind for kind, cells in self.earlier.extra_rows if cells == rows[0]]
        if self.rules >= 3 and is_markdown_rule(rows[0]):
            return "a rule under the header"
        if before and len(rows[0]) == len(headings):
            return str(before[0])
        return kind_of_row(headings, rows, [*self.options.missing, *self.earlier.missing])

    def _without_extra_row(self, layout: Layout, line: int) -> tuple[Layout, str] | None:
        """If the first row of the body is not data: the layout without it, and what it is."""
        kind = self._kind_of_row(layout.headings, layout.body)
        if kind is None:
            return None
        if kind == "choices":
            headings = with_choices(layout.headings, layout.body[0])
            layout = replace(layout, headings=headings, names=distinct_names(headings))
            self.note(f"joined line {line}, a further header, to the first" + or_say("keep_all_rows", True))
        else:
            self.note(f"left out line {line}, as {kind}" + or_say("keep_all_rows", True))
        return replace(layout, n_leading=layout.n_leading + 1, body=layout.body[1:]), kind

    def rows_of_cells(self, progress: Progress | None) -> Iterator[list[str]]:
        width, unused = self.layout.width, self.columns.unused
        for line, cells in itertools.islice(self._filled_lines(progress), self.layout.n_leading, None):
            if len(cells) != width:
                problem = f"it has {len(cells):,} fields where the table has {width:,}."
                remedy = "The file is ragged or cut short here: correct the line."
                if [cell.strip() for cell in cells[1:]] == ["-", "-"]:
                    remedy = "If mlst wrote it, it found no scheme for this isolate: remove the line."
                raise ReadError(self.path, f"{problem} {remedy}", line)
            if unused and any(cells[at].strip() for at in unused):
                raise ReadError(self.path, "it has a value in a column with no heading. Name that column.", line)
            yield cells

    def blocks(self, progress: Progress | None) -> Iterator[Block]:
        rows = self.rows_of_cells(progress)
        # Cells are Python strings until they are coded, so these blocks are small.
        size = min(max(1, reader.BATCH_VALUES // 4 // self.layout.width), reader.BATCH_ROWS)
        while run := list(itertools.islice(rows, size)):
            ids, labels = (
                None if at is None else [row[at] for row in run] for at in (self.columns.id, self.columns.label)
            )
            yield Block(self.codes_of_cells(run), ids, labels, [cells[0] for cells in run], run[-1])

    def _without_totals(self, blocks: Iterator[Block]) -> Iterator[Block]:
        n_rows = 0
        for block, following in itertools.pairwise(itertools.chain(blocks, [None])):
            assert block is not None
            n_rows += len(block.codes)
            if (
                following is None
                and n_rows > 1
                and not self._totals_are_data
                and (label := total_label(block.last_row))
            ):
                self.note(f"left out the last row, {label!r}, as a row of totals" + or_say("keep_all_rows", True))
                block = block.without_last_row()
            if len(block.codes):
                yield block

    def stored_batches(self, progress: Progress | None) -> Iterator[Dataset]:
        for block in self._without_totals(self.blocks(progress)):
            odd = [cell for cell in set(block.first_cells) if cell.startswith("# ") or starts_like_total(cell)]
            if odd and not self.options.keep_all_rows:
                self.note("a row that starts like a total or a comment is read as data: remove it if it is not")
            yield self.batch(block.codes, block.ids, block.labels)

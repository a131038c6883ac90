"""CSV, TSV and their kin, as people save them."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from cabin.columns.cells import Cells
from cabin.columns.identifiers import is_id_heading, never_repeats, shape_of
from cabin.columns.sets import as_list
from cabin.columns.shapes import heads_items
from cabin.data.reading import Column
from cabin.kernels.threads import map_ahead, split_range
from cabin.readers import reader
from cabin.readers.errors import ReadError
from cabin.readers.tables.grid import BLANK_ROWS, GRID_OPTIONS, GridReader
from cabin.readers.tables.layout import Layout, Line
from cabin.readers.tables.reader import head_rows
from cabin.readers.tables.reports import FENCE, lines_to_fence
from cabin.readers.text import LONG_CELL, MOST_CELL_CHARACTERS, line_chunks
from cabin.support.options import option, or_say
from cabin.support.progress import Progress

_SEPARATORS = {"\t": "tab", ",": "comma", ";": "semicolon", "|": "bar", " ": "space"}
_BY_NAME = {**{name: mark for mark, name in _SEPARATORS.items()}, "\\t": "\t"}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_NOT_CONTROL = bytes(byte for byte in range(256) if not _CONTROL.match(chr(byte)))
# Fed to the parser after the last line. If it does not come back as a row, a quote was left open.
_END = "\x01"
_HEAD_BYTES = 2**18
_BODY_BYTES = 2**21
_MOST_CHUNKS_JOINED = 16


def _parse(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _widths(lines: list[str], separator: str) -> Counter[int]:
    """Count the rows of each number of cells. With the wrong separator, a long line is one cell that is too long."""
    try:
        return Counter(map(len, _parse(lines, separator)))
    except csv.Error:
        return Counter()


def _in_whole_rows(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Join the chunks that end within quotes. A stray quote misleads this, but only for so long."""
    waiting = []
    n_quotes = 0
    for chunk in chunks:
        waiting.append(chunk)
        n_quotes += chunk.count(b'"') if b'"' in chunk else 0
        if n_quotes % 2 == 0 or len(waiting) == _MOST_CHUNKS_JOINED:
            yield b"".join(waiting)
            waiting = []
            n_quotes = 0
    yield b"".join(waiting)


class Delimited(GridReader):
    """The csv module splits the first lines, which may be ragged. pyarrow splits the rows of a long table."""

    takes = (*GRID_OPTIONS, "separator", "encoding")

    def open(self) -> None:
        head = self._find_text()
        if head and head[0].startswith("#FPS") and not self.earlier.kinds:
            # Each line is a fingerprint, and then its name.
            self.options = replace(self.options, header=False, id_column=1, columns=[0], split="hex")
            self._skipped += sum(line.startswith("#") for line in head)
        self._refuse_prose(head)
        self.find_table()

    def _find_text(self) -> list[str]:
        """Find where the table's text starts and what separates its cells, and return its first lines."""
        csv.field_size_limit(max(csv.field_size_limit(), MOST_CELL_CHARACTERS))
        self._skipped = self.options.skip_lines
        self._is_fenced = False
        head = list(itertools.islice(self._text_lines(None), 50))
        if n_before := lines_to_fence(head):
            self.note("took what is in the first Markdown fence")
            self._skipped = self._skipped + n_before
            self._is_fenced = True
            head = list(itertools.islice(self._text_lines(None), 50))
        declared = re.fullmatch(r'"?sep=(.)"?\n', head[0]) if head else None
        self._skipped += bool(declared)
        given = self.options.separator or (declared and declared[1])
        self._separator = _BY_NAME.get(given, given) if given else self._guess_separator(head)
        if len(self._separator) != 1 or self._separator in '"\r\n':
            raise ReadError(self.path, f"the separator must be one character or one of: {', '.join(_BY_NAME)}.")
        name = _SEPARATORS.get(self._separator, repr(self._separator))
        self.notes.insert(0, f"table, separator {name}" + ("" if given else or_say("separator")))
        return head

    def _refuse_prose(self, head: list[str]) -> None:
        """Sentences, with no separator that parts them as a table's would."""
        lines = [line.strip() for line in head if line.strip()]
        if self.options.format or self.options.separator or self.options.skip_lines or self.earlier.kinds:
            return
        if not (widths := _widths(lines, self._separator)):
            return
        is_regular = any(w > 1 and n > 0.6 * widths.total() for w, n in widths.items())
        wordy = sum(len(line.split()) > 4 for line in lines)
        if not is_regular and 2 * wordy >= len(lines) > 0 and len(set(lines)) > 0.8 * len(lines) and max(widths) < 8:
            remedy = (
                "If it is one after all, say "
                + option("format", "csv")
                + ", and for a set of words on each line, "
                + option("format", "baskets")
            )
            raise ReadError(self.path, "it is running text, not a table. " + remedy + ".")

    def _guess_separator(self, head: list[str]) -> str:
        """The one that splits most lines into the same number of fields."""
        lines = [line for line in head if line.strip()]
        lines = [line for line in lines if not line.startswith("#")] or lines
        fits = {}
        for separator in _SEPARATORS:
            widths = _widths(lines, separator)
            width = max(widths, key=lambda size: (widths[size], size), default=1)
            if width > 1:
                fits[separator] = (widths[width] / widths.total(), width)
        # Spaces also occur within values, so they separate only if nothing else does, and always alike.
        if fits.pop(" ", (0, 0))[0] > 0.9 and not fits and not re.search(r"(?i)\.[ct]sv(\.gz)?$", self.path.name):
            return " "
        # Commas also occur within values, as in 1,5; tabs and semicolons seldom do on every line.
        ranked = sorted(fits, key=lambda mark: (fits[mark][0], mark == "\t", mark == ";", fits[mark][1]))
        if len(ranked) > 1 and fits[ranked[-1]] == fits[ranked[-2]] and ranked[-1] != "\t":
            both = " or ".join(_SEPARATORS[separator] for separator in ranked[-2:])
            raise ReadError(self.path, f"the separator could be a {both}. Say which with " + option("separator") + ".")
        return ranked[-1] if ranked else ","

    def _chunks(self, progress: Progress | None, size: int) -> Iterator[tuple[int, bytes]]:
        for line, chunk in line_chunks(self.path, self.encoding, progress, size):
            # The old end-of-file mark is not a row.
            yield line, chunk.replace(b"\x1a", b"") if b"\x1a" in chunk else chunk

    def _checked_text(self, line: int, chunk: bytes) -> str:
        text = chunk.decode()
        if chunk.translate(None, _NOT_CONTROL) and (control := _CONTROL.search(text)):
            problem = "it holds binary data: the file is corrupt, or is not in a format that can be read."
            raise ReadError(self.path, problem, line + text.count("\n", 0, control.start()))
        return text

    def _text_lines(self, progress: Progress | None) -> Iterator[str]:
        parts = (
            part
            for chunk in self._chunks(progress, _HEAD_BYTES)
            for part in self._checked_text(*chunk).split("\n")[:-1]
        )
        lines = (f"{part}\n" for part in itertools.islice(parts, self._skipped, None))
        return itertools.takewhile(lambda line: not FENCE.fullmatch(line), lines) if self._is_fenced else lines

    def _swallows_rows(self, cells: list[str]) -> bool:
        """Whether a record of several lines would also split into full rows."""
        widths = Counter(line.count(self._separator) for line in self._separator.join(cells).split("\n") if line)
        n_separators, n_lines = widths.most_common(1)[0] if widths else (0, 0)
        return n_separators >= max(1, len(cells) - 1) and n_lines > max(1, widths.total() / 2)

    def lines(self, progress: Progress | None) -> Iterator[Line]:
        records = _parse(itertools.chain(self._text_lines(progress), [_END]), self._separator)
        line = self._skipped + 1
        try:
            for cells in records:
                if cells == [_END]:
                    return
                if cells and _END in cells[-1]:
                    break
                if self._skipped + records.line_num > line and self._swallows_rows(cells):
                    problem = "a stray quote here joins whole rows into one cell. Remove it, or double it in quotes."
                    raise ReadError(self.path, problem, line)
                yield line, cells
                line = self._skipped + records.line_num + 1
        except csv.Error:
            raise ReadError(self.path, f"{LONG_CELL}, or a quote opens here and never closes.", line) from None
        raise ReadError(self.path, "a quote opens here and never closes: the file is cut short or corrupt.", line)

    def _body(self, progress: Progress | None) -> Iterator[bytes]:
        """Yield the text from the first row on, without the spaces that pyarrow would take for part of a cell."""
        separator = self._separator.encode()
        before_quote = re.compile(b'(?m)(?:^|(?<=%b)) *("(?:[^"]|"")*")' % re.escape(separator))
        for line, chunk in self._chunks(progress, _BODY_BYTES):
            if (n_before := self.first_line - line) > 0:
                chunk = b"".join(chunk.split(b"\n", n_before)[n_before:])
            if separator == b" ":
                chunk = re.sub(rb"(?m)^[ \t]+|[ \t]+$|(?<= ) +", b"", chunk)
            elif b'"' in chunk and b' "' in chunk:
                chunk = before_quote.sub(rb"\1", chunk)
            yield chunk

    def _split(self, chunk: bytes) -> Cells:
        """pyarrow gets a copy of each chunk. If its threads read a Python file, an error could crash the exit."""
        import pyarrow.csv

        names = list(map(str, range(self.layout.width)))
        text = pyarrow.allocate_buffer(len(chunk))
        memoryview(text).cast("B")[:] = chunk
        table = pyarrow.csv.read_csv(
            text,
            pyarrow.csv.ReadOptions(use_threads=False, block_size=len(chunk), column_names=names),
            pyarrow.csv.ParseOptions(delimiter=self._separator, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pyarrow.string())),
        )
        encoded = pyarrow.concat_arrays(
            [part for column in table.columns for part in column.chunks]
        ).dictionary_encode()
        # Arrow's own conversion would import pandas.
        numbers = np.frombuffer(encoded.indices.buffers()[1], np.int32, len(encoded))
        return Cells(numbers.reshape(len(names), -1), encoded.dictionary.to_pylist())

    def _may_be_faulty(self, texts: list[str]) -> bool:
        """A stray quote leaves lines of rows in one cell, and damage leaves binary data."""
        joined = "".join(texts)
        of_lines = [text for text in texts if "\n" in text] if "\n" in joined else []
        hides_rows = any(
            text.endswith("\n") or text.count(self._separator) >= self.layout.width - 1 for text in of_lines
        )
        is_too_long = len(joined) > MOST_CELL_CHARACTERS and max(map(len, texts)) > MOST_CELL_CHARACTERS
        return hides_rows or is_too_long or bool(joined.encode().translate(None, _NOT_CONTROL))

    def runs(self, progress: Progress | None, wanted: Collection[int]) -> Iterator[Cells]:
        """At anything doubtful the csv module takes over, since it knows the number of a line that is at fault."""
        n_rows = 0
        if self.is_long and self._separator.isascii() and not (self._is_fenced or self.is_full_mlst_report):
            import pyarrow

            chunks = (chunk for chunk in _in_whole_rows(self._body(progress)) if chunk and not chunk.isspace())
            with suppress(pyarrow.ArrowInvalid):
                for cells in map_ahead(self._split, chunks):
                    if self._may_be_faulty(cells.texts):
                        break
                    filled = self._without_blank_rows(cells)
                    n_rows += len(filled)
                    yield from map(filled.take, split_range(len(filled), reader.BATCH_ROWS))
                else:
                    pyarrow.default_memory_pool().release_unused()
                    return
        yield from self.runs_of(itertools.islice(self.checked_rows(progress), n_rows, None))

    def _without_blank_rows(self, cells: Cells) -> Cells:
        is_blank = cells.are_among(0, {""})
        if is_blank.any():
            blank_texts = np.array([not text.strip() for text in cells.texts])
            is_blank[is_blank] = blank_texts[cells.numbers[:, is_blank]].all(axis=0)
        if not is_blank.any():
            return cells
        self.note(BLANK_ROWS)
        return cells.take(~is_blank)


class Baskets(Delimited):
    """Each line is one set, with a separator between its items."""

    takes = (
        "min_called",
        "missing",
        "default_missing",
        "fold",
        "header",
        "skip_lines",
        "separator",
        "encoding",
        "id_column",
    )
    may_have_extra_rows = False

    def _guess_separator(self, head: list[str]) -> str:
        return max("\t,;|", key="".join(head).count) if re.search("[\t,;|]", "".join(head)) else " "

    def _are_named(self, first: list[str], others: list[list[str]]) -> bool:
        """Names have a heading that says so, or are codes of one shape that are never items."""
        if self.earlier.kinds:
            return "name" in self.earlier.kinds
        names = [cells[0] for cells in (first, *others)]
        are_codes = len(names) > 3 and len(set(map(shape_of, names))) == 1 and "9" in shape_of(names[0])
        never_items = set(names).isdisjoint(item for cells in (first, *others) for item in cells[1:])
        if is_id_heading(first[0]) or (are_codes and never_items and never_repeats(names)):
            self.note("guessed that the first cell of each names it" + or_say("id_column", False))
            return True
        return False

    def open(self) -> None:
        self._find_text()
        self.note("each line is a set")
        if self.options.id_column not in (None, False, 0, "0"):
            raise ReadError(
                self.path, "only the first cell of a basket can name it: say " + option("id_column", 0) + "."
            )
        first, *others = [cells for _, cells in itertools.islice(self.filled_lines(None), head_rows(1))] or [[""]]
        is_named = (
            self._are_named(first, others) if self.options.id_column is None else self.options.id_column is not False
        )
        self._n_names = int(is_named)
        # Items may be called item1 and item2 too, but then they recur.
        is_header = heads_items(first[is_named:]) and set(first).isdisjoint(itertools.chain(*others))
        self._has_header = is_header if self.options.header is None else self.options.header
        names = ["name"] * is_named + ["items"]
        declared = {0: Column("name", "as asked"), self._n_names: Column("set", "a basket", ";")}
        self.options = replace(self.options, id_column=None)
        body = list(itertools.islice(self.checked_rows(None), head_rows(1)))
        self.begin(Layout(0, len(names), names, True, body), False, declared)

    def checked_rows(self, progress: Progress | None) -> Iterator[list[str]]:
        for _, cells in itertools.islice(self.filled_lines(progress), self._has_header, None):
            yield [*cells[: self._n_names], as_list(cells[self._n_names :])]

    def runs(self, progress: Progress | None, wanted: Collection[int]) -> Iterator[Cells]:
        return self.runs_of(self.checked_rows(progress))

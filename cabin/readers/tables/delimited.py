"""CSV, TSV and their kin, as people save them."""

import codecs
import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from cabin.readers.errors import ReadError
from cabin.readers.tables.layout import Line
from cabin.readers.tables.source import TABLE_OPTIONS, GridSource
from cabin.readers.text import MAX_LINE_BYTES, Progress, line_chunks

_SEPARATORS = {"\t": "tab", ",": "comma", ";": "semicolon", "|": "bar", " ": "space"}
_BY_NAME = {**{name: mark for mark, name in _SEPARATORS.items()}, "\\t": "\t"}
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
# Fed to the parser after the last line. If it does not come back as a row, a quote was left open.
_END = "\x01"


def _parse(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


class Delimited(GridSource):
    takes = (*TABLE_OPTIONS, "header", "separator", "encoding", "skip_lines")

    def open(self) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES // 16))
        try:
            "".encode(self.options.encoding or "utf-8")
        except LookupError:
            raise ReadError(
                self.path, f"there is no encoding {self.options.encoding!r}. Try utf-8 or cp1252."
            ) from None
        self._skipped, self._legacy = self.options.skip_lines, False
        head = list(itertools.islice(self._text_lines(None), 50))
        declared = re.fullmatch(r'"?sep=(.)"?\n', head[0]) if head else None
        self._skipped += bool(declared)
        given = self.options.separator or (declared and declared[1])
        self._separator = _BY_NAME.get(given, given) if given else self._guess_separator(head)
        if len(self._separator) != 1 or self._separator in '"\r\n':
            raise ReadError(self.path, f"the separator must be one character or one of: {', '.join(_BY_NAME)}.")
        name = _SEPARATORS.get(self._separator, repr(self._separator))
        guessed = "" if given else " (guessed; or say --separator)"
        self.notes.insert(0, f"table, separator {name}{guessed}")
        self.find_table()

    def _guess_separator(self, head: list[str]) -> str:
        """The one that splits most lines into the same number of fields."""
        lines = [line for line in head if line.strip()]
        lines = [line for line in lines if not line.startswith("#")] or lines
        fits = {}
        for separator in _SEPARATORS:
            widths = Counter(len(cells) for cells in _parse(lines, separator))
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
            raise ReadError(self.path, f"the separator could be a {both}. Say which with --separator.")
        return ranked[-1] if ranked else ","

    def _decode(self, chunk: bytes, line: int, after_utf8: bool) -> str:
        """UTF-8 or, if none of the file's letters are that, Windows-1252."""
        try:
            return chunk.decode("cp1252" if self._legacy and not _UTF8_LETTER.search(chunk) else "utf-8")
        except UnicodeDecodeError as error:
            if self._legacy or after_utf8 or _UTF8_LETTER.search(chunk):
                problem = "the text is corrupt here, or is neither UTF-8 nor Windows-1252. Name it with --encoding."
                raise ReadError(self.path, problem, line + chunk.count(b"\n", 0, error.start)) from None
        self._legacy = True
        self.note("not UTF-8, so guessed Windows-1252 (or say --encoding)")
        return self._decode(chunk, line, after_utf8)

    def _text_lines(self, progress: Progress | None) -> Iterator[str]:
        def chunks() -> Iterator[list[str]]:
            after_utf8 = False
            for line, chunk in line_chunks(self.path, self.options.encoding, progress):
                text = self._decode(chunk, line, after_utf8).replace(codecs.BOM_UTF8.decode(), "")
                after_utf8 |= not self._legacy and not chunk.isascii()
                if control := _CONTROL.search(text):
                    problem = "it holds binary data: the file is corrupt, or is not in a format that can be read."
                    raise ReadError(self.path, problem, line + text.count("\n", 0, control.start()))
                # The old end-of-file mark is not a row.
                yield [f"{part}\n" for part in text.replace("\x1a", "").split("\n")[:-1]]

        return itertools.islice(itertools.chain.from_iterable(chunks()), self._skipped, None)

    def _swallows_rows(self, cells: list[str]) -> bool:
        """Whether a record of several lines would also split into full rows."""
        widths = Counter(line.count(self._separator) for line in self._separator.join(cells).split("\n") if line)
        n_separators, n_lines = widths.most_common(1)[0] if widths else (0, 0)
        return n_separators >= max(1, len(cells) - 1) and n_lines > max(1, widths.total() / 2)

    def lines(self, progress: Progress | None) -> Iterator[Line]:
        reader, line = _parse(itertools.chain(self._text_lines(progress), [_END]), self._separator), self._skipped + 1
        try:
            for cells in reader:
                if cells == [_END]:
                    return
                if cells and _END in cells[-1]:
                    break
                if self._skipped + reader.line_num > line and self._swallows_rows(cells):
                    problem = "a stray quote here joins whole rows into one cell. Remove it, or double it in quotes."
                    raise ReadError(self.path, problem, line)
                yield line, cells
                line = self._skipped + reader.line_num + 1
        except csv.Error:
            pass
        raise ReadError(self.path, "a quote opens here and never closes: the file is cut short or corrupt.", line)

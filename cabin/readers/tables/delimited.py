"""CSV, TSV and their kin, as people save them."""

import codecs
import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from cabin.kernels.threads import split_range
from cabin.readers import reader
from cabin.readers.encodings import guess_encoding, is_of_another_script
from cabin.readers.errors import ReadError
from cabin.readers.reader import StartAgain
from cabin.readers.tables.grid import GRID_OPTIONS, Block, GridReader
from cabin.readers.tables.layout import Line
from cabin.readers.tables.reports import FENCE, lines_to_fence
from cabin.readers.tables.tokens import Tokens, tokenise
from cabin.readers.text import MAX_LINE_BYTES, line_chunks
from cabin.support.options import option, or_say
from cabin.support.progress import Progress

_SEPARATORS = {"\t": "tab", ",": "comma", ";": "semicolon", "|": "bar", " ": "space"}
_BY_NAME = {**{name: mark for mark, name in _SEPARATORS.items()}, "\\t": "\t"}
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_NOT_CONTROL = bytes(byte for byte in range(256) if not _CONTROL.match(chr(byte)))
# Fed to the parser after the last line. If it does not come back as a row, a quote was left open.
_END = "\x01"


def _parse(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


class Delimited(GridReader):
    takes = (*GRID_OPTIONS, "separator", "encoding")

    def open(self) -> None:
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES // 16))
        try:
            "".encode(self.options.encoding or "utf-8")
        except LookupError:
            raise ReadError(
                self.path, f"there is no encoding {self.options.encoding!r}. Try utf-8 or cp1252."
            ) from None
        self._skipped, self._legacy, self._is_fenced = self.options.skip_lines, False, False
        self._encoding = self.options.encoding or self._encoding_of_another_script()
        head = list(itertools.islice(self._text_lines(None), 50))
        if self.rules >= 3 and (n_before := lines_to_fence(head)):
            self.note("took what is in the first Markdown fence")
            self._skipped, self._is_fenced = self._skipped + n_before, True
            head = list(itertools.islice(self._text_lines(None), 50))
        declared = re.fullmatch(r'"?sep=(.)"?\n', head[0]) if head else None
        self._skipped += bool(declared)
        given = self.options.separator or (declared and declared[1])
        self._separator = _BY_NAME.get(given, given) if given else self._guess_separator(head)
        if len(self._separator) != 1 or self._separator in '"\r\n':
            raise ReadError(self.path, f"the separator must be one character or one of: {', '.join(_BY_NAME)}.")
        name = _SEPARATORS.get(self._separator, repr(self._separator))
        guessed = "" if given else " (guessed; or say " + option("separator") + ")"
        self.notes.insert(0, f"table, separator {name}" + guessed)
        self._refuse_prose(head)
        self.find_table()
        if self._encoding and not self.options.encoding:
            self.reading.guessed_encoding = self._encoding
        is_bare = not (self._is_fenced or self.is_full_mlst_report)
        self._is_plain = self.is_long and is_bare and self._separator.isascii() and self._separator != " "

    def _encoding_of_another_script(self) -> str | None:
        _, start = next(line_chunks(self.path, size=2**20), (0, b""))
        if self.rules < 3 or start.isascii() or not is_of_another_script(start):
            return None
        if self.earlier.guessed_encoding:
            return self.earlier.guessed_encoding
        if not (guess := guess_encoding(start)):
            return None
        doubt = f"not UTF-8, so guessed {guess[0]}, which reads one cell as {guess[1]!r}. That guess is doubtful: "
        self.caution(doubt + "if it is wrong, say " + option("encoding"))
        return guess[0]

    def _refuse_prose(self, head: list[str]) -> None:
        """Sentences, with no separator that parts them as a table's would."""
        lines = [line.strip() for line in head if line.strip()]
        if self.options.format or self.options.separator or self.options.skip_lines or self.rules == 1:
            return
        rows = list(_parse(lines, self._separator))
        widths = Counter(map(len, rows))
        is_regular = max(widths, default=0) > 1 and any(w > 1 and n > 0.6 * len(rows) for w, n in widths.items())
        wordy = sum(len(line.split()) > 4 for line in lines)
        if not is_regular and 2 * wordy >= len(lines) > 0 and len(set(lines)) > 0.8 * len(lines) and max(widths) < 8:
            remedy = "If it is one after all, say " + option("format", "csv")
            raise ReadError(self.path, "it is running text, not a table. " + remedy + ".")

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
            raise ReadError(self.path, f"the separator could be a {both}. Say which with " + option("separator") + ".")
        return ranked[-1] if ranked else ","

    def _decode(self, chunk: bytes, line: int, after_utf8: bool) -> str:
        """UTF-8 or, if none of the file's letters are that, Windows-1252."""
        try:
            return chunk.decode("cp1252" if self._legacy and not _UTF8_LETTER.search(chunk) else "utf-8")
        except UnicodeDecodeError as error:
            if self._legacy or after_utf8 or _UTF8_LETTER.search(chunk):
                problem = "the text is corrupt here, or is neither UTF-8 nor Windows-1252."
                problem += " Name it with " + option("encoding") + "."
                raise ReadError(self.path, problem, line + chunk.count(b"\n", 0, error.start)) from None
        self._legacy = True
        self.note("not UTF-8, so guessed Windows-1252" + or_say("encoding"))
        if is_of_another_script(chunk):
            self.caution("the guess of Windows-1252 is doubtful, and names may be garbled. Say " + option("encoding"))
        return self._decode(chunk, line, after_utf8)

    def _text_lines(self, progress: Progress | None) -> Iterator[str]:
        def chunks() -> Iterator[list[str]]:
            after_utf8 = False
            for line, chunk in line_chunks(self.path, self._encoding, progress):
                text = self._decode(chunk, line, after_utf8).replace(codecs.BOM_UTF8.decode(), "")
                after_utf8 |= not self._legacy and not chunk.isascii()
                if chunk.translate(None, _NOT_CONTROL) and (control := _CONTROL.search(text)):
                    problem = "it holds binary data: the file is corrupt, or is not in a format that can be read."
                    raise ReadError(self.path, problem, line + text.count("\n", 0, control.start()))
                # The old end-of-file mark is not a row.
                yield [f"{part}\n" for part in text.replace("\x1a", "").split("\n")[:-1]]

        lines = itertools.islice(itertools.chain.from_iterable(chunks()), self._skipped, None)
        return itertools.takewhile(lambda line: not FENCE.fullmatch(line), lines) if self._is_fenced else lines

    def _swallows_rows(self, cells: list[str]) -> bool:
        """Whether a record of several lines would also split into full rows."""
        widths = Counter(line.count(self._separator) for line in self._separator.join(cells).split("\n") if line)
        n_separators, n_lines = widths.most_common(1)[0] if widths else (0, 0)
        return n_separators >= max(1, len(cells) - 1) and n_lines > max(1, widths.total() / 2)

    def lines(self, progress: Progress | None) -> Iterator[Line]:
        records, line = _parse(itertools.chain(self._text_lines(progress), [_END]), self._separator), self._skipped + 1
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
            pass
        raise ReadError(self.path, "a quote opens here and never closes: the file is cut short or corrupt.", line)

    def _plain_chunks(self, progress: Progress | None) -> Iterator[bytes]:
        """The lines of data, in UTF-8."""
        after_utf8 = False
        for line, chunk in line_chunks(self.path, self._encoding, progress):
            if not chunk.isascii():
                chunk = self._decode(chunk, line, after_utf8).replace(codecs.BOM_UTF8.decode(), "").encode()
                after_utf8 |= not self._legacy
            if line < self.first_line:
                chunk = b"".join(chunk.split(b"\n", self.first_line - line)[self.first_line - line :])
            yield chunk

    def _needs_care(self, tokens: Tokens) -> bool:
        """Whether a row is all blank, or has a value under no heading."""
        blank = np.array([not text.strip() for text in tokens.texts], bool)
        rows = tokens.numbers[blank[tokens.numbers[:, 0]]]
        return bool(blank[rows].all(axis=1).any() or not blank[tokens.numbers[:, self.columns.unused]].all())

    def blocks(self, progress: Progress | None) -> Iterator[Block]:
        return self._plain_blocks(progress) if self._is_plain else super().blocks(progress)

    def _plain_blocks(self, progress: Progress | None) -> Iterator[Block]:
        """Several times as fast as the csv module, which takes over at the first thing that is not plain."""
        columns, coders = self.columns, [None, self.codes.plain, self.codes.alleles]
        kinds = np.zeros(self.layout.width, np.int64)
        kinds[columns.kept] = [1 if self.codes.of(name) is self.codes.plain else 2 for name in self.reading.columns]
        for chunk in self._plain_chunks(progress):
            tokens = tokenise(chunk, self._separator, kinds)
            if tokens is None or self._needs_care(tokens):
                self._is_plain = False
                raise StartAgain
            coding = zip(tokens.texts, map(coders.__getitem__, tokens.kinds), strict=True)
            codes = np.array([0 if coder is None else coder[text] for text, coder in coding], np.int64)
            texts = np.array(tokens.texts, object)
            for rows in split_range(len(tokens.numbers), reader.BATCH_ROWS):
                numbers = tokens.numbers[rows]
                ids, labels = (
                    None if at is None else texts[numbers[:, at]].tolist() for at in (columns.id, columns.label)
                )
                kept = codes.take(numbers.take(columns.kept, axis=1))
                yield Block(kept, ids, labels, texts[numbers[:, 0]].tolist(), texts[numbers[-1]].tolist())

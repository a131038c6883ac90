"""Weka's ARFF, dense and sparse. It is a table, so in a sparse row what is left out is a value too."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from decimal import Context, Decimal

from cabin.columns.cells import Cells
from cabin.data.categories import distinct_names, spelling
from cabin.data.reading import Column
from cabin.readers.errors import ReadError
from cabin.readers.tables.layout import Layout
from cabin.readers.tables.reader import TABLE_OPTIONS, TableReader, head_rows
from cabin.readers.text import numbered_lines
from cabin.support.progress import Progress

MOST_ATTRIBUTES = 10**6
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)")
# A value with what ends it: a comma, a tab, a comment or the end.
_VALUE = re.compile(rf"""\s*+({_QUOTED}|(?!['"])[^,\t%]*+) *+(,|\t|%.*|$)""")
_SPARSE_VALUE = re.compile(rf"""\s*+(\d{{1,9}})\s++({_QUOTED}|(?!['"])[^,}}]++)\s*+([,}}])""")
_WEIGHT = re.compile(r"[,\t ]\s*+\{\s*+[\d.eE+-]++\s*+\}\s*+(%.*)?$")
_WORD = re.compile(rf"""{_QUOTED}|[^\s,'"%]++|%.*|['"]""")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_SHORT_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_NUMERIC = ("numeric", "real", "integer")


def _unquoted(value: str) -> str:
    """Missing becomes blank, and so a question mark in quotes stays a value."""
    value = value.strip()
    if value[:1] in ("'", '"'):
        return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), value[1:-1])
    return "" if value == "?" else value


def _values(text: str) -> list[str] | None:
    """Of a list with commas, or None if a quote is out of place."""
    if not any(mark in text for mark in "'\"%\t"):
        return ["" if value == "?" else value for value in map(str.strip, text.split(","))]
    values = []
    at = 0
    while found := _VALUE.match(text, at):
        values.append(_unquoted(found[1]))
        if found[2] not in (",", "\t"):
            return values
        at = found.end()
    return None


def _words(text: str) -> list[str] | None:
    """The same where blanks part values too, as they do for Weka."""
    words = [word for word in _WORD.findall(text) if word[0] != "%"]
    return None if "'" in words or '"' in words else list(map(_unquoted, words))


@functools.lru_cache(2**16)
def _as_number(text: str) -> str:
    """One spelling for each number."""
    if not _SHORT_NUMBER.fullmatch(text):
        return text
    return format(Decimal(text).normalize(Context(prec=len(text))), "f") if Decimal(text) else "0"


def _as_text(text: str) -> str:
    """A table would take 1.0 for 1."""
    return repr(text) if text.endswith("0") and spelling(text) != text.strip() else text


def _kept_apart(choices: list[str]) -> Callable[[str], str] | None:
    """Declared values that a table would merge, such as 1 and 1.0, get quotes."""
    alike = Counter(map(spelling, set(choices)))
    quoted = {choice: repr(choice) for choice in choices if alike[spelling(choice)] > 1 and spelling(choice) != choice}
    return (lambda text: quoted.get(text, text)) if quoted else None


class Arff(TableReader):
    takes = (*(option for option in TABLE_OPTIONS if option != "default_missing"), "encoding")
    may_have_extra_rows = False

    def _lines(self, progress: Progress | None) -> Iterator[tuple[int, str]]:
        return (line for line in numbered_lines(self.path, self.encoding, progress) if line[1][0] != "%")

    def open(self) -> None:
        self.note("ARFF table")
        self._declared: dict[int, Column] = {}
        names = distinct_names(self._read_header())
        body = list(itertools.islice(self._rows(None), head_rows(len(names))))
        # Only ? is missing: NA may well be a declared value. So may both Red and red.
        fold = False if self.options.fold is None and not self.earlier.kinds else self.options.fold
        self.options = replace(self.options, default_missing=False, fold=fold)
        self.begin(Layout(0, len(names), names, True, body), len(body) == head_rows(len(names)), self._declared)

    def _read_header(self) -> list[str]:
        names: list[str] = []
        # What a sparse row means by leaving an attribute out.
        self._defaults: list[str] = []
        # For the attributes whose values are spelled anew.
        self._respellings: dict[int, Callable[[str], str]] = {}
        for line, text in self._lines(None):
            if re.fullmatch(r"(?i)@data\s*(%.*)?", text) and names:
                self._last_header_line = line
                return names
            if attribute := _ATTRIBUTE.fullmatch(text):
                names.append(_unquoted(attribute[1]))
                self._defaults.append(self._default_of(attribute[2], line))
            elif not text.lower().startswith("@relation"):
                raise ReadError(self.path, f"expected @attribute, or @data after them, not {text[:60]!r}.", line)
            if len(names) > MOST_ATTRIBUTES:
                raise ReadError(
                    self.path, f"it passes the limit of {MOST_ATTRIBUTES:,} attributes. Use svmlight.", line
                )
        raise ReadError(self.path, "it has no @data line: the file is cut short, or is not ARFF.")

    def _default_of(self, kind: str, line: int) -> str:
        """It also notes how the attribute's values are to be spelled."""
        position = len(self._defaults)
        listed = kind[1 : kind.rfind("}")]
        if kind.startswith("{") and "}" in kind and (choices := _values(listed)):
            choices = (_words(listed) or choices) if len(choices) == 1 else choices
            self._declared[position] = Column("category", "declared nominal", values=tuple(choices))
            if respell := None if self.earlier.literal_values else _kept_apart(choices):
                self._respellings[position] = respell
            return respell(choices[0]) if respell else choices[0]
        word = re.split(r"[\s%]", kind.lower())[0]
        if word in _NUMERIC and not self.earlier.literal_values:
            self._respellings[position] = _as_number
        if word == "string" and not self.earlier.literal_values:
            self._respellings[position] = _as_text
        if word in (*_NUMERIC, "string", "date"):
            return "0" if word in _NUMERIC else ""
        if word == "relational":
            raise ReadError(self.path, "relational attributes are not read. Flatten them first.", line)
        raise ReadError(self.path, f"{kind[:60]!r} is no type: expected numeric, string, date or {{a,b}}.", line)

    def _rows(self, progress: Progress | None) -> Iterator[list[str]]:
        for line, text in self._lines(progress):
            if line <= self._last_header_line:
                continue
            if "{" in text[1:] and (weight := _WEIGHT.search(text)):
                self.note("the rows' weights are not used")
                text = text[: weight.start()].rstrip(", \t")
            row = self._sparse_row(text, line) if text.startswith("{") else self._dense_row(text, line)
            for at in self._respellings if isinstance(row, list) else self._respellings.keys() & row.keys():
                row[at] = self._respellings[at](row[at])
            yield row if isinstance(row, list) else [row.get(at, default) for at, default in enumerate(self._defaults)]

    def runs(self, progress: Progress | None, wanted: Collection[int]) -> Iterator[Cells]:
        return self.runs_of(self._rows(progress))

    def _dense_row(self, text: str, line: int) -> list[str]:
        values = _values(text)
        width = len(self._defaults)
        if len(values or ()) != width and len(words := _words(text) or []) == width:
            return words
        if values is None:
            raise ReadError(self.path, "a quote does not close, or is not around a whole value. Correct it.", line)
        if len(values) != width:
            problem = f"it has {len(values):,} values for {width:,} attributes."
            raise ReadError(self.path, f"{problem} The file is ragged or cut short here: correct the line.", line)
        return values

    def _sparse_row(self, text: str, line: int) -> dict[int, str]:
        if re.fullmatch(r"\{\s*\}\s*(%.*)?", text):
            return {}
        words = _words(text[1 : text.rfind("}")]) if "," not in text and "}" in text else None
        if words and len(words) % 2 == 0 and all(re.fullmatch(r"[0-9]{1,9}", word) for word in words[::2]):
            listed = dict(zip(map(int, words[::2]), words[1::2], strict=True))
            if 2 * len(listed) == len(words) and max(listed) < len(self._defaults):
                return listed
        values = {}
        at = 1
        while (found := _SPARSE_VALUE.match(text, at)) and (position := int(found[1])) < len(self._defaults):
            if position in values:
                break
            values[position] = _unquoted(found[2])
            at = found.end()
            if found[3] == "}" and text[at:].lstrip()[:1] in ("", "%"):
                return values
        problem = f"expected an index below {len(self._defaults):,}, once, and a value, at {text[at : at + 40]!r}."
        raise ReadError(self.path, f"{problem} The file is corrupt or cut short here.", line)

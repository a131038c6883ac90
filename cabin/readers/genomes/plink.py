"""PLINK's text files. Each line is six fields about a person, and then their genotypes."""

import itertools
import re
from abc import abstractmethod
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from cabin.columns.cells import Cells
from cabin.data.categories import distinct_names
from cabin.data.reading import Column
from cabin.readers.errors import ReadError
from cabin.readers.tables.layout import Layout, Line
from cabin.readers.tables.reader import TABLE_OPTIONS, TableReader
from cabin.readers.text import numbered_lines
from cabin.support.progress import Progress

_ABOUT_A_PERSON = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"]
_N_FIXED = len(_ABOUT_A_PERSON)
_PERSON = re.compile(r"(\S+ ){4}[012] (NA|-?[\d.]+)( [ACGTID0-4] [ACGTID0-4])+")
_WHOLE_CALL = re.compile(r"[A-Z]{2}|[0-4]{2}")
_COMMENT = re.compile(r"#(?!FID\s)")
_ROWS_TO_LOOK = 20
_ABOUT = Column("ignored", "about the person")
_VARIANT = Column("category", "a variant")


class _Plink(TableReader):
    takes = (*(name for name in TABLE_OPTIONS if name not in ("alleles", "split")), "encoding")
    may_have_extra_rows = False

    @abstractmethod
    def _calls(self, line: int, fields: list[str]) -> list[str]:
        """Turn the fields after the sixth into a cell for each variant."""

    @abstractmethod
    def _variants(self, first: list[str]) -> list[str]:
        """Their names, given the first line's fields."""

    def _fields(self, progress: Progress | None) -> Iterator[Line]:
        lines = numbered_lines(self.path, self.encoding, progress)
        return ((line, text.split()) for line, text in lines if not _COMMENT.match(text))

    def _open(self, what: str, has_header: bool) -> None:
        self.note(f"PLINK {what}: family, parents, sex and phenotype are left out")
        line, first = next(self._fields(None), (1, []))
        if len(first) <= _N_FIXED:
            raise ReadError(
                self.path, f"a PLINK file has {_N_FIXED} fields and then genotypes, but this has none.", line
            )
        self._names = distinct_names([*_ABOUT_A_PERSON, *self._variants(first)])
        self._has_header = has_header
        people = [
            text.split(None, 2)[:2] for _, text in numbered_lines(self.path, self.encoding) if not _COMMENT.match(text)
        ]
        self._joins_ids = len({person[-1] for person in people}) < len(set(map(tuple, people)))
        if self._joins_ids:
            self.note("people of several families share an IID, so FID_IID names the rows")
        # --recode AD gives each variant a second column, which would count a difference twice.
        is_unwanted = [at < _N_FIXED or re.search(r"_HET(\(.*\))?$", name) for at, name in enumerate(self._names)]
        declared = {at: _ABOUT if unwanted else _VARIANT for at, unwanted in enumerate(is_unwanted)}
        declared[_ABOUT_A_PERSON.index("IID")] = Column("name", "the person's id")
        self.options = replace(self.options, alleles=None if self.earlier.kinds else False)
        body = list(itertools.islice(self._rows(None), _ROWS_TO_LOOK))
        self.begin(Layout(int(has_header), len(self._names), self._names, True, body), False, declared)
        self.reading.calls = True

    def _rows(self, progress: Progress | None) -> Iterator[list[str]]:
        for line, fields in itertools.islice(self._fields(progress), self._has_header, None):
            cells = fields[:_N_FIXED] + self._calls(line, fields[_N_FIXED:])
            self.require_width(line, cells, len(self._names))
            if self._joins_ids:
                cells[1] = f"{cells[0]}_{cells[1]}"
            yield cells

    def runs(self, progress: Progress | None, wanted: Collection[int]) -> Iterator[Cells]:
        return self.runs_of(self._rows(progress))


class Raw(_Plink):
    """A count of one allele for each variant, under a header."""

    def open(self) -> None:
        self._open(".raw", has_header=True)

    def _variants(self, first: list[str]) -> list[str]:
        return first[_N_FIXED:]

    def _calls(self, line: int, fields: list[str]) -> list[str]:
        return fields


class Ped(_Plink):
    """Two alleles for each variant, apart or written together. Their names are in a .map file."""

    @classmethod
    def recognises(cls, path: Path, lines: list[str]) -> bool:
        people = [line[:1000].split()[:40] for line in lines[:20]]
        if not people or not all(_PERSON.fullmatch(" ".join(fields)) for fields in people):
            return False
        # A table of small numbers has none of these marks.
        has_marks = any(fields[5] == "-9" or not (fields[1] + "".join(fields[6:])).isdecimal() for fields in people)
        return has_marks and any("0" in fields[2:4] for fields in people)

    def open(self) -> None:
        self._open(".ped, in which the order of a call's alleles does not count", has_header=False)

    def _variants(self, first: list[str]) -> list[str]:
        calls = first[_N_FIXED:]
        stem = Path(self.path.name.removesuffix(".gz")).stem
        listing = self.path.with_name(f"{stem}.map")
        names = [[*text.split(), ""][1] for _, text in numbered_lines(listing)] if listing.is_file() else []
        self._are_joined = all(map(_WHOLE_CALL.fullmatch, calls)) and 2 * len(names) != len(calls)
        if self._are_joined and not names:
            self.note("guessed that a field of two characters is a whole call (a .map file beside it would tell)")
        n_variants = len(calls) if self._are_joined else len(calls) // 2
        numbers = [str(number) for number in range(n_variants)]
        known = list(self.earlier.compared)
        self._find_coding()
        if names and len(names) != n_variants:
            raise ReadError(self.path, f"it has {n_variants:,} variants, but {listing} lists {len(names):,}.")
        if names and known != numbers:
            return names
        return known if len(known) == n_variants else numbers

    def _find_coding(self) -> None:
        """With `--recode 01` the alleles are 0 and 1, and some other mark is no call. Otherwise 0 is none."""
        pairs = {
            pair
            for line, fields in itertools.islice(self._fields(None), _ROWS_TO_LOOK)
            for pair in self._pairs(line, fields[_N_FIXED:])
        }
        alleles = set().union(*pairs)
        others = alleles - {"0", "1", ".", "N", "-"}
        is_01 = not others or (
            len(others) == 1 and ("0", "1") in pairs and all(a == b for a, b in pairs if b in others)
        )
        self.reading.zero_is_allele = self.earlier.zero_is_allele if self.earlier.kinds else is_01
        if self.reading.zero_is_allele:
            self.note("its alleles are 0 and 1, so 0 is a call")

    def _pairs(self, line: int, fields: list[str]) -> Iterator[tuple[str, str]]:
        alleles = "".join(fields) if self._are_joined else fields
        if len(alleles) % 2:
            raise ReadError(self.path, "it has an odd number of alleles. The line is corrupt or cut short.", line)
        return ((a, b) if a <= b else (b, a) for a, b in zip(alleles[::2], alleles[1::2], strict=True))

    def _calls(self, line: int, fields: list[str]) -> list[str]:
        pairs = self._pairs(line, fields)
        if self.reading.zero_is_allele:
            return [f"{a}/{b}" if a in "01" and b in "01" else "" for a, b in pairs]
        return ["" if a in "0.N" or b in "0.N" else f"{a}/{b}" for a, b in pairs]

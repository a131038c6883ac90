"""PLINK's text files. Each line is six fields about a person, and then their genotypes."""

import itertools
import re
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from cabin.data.categories import distinct_names
from cabin.readers.errors import ReadError
from cabin.readers.tables.grid import GridReader
from cabin.readers.tables.layout import Layout, Line
from cabin.readers.tables.reader import TABLE_OPTIONS
from cabin.readers.text import numbered_lines
from cabin.support.progress import Progress

_ABOUT_A_PERSON = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"]
_N_FIXED = len(_ABOUT_A_PERSON)
_PERSON = re.compile(r"(\S+ ){4}[012] (NA|-?[\d.]+)( [ACGTID0-4] [ACGTID0-4])+")
_WHOLE_CALL = re.compile(r"[A-Z]{2}|[0-4]{2}")
_COMMENT = re.compile(r"#(?!FID\s)")
_NOT_CALLED = ("0", ".", "N")


class _Plink(GridReader):
    takes = tuple(name for name in TABLE_OPTIONS if name not in ("alleles", "split"))

    @abstractmethod
    def _variants(self, first: list[str]) -> list[str]:
        """Their names, given the first line's fields."""

    def _fields(self, progress: Progress | None) -> Iterator[Line]:
        return ((line, text.split()) for line, text in numbered_lines(self.path, progress) if not _COMMENT.match(text))

    def _open(self, what: str, has_header: bool) -> None:
        self.note(f"PLINK {what}: family, parents, sex and phenotype are left out")
        line, first = next(self._fields(None), (1, []))
        if len(first) <= _N_FIXED:
            raise ReadError(
                self.path, f"a PLINK file has {_N_FIXED} fields and then genotypes, but this has none.", line
            )
        names = distinct_names([*_ABOUT_A_PERSON, *self._variants(first)])
        body = [cells for _, cells in itertools.islice(self.lines(None), has_header, 20)]
        named = "IID" if self.options.id_column is None else self.options.id_column
        self.options, self._totals_are_data = replace(self.options, id_column=named, alleles=False), True
        # --recode AD gives each variant a second column, which would count a difference twice.
        unwanted = [at for at, name in enumerate(names) if at < _N_FIXED or re.search(r"_HET(\(.*\))?$", name)]
        self.choose_columns(Layout(int(has_header), len(names), names, True, body), unwanted)


class Raw(_Plink):
    """A count of one allele for each variant, under a header."""

    def open(self) -> None:
        self._open(".raw", has_header=True)

    def _variants(self, first: list[str]) -> list[str]:
        return first[_N_FIXED:]

    def lines(self, progress: Progress | None) -> Iterator[Line]:
        return self._fields(progress)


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
        calls, stem = first[_N_FIXED:], Path(self.path.name.removesuffix(".gz")).stem
        listing = self.path.with_name(f"{stem}.map")
        names = [[*text.split(), ""][1] for _, text in numbered_lines(listing)] if listing.is_file() else []
        self._are_joined = all(map(_WHOLE_CALL.fullmatch, calls)) and 2 * len(names) != len(calls)
        if self._are_joined and not names:
            self.note("guessed that a field of two characters is a whole call (a .map file beside it would tell)")
        n_variants = len(calls) if self._are_joined else len(calls) // 2
        numbers, known = [str(number) for number in range(n_variants)], list(self.earlier.columns)
        if names and len(names) != n_variants:
            raise ReadError(self.path, f"it has {n_variants:,} variants, but {listing} lists {len(names):,}.")
        if names and known != numbers:
            return names
        return known if len(known) == n_variants else numbers

    def lines(self, progress: Progress | None) -> Iterator[Line]:
        for line, fields in self._fields(progress):
            calls = fields[_N_FIXED:]
            alleles = "".join(calls) if self._are_joined else calls
            if len(alleles) % 2:
                raise ReadError(self.path, "it has an odd number of alleles. The line is corrupt or cut short.", line)
            pairs = map(sorted, zip(alleles[::2], alleles[1::2], strict=True))
            genotypes = ["" if a in _NOT_CALLED or b in _NOT_CALLED else f"{a}/{b}" for a, b in pairs]
            yield line, fields[:_N_FIXED] + genotypes

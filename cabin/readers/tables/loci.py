"""Tell whether a table is an allele profile, and which of its columns are loci. ``data.reading`` says what follows."""

import functools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from statistics import median

from cabin.data.categories import (
    ALLELE_MARK,
    LETTER_MARK,
    MISSING,
    MLST_MARK,
    NAMED_CALL,
    RIDOM_MARK,
    SIGNED_CHECKSUM,
    UNSURE_CALL,
    Codes,
)
from cabin.data.reading import Profile
from cabin.readers.tables.identifiers import never_repeats

# BIGSdb adds the scheme's name to a heading, in brackets.
_SEQUENCE_TYPE = re.compile(r"(?i)(#?(cg|wg|r|mlst[ _]?)?ST(_id)?|sequence[ _]type)( \(.*\))?")
_NO_LOCUS = re.compile(
    r"(?i)(scheme|clonal[ _]?complex|CC|(sub)?lineage|(mlst_)?clade|species|status|score|HC\d+.*|eBG|LINcode)( \(.*\))?"
)
# Of whole numbers that are no alleles.
_DATE_OR_AGE = re.compile(r"(?i)((collection|isolation)[ _])?(year|month|day)|age(_yr)?")
# An allele number, chewBBACA's provisional one, or the digest of the allele's sequence.
_ALLELE = re.compile(r"\*?\d+|[0-9a-f]{16,}")
# The third rules know other digests too, such as CRC32, and Ridom's own columns.
_IN_HEX = r"(0[xX])?[0-9a-fA-F]{7,}|[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"
_IN_BASE_64 = r"(?=.*[a-z])(?=.*[A-Z])(?=.*[0-9+/=])([A-Za-z0-9+/]{22}|[A-Za-z0-9+/]{27}|[A-Za-z0-9+/]{43})={0,2}"
_DIGEST = re.compile(f"{_IN_HEX}|{_IN_BASE_64}|{SIGNED_CHECKSUM.pattern}")
_OF_RIDOM = re.compile(r"(?i)#?missing values.*|perc\.? good targets|complex type|CT")
_MANY_LOCI, _FEWEST_HASHED_LOCI, _FEWEST_IF_DOUBTFUL = 100, 2, 5


@dataclass(frozen=True)
class Loci:
    profile: Profile | None = None
    # Places: of what describes the isolate and is left out, and of what is ordinary text if it is compared.
    no_loci: list[int] = field(default_factory=list)
    text: list[int] = field(default_factory=list)


@functools.lru_cache(2**16)
def kind_of_call(cell: str, rules: int = 2) -> str:
    text = Codes.spelling(cell)
    if not text or text in MISSING:
        return "blank"
    patterns = [("unsure", UNSURE_CALL), ("allele", _ALLELE), ("mark", ALLELE_MARK), ("mlst", MLST_MARK)]
    patterns += [("named", NAMED_CALL)]
    if rules >= 3:
        patterns = [("allele", _DIGEST), *patterns, ("mark", RIDOM_MARK), ("letter", LETTER_MARK)]
    return next((kind for kind, pattern in patterns if pattern.fullmatch(text)), "other")


def _kinds(cells: list[str], rules: int) -> Counter[str]:
    kinds: Counter[str] = Counter()
    for cell, count in Counter(cells).items():
        kinds[kind_of_call(cell, rules)] += count
    return kinds


def is_digest(cell: str) -> bool:
    return bool(_DIGEST.fullmatch(cell.strip().removeprefix("INF-").lstrip("*")))


def are_hashed_alleles(rows: Sequence[Sequence[str]]) -> bool:
    """Whether nearly all that is called, beyond the first column, is digests of sequences."""
    kinds: Counter[str] = Counter()
    digests, n_loci = [], len(rows[0]) - 1 if rows else 0
    for cell, count in Counter(chain.from_iterable(cells[1:] for cells in rows[:_MANY_LOCI])).items():
        kind = "digest" if is_digest(cell) else kind_of_call(cell, 3)
        kinds[kind] += count
        if kind == "digest":
            digests.append(cell.strip().lstrip("-"))
    if not digests or kinds["digest"] < 4 * (kinds["allele"] + kinds["other"]) or n_loci < _FEWEST_HASHED_LOCI:
        return False
    if not all(map(str.isdecimal, digests)):
        return True
    # CRC32 in decimal. Unlike dates and times, such numbers are spread over their whole range.
    return n_loci >= _FEWEST_IF_DOUBTFUL and len({digest[0] for digest in digests}) > 2 and max(map(len, digests)) == 10


def _holds_calls(kinds: Counter[str]) -> bool:
    n_calls = kinds["allele"] + kinds["mlst"] + kinds["named"] + (kinds["mark"] > kinds["other"]) * kinds["mark"]
    # Beside other words, an X or an N is a word too.
    return kinds["other"] + (kinds["letter"] if kinds["other"] else 0) <= n_calls


def is_mlst_line(cells: list[str]) -> bool:
    """Of mlst's default report: a file, a scheme, a type, and then calls such as adk(4). It has no header."""
    return len(cells) > 5 and all(NAMED_CALL.fullmatch(cell.strip()) for cell in cells[3:])


def schemes_of(names: list[str], columns: dict[int, list[str]]) -> list[str]:
    """List those that a report's rows were typed by, unless its calls name their loci and so cannot be confused."""
    if any(NAMED_CALL.fullmatch(cell) for column in columns.values() for cell in column[:1]):
        return []
    cells = (cell.strip() for at, column in columns.items() if names[at].upper() == "SCHEME" for cell in column)
    return sorted(set(cells) - {"", "-"})


def numbers_sequence_types(names: list[str], columns: dict[int, list[str]]) -> bool:
    """Whether the first column is that of a scheme's list of profiles."""
    first = columns.get(0, [])
    return bool(_SEQUENCE_TYPE.fullmatch(names[0])) and never_repeats(first) and all(map(str.isdecimal, first))


def _has_shape_of_profile(loci: list[list[str]], totals: Counter[str], is_headed_so: bool) -> bool:
    """Few cells are 0, unlike counts and genotypes. In a wide table, each locus has many alleles and a common one."""
    if is_headed_so:
        alleles = {cell for cells in loci[:_MANY_LOCI] for cell in cells}
        return totals["unsure"] <= totals["allele"] / 2 and not alleles <= {"0", "1", "2", ""}
    if len(loci) < _MANY_LOCI or totals["unsure"] > totals["allele"] / 10:
        return False
    counts = [Counter(cells) for cells in loci[:: len(loci) // _MANY_LOCI]]
    n_alleles = len(set().union(*counts))
    return n_alleles > 20 and median(max(count.values(), default=0) for count in counts) > max(2, len(loci[0]) / 10)


def find_loci(names: list[str], columns: dict[int, list[str]], asked: bool | None, rules: int) -> Loci:
    """``columns`` are those that would be compared, and ``asked`` is what the user said."""
    if asked is False:
        return Loci()
    kinds = {position: _kinds(cells, rules) for position, cells in columns.items()}
    types = [at for at, name in enumerate(names) if _SEQUENCE_TYPE.fullmatch(name)]
    types = [at for at in types if at not in kinds or _holds_calls(kinds[at])]
    no_loci = [at for at in columns if at in types or _NO_LOCUS.fullmatch(names[at])]
    no_loci += [at for at in columns if rules >= 3 and _OF_RIDOM.fullmatch(names[at])]
    loci = [at for at in columns if at not in no_loci and _holds_calls(kinds[at])]
    loci = [at for at in loci if not _DATE_OR_AGE.fullmatch(names[at])]
    text = sorted(columns.keys() - {*no_loci, *loci})
    totals: Counter[str] = Counter()
    for position in loci:
        totals.update(kinds[position])
    is_headed_so = bool(types) or names[0] == "FILE"
    mostly_loci = len(loci) >= max(1, len(text))
    if mostly_loci:
        no_loci = sorted(no_loci + text)
    # Only the codes of a marked profile take X, I and N for failed calls.
    by_shape: Profile = "marked" if totals["letter"] else "likely"
    has_marks = totals["mark"] or totals["named"] > totals["allele"] or (totals["mlst"] and is_headed_so)
    if asked or (mostly_loci and has_marks and totals["allele"] + totals["named"] + totals["mlst"]):
        return Loci("marked", no_loci, text)
    # Beside other columns, a few of hex digits are more likely keys or colours.
    could_be_hashed = rules >= 3 and mostly_loci and (len(loci) >= _FEWEST_IF_DOUBTFUL or not {*no_loci} - {*types})
    if could_be_hashed and are_hashed_alleles([("", *row) for row in zip(*map(columns.get, loci), strict=True)]):
        return Loci(by_shape, no_loci, text)
    if mostly_loci and len(loci) > 1 and _has_shape_of_profile([columns[at] for at in loci], totals, is_headed_so):
        return Loci(by_shape, no_loci, text)
    if mostly_loci and totals["allele"]:
        return Loci("possible", [], [at for at in columns if not _holds_calls(kinds[at])])
    return Loci()


def alleles_by_first_rules(columns: list[list[str]]) -> bool:
    """Whole numbers and an allele caller's marks, with hardly anything else in the whole table."""
    counts = Counter(cell for column in columns for cell in column)
    kinds: Counter[str] = Counter()
    for cell, count in counts.items():
        text = Codes.spelling(cell)
        if text.isdecimal():
            kinds["number"] += count
        elif text not in ("", "-", *MISSING):
            kinds["mark" if ALLELE_MARK.fullmatch(text) else "other"] += count
    tolerated = 0.02 * kinds["number"] if kinds["mark"] else 0
    return kinds["number"] > 0 and kinds["other"] <= tolerated

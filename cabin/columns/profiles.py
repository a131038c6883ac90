"""Allele profiles: whether a table is one, which of its columns are loci, and what a caller's marks mean."""

import functools
import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain
from statistics import median

from cabin.columns.identifiers import never_repeats
from cabin.data.categories import MISSING, spelling

# The families of marks that are read in a profile.
MARKS = ("caller", "ridom", "letters", "zeros", "mlst")
# What chewBBACA writes for an allele that it could not call, and for one that it has just added.
ALLELE_MARK = re.compile(r"LNF|NIPH|NIPHEM|ALM|ASM|PLOT[35]|PLNF|LOTSC|PAMA|INF-(\*?\d+)")
# A checksum that was printed as a signed number is an allele, and a shorter negative number is a failed call.
_SIGNED_CHECKSUM = re.compile(r"-\d{6,}")
_FAILED = {
    "zeros": re.compile(r"0|-\d{0,5}"),
    "negatives": _SIGNED_CHECKSUM,
    "ridom": re.compile(r"\?\s?\(.*\)"),
    # BIGSdb's missing, incomplete and unassigned loci.
    "letters": re.compile(r"[XIN]"),
    "mlst": re.compile(r"\d+\?"),
}
# mlst's default report names the locus in every cell.
NAMED_CALL = re.compile(r"[\w.'-]+\((-|~?\d+\??(?:,~?\d+\??)*)\)")
# BIGSdb adds the scheme's name to a heading, in brackets.
_SEQUENCE_TYPE = re.compile(r"(?i)(#?(cg|wg|r|mlst[ _]?)?ST(_id)?|sequence[ _]type)( \(.*\))?")
_NO_LOCUS = re.compile(
    r"(?i)(scheme|clonal[ _]?complex|CC|(sub)?lineage|(mlst_)?clade|species|status|score|HC\d+.*|eBG|LINcode)( \(.*\))?"
)
# Of whole numbers that are no alleles.
_DATE_OR_AGE = re.compile(r"(?i)((collection|isolation)[ _])?(year|month|day)|age(_yr)?")
# An allele number, chewBBACA's provisional one, or the digest of the allele's sequence.
_ALLELE = re.compile(r"\*?\d+|[0-9a-f]{16,}")
_IN_HEX = r"(0[xX])?[0-9a-fA-F]{7,}|[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"
_IN_BASE_64 = r"(?=.*[a-z])(?=.*[A-Z])(?=.*[0-9+/=])([A-Za-z0-9+/]{22}|[A-Za-z0-9+/]{27}|[A-Za-z0-9+/]{43})={0,2}"
_DIGEST = re.compile(f"{_IN_HEX}|{_IN_BASE_64}|{_SIGNED_CHECKSUM.pattern}")
_OF_RIDOM = re.compile(r"(?i)#?missing values.*|perc\.? good targets|complex type|CT")
_MANY_LOCI = 100
_FEWEST_HASHED_LOCI = 2
_FEWEST_IF_DOUBTFUL = 5
_SORTS = [
    ("allele", _DIGEST),
    ("unsure", _FAILED["zeros"]),
    ("allele", _ALLELE),
    ("mark", ALLELE_MARK),
    ("mlst", re.compile(r"\d+\?|~\d+")),
    ("named", NAMED_CALL),
    ("mark", _FAILED["ridom"]),
    ("letter", _FAILED["letters"]),
]


def allele_of(text: str, marks: Collection[str]) -> str:
    """Give the allele that a cell stands for, or "" for a failed call."""
    if "mlst" in marks and (named := NAMED_CALL.fullmatch(text)):
        # One column holds other loci for isolates of another species, so the locus stays part of the call.
        return text if allele_of(named[1], marks) else ""
    if "caller" in marks and (mark := ALLELE_MARK.fullmatch(text)):
        return (mark[1] or "").lstrip("*" if "stars" in marks else "")
    return "" if any(_FAILED[family].fullmatch(text) for family in marks if family in _FAILED) else text


@functools.lru_cache(2**16)
def kind_of_call(cell: str) -> str:
    text = spelling(cell)
    if not text or text in MISSING:
        return "blank"
    return next((kind for kind, pattern in _SORTS if pattern.fullmatch(text)), "other")


def _kinds(cells: list[str]) -> Counter[str]:
    kinds: Counter[str] = Counter()
    for cell, count in Counter(cells).items():
        kinds[kind_of_call(cell)] += count
    return kinds


def is_digest(cell: str) -> bool:
    return bool(_DIGEST.fullmatch(cell.strip().removeprefix("INF-").lstrip("*")))


def are_hashed_alleles(rows: Sequence[Sequence[str]]) -> bool:
    """Whether nearly all that is called, beyond the first column, is digests of sequences."""
    kinds: Counter[str] = Counter()
    digests = []
    n_loci = len(rows[0]) - 1 if rows else 0
    for cell, count in Counter(chain.from_iterable(cells[1:] for cells in rows[:_MANY_LOCI])).items():
        kind = "digest" if is_digest(cell) else kind_of_call(cell)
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


def find_loci(names: list[str], columns: dict[int, list[str]], id_heading: str, is_asked: bool) -> list[int] | None:
    """List the loci among the ``columns`` that would be compared. It is None if the table is no profile."""
    kinds = {position: _kinds(cells) for position, cells in columns.items()}
    types = [at for at, name in enumerate(names) if _SEQUENCE_TYPE.fullmatch(name)]
    types = [at for at in types if at not in kinds or _holds_calls(kinds[at])]
    about_isolate = {
        at for at in columns if at in types or _NO_LOCUS.fullmatch(names[at]) or _OF_RIDOM.fullmatch(names[at])
    }
    loci = [at for at in columns if at not in about_isolate and _holds_calls(kinds[at])]
    loci = [at for at in loci if not _DATE_OR_AGE.fullmatch(names[at])]
    if is_asked:
        return loci
    if len(loci) < max(1, len(columns) - len(about_isolate) - len(loci)):
        return None
    totals: Counter[str] = Counter()
    for position in loci:
        totals.update(kinds[position])
    is_headed_so = bool(types) or id_heading == "FILE" or bool(_SEQUENCE_TYPE.fullmatch(id_heading))
    has_marks = totals["mark"] or totals["named"] > totals["allele"] or (totals["mlst"] and is_headed_so)
    if has_marks and totals["allele"] + totals["named"] + totals["mlst"]:
        return loci
    if len(loci) > 1 and _has_shape_of_profile([columns[at] for at in loci], totals, is_headed_so):
        return loci
    # Beside other columns, a few of hex digits are more likely keys or colours.
    could_be_hashed = len(loci) >= _FEWEST_IF_DOUBTFUL or len(loci) == len(columns.keys() - {*types})
    first_rows = zip(*(columns[at][:_MANY_LOCI] for at in loci), strict=True)
    return loci if could_be_hashed and are_hashed_alleles([("", *row) for row in first_rows]) else None

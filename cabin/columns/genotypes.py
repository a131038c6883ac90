"""Cells that hold the alleles of one locus, in no order."""

import re
from collections import Counter

from cabin.data.reading import Column

_ALLELE = r"(?:[ACGT]+|[A-Za-z.?*-]|-9|\d{1,4})"
_PARTED = re.compile(rf"{_ALLELE}(?:[/|]{_ALLELE}){{1,7}}")
_ANY_PAIR = re.compile(r"[^\s/|]{1,30}[/|][^\s/|]{1,30}")
_JOINED = re.compile(r"[ACGT][: ]?[ACGT]|[ID]{2}|[AB]{2}|NN|--|00")
# As Mendel wrote them: Aa, or AaBb for two loci.
_BY_CASE = re.compile(r"(?i)(?:([a-z])\1)+")
_BASES = set("ACGT")


def _loci(text: str) -> list[list[str]]:
    if "/" in text or "|" in text:
        return [[allele.strip() for allele in re.split("[/|]", text)]]
    if len(text) == 3 and text[1] in ": ":
        return [[text[0], text[2]]]
    if len(text) == 2 or _BY_CASE.fullmatch(text):
        return [list(text[at : at + 2]) for at in range(0, len(text), 2)]
    return [[text]]


def unordered(text: str, unknown: tuple[str, ...]) -> str:
    """Spell a genotype in one way. It is empty if an allele is one of those that stand for no call."""
    loci = _loci(text)
    if any(allele in unknown for alleles in loci for allele in alleles):
        return ""
    return " ".join("/".join(sorted(alleles)) for alleles in loci)


def are_genotypes(counts: Counter[str]) -> bool:
    """A few cells may be words for a failed call. Alleles of any name show by a homozygote, or by both orders."""
    pairs = {text for text in counts if _PARTED.fullmatch(text) or _JOINED.fullmatch(text)}
    named = {tuple(_loci(text)[0]) for text in counts if _ANY_PAIR.fullmatch(text)}
    if any(pair[::-1] in named for pair in named):
        pairs |= set(filter(_ANY_PAIR.fullmatch, counts))
    others = counts.keys() - pairs - {"-"}
    if len(others) <= min(3, len(pairs) / 2) and 4 * sum(map(counts.__getitem__, others)) <= counts.total():
        # Among codes of two letters, such as states, some are pairs of bases by chance.
        return any(text.strip("0-") or text == "0/0" for text in pairs) and all(len(text) != 2 for text in others)
    return all(map(_BY_CASE.fullmatch, counts)) and any(text.upper() != text for text in counts)


def genotype_column(texts: list[str], why: str) -> Column:
    """A dash or a 0 that is paired with another allele is one itself. Otherwise it is no call."""
    pairs = [set(alleles) for text in texts for alleles in _loci(text)]
    alleles = set().union(*pairs)
    paired = set().union(*(pair for pair in pairs if len(pair) > 1))
    unknown = [".", "?", "-9"]
    if "-" not in paired:
        unknown.append("-")
    if alleles - {".", "?", "-", "0", "N"} <= _BASES | {"I", "D"}:
        unknown.append("N")
    if "0" not in paired and not alleles <= {"0", "1", "."}:
        unknown += ["0", "00", "000"]
    return Column("genotype", why, values=tuple(unknown))

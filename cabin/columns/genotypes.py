"""Cells that hold the alleles of one locus, in no order."""

import re

from cabin.data.reading import Column

_ALLELE = r"(?:[ACGT]+|[A-Za-z.?*-]|-9|\d{1,4})"
_PARTED = re.compile(rf"{_ALLELE}(?:[/|]{_ALLELE}){{1,7}}")
_JOINED = re.compile(r"[ACGT]{2}|[ID]{2}|[AB]{2}|NN|--|00")
# As Mendel wrote them: Aa, or AaBb for two loci.
_BY_CASE = re.compile(r"(?i)(?:([a-z])\1)+")
_BASES = set("ACGT")


def _loci(text: str) -> list[list[str]]:
    if "/" in text or "|" in text:
        return [[allele.strip() for allele in re.split("[/|]", text)]]
    if len(text) == 2 or _BY_CASE.fullmatch(text):
        return [list(text[at : at + 2]) for at in range(0, len(text), 2)]
    return [[text]]


def unordered(text: str, unknown: tuple[str, ...]) -> str:
    """Spell a genotype in one way. It is empty if an allele is one of those that stand for no call."""
    loci = _loci(text)
    if any(allele in unknown for alleles in loci for allele in alleles):
        return ""
    return " ".join("/".join(sorted(alleles)) for alleles in loci)


def are_genotypes(texts: list[str]) -> bool:
    if all(_PARTED.fullmatch(text) or _JOINED.fullmatch(text) or text == "-" for text in texts):
        return any(text.strip("0-") for text in texts) or "0/0" in texts
    return all(map(_BY_CASE.fullmatch, texts)) and any(text.upper() != text for text in texts)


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

"""What allele callers write in a profile, beside allele numbers."""

import re

# What chewBBACA writes for an allele that it could not call, and for one that it has just added.
ALLELE_MARK = re.compile(r"LNF|NIPH|NIPHEM|ALM|ASM|PLOT[35]|PLNF|LOTSC|PAMA|INF-(\*?\d+)")
# Failed calls in a profile, and ordinary values in any other table.
UNSURE_CALL = re.compile(r"0|-\d*")
# mlst's partial match and its novel allele.
MLST_MARK = re.compile(r"\d+\?|~\d+")
# mlst's default report names the locus in every cell.
NAMED_CALL = re.compile(r"[\w.'-]+\((-|~?\d+\??(?:,~?\d+\??)*)\)")


def allele_of(text: str) -> str:
    """The allele that a cell of a profile stands for, or "" for a failed call."""
    if named := NAMED_CALL.fullmatch(text):
        # One column holds other loci for isolates of another species, so the locus stays part of the call.
        return text if allele_of(named[1]) else ""
    if mark := ALLELE_MARK.fullmatch(text):
        return mark[1] or ""
    return "" if UNSURE_CALL.fullmatch(text) or re.fullmatch(r"\d+\?", text) else text

"""Tables that a program has wrapped or packed: in Markdown, or as mlst's full report."""

import itertools
import re
from collections.abc import Iterator

from cabin.columns.profiles import NAMED_CALL

FENCE = re.compile(r"\s*(```|~~~)[`~]*\s*[\w-]*\s*")
_RULE = re.compile(r"\s*(:?-+:?)?\s*")
_MOST_LINES_BEFORE_FENCE = 10
_ROWS_FOR_LOCI = 1000
_FULL_HEADER = ["FILE", "SCHEME", "ST", "STATUS", "SCORE", "ALLELES"]
_OF_FULL_REPORT = {"SCHEME", "ST", "ALLELES"}


def lines_to_fence(head: list[str]) -> int:
    """How many lines end with the opening of a Markdown fence, or 0. After a quote, a fence may be within a cell."""
    before = itertools.takewhile(lambda line: '"' not in line, head[:_MOST_LINES_BEFORE_FENCE])
    return next((number for number, line in enumerate(before, 1) if FENCE.fullmatch(line)), 0)


def is_markdown_rule(cells: list[str]) -> bool:
    """The line of dashes under a header."""
    if not all(map(_RULE.fullmatch, cells)) or sum("-" in cell for cell in cells) < 2:
        return False
    # Single dashes may be failed calls, unless they stand between bars.
    return any(len(cell.strip()) > 1 for cell in cells) or not (cells[0].strip() or cells[-1].strip())


def _headings(cells: list[str]) -> list[str]:
    return [cell.strip().upper() for cell in cells]


def is_full_mlst_line(cells: list[str]) -> bool:
    """Its header, or a row."""
    return _OF_FULL_REPORT.issubset(_headings(cells)) or _has_packed_calls(cells)


def _has_packed_calls(cells: list[str]) -> bool:
    calls = cells[-1].strip().split(";")
    return len(cells) == len(_FULL_HEADER) and len(calls) > 1 and all(map(NAMED_CALL.fullmatch, calls))


def with_a_column_for_each_locus(lines: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
    """Of mlst's full report, in which one cell holds all the calls, as in arcC(1);aroE(4). Any title is left out."""
    number, header = next(line for line in lines if line[1] and is_full_mlst_line(line[1]))
    if _has_packed_calls(header):
        lines = itertools.chain([(number, header)], lines)
        header = _FULL_HEADER
    at = _headings(header).index("ALLELES")
    # Reports that were joined repeat their header.
    rows = ((line, cells) for line, cells in lines if any(map(str.strip, cells)) and cells != header)
    parted = ((line, cells[:at] + cells[at + 1 :], "".join(cells[at : at + 1]).split(";")) for line, cells in rows)
    head = list(itertools.islice(parted, _ROWS_FOR_LOCI))
    loci = [call.partition("(")[0] for call in max((calls for _, _, calls in head), key=len, default=[])]
    yield number, header[:at] + header[at + 1 :] + loci
    for line, cells, calls in itertools.chain(head, parted):
        yield line, [*cells, *calls, *["-"] * (len(loci) - len(calls))]

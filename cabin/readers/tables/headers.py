"""Headers that the usual guess would miss. That guess asks whether the first row's values recur in their columns."""

from cabin.readers.tables.layout import Line
from cabin.readers.tables.loci import are_hashed_alleles, is_digest, kind_of_call
from cabin.readers.tables.reports import is_markdown_rule
from cabin.readers.tables.strings import has_header


def without_blank_columns(head: list[Line]) -> list[Line] | None:
    """None if there is no such column. A separator that ends each line makes one, and its blanks recur."""
    width = len(head[-1][1])
    full = [cells for _, cells in head if len(cells) == width]
    kept = [at for at in range(width) if any(cells[at].strip() for cells in full)]
    if len(kept) == width:
        return None
    return [(line, [cells[at] for at in kept] if len(cells) == width else cells) for line, cells in head]


def has_header_by_content(rows: list[list[str]], split: str | None) -> bool | None:
    """Digests and long strings seldom recur, and Markdown marks its header. None for any other table."""
    if len(rows) > 1 and is_markdown_rule(rows[1]):
        return True
    is_comment = rows[0][0].lstrip().startswith("#")
    if split and not (is_comment and len(rows[0][0]) != len(rows[-1][0])):
        return has_header(rows, split)
    if len(rows) < 2 or is_comment:
        return None
    if len(rows[0]) == len(rows[-1]) and are_hashed_alleles(rows[1:]):
        calls = [is_digest(cell) or kind_of_call(cell, 3) != "other" for cell in rows[0][1:]]
        # A title has blanks beside it.
        return sum(calls) < len(calls) / 2 if any(map(str.strip, rows[0][1:])) else None
    return has_header(rows, split)

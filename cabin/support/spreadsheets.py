"""Keep users' text from running as a formula when a table is opened in a spreadsheet."""

import re

_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def as_text(cell: str) -> str:
    """Prefix an apostrophe to a cell that a spreadsheet would evaluate."""
    formula = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
    return f"'{cell}" if formula and not _PLAIN_NUMBER.fullmatch(cell) else cell

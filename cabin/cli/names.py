"""Rows' names, as the output shows them. They are made on demand, since a search may need few of millions."""

import re

import numpy as np

from cabin.support.messages import as_text

_NEEDS_QUOTES = re.compile(r'[\t\r\n"]')
_NOT_IN_PHYLIP = re.compile(r"[\s():;,\[\]']")
_MOST_REMEMBERED = 2**20


class Names(dict[int, bytes]):
    """Look up a row to get its name as one cell of a tab-separated line. Rows without names are numbered from 0."""

    def __init__(self, names: list[str] | np.ndarray | None) -> None:
        self._names, self.are_given = names, names is not None

    def text(self, row: int) -> str:
        return str(row if self._names is None else self._names[row])

    def for_phylip(self, n_rows: int) -> list[bytes]:
        """Padded to ten characters, and never cut. What would end a name there, or in a tree, becomes _."""
        texts = [self.text(row) for row in range(n_rows)]
        names = [_NOT_IN_PHYLIP.sub("_", text) or "_" for text in texts]
        if len(set(names)) < len(set(texts)):
            raise ValueError("Some rows would get one name in PHYLIP, where blanks and ():;,[]' become _. Rename them.")
        return [name.encode(errors="backslashreplace").ljust(10) for name in names]

    def __missing__(self, row: int) -> bytes:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        cell = as_text(self.text(row))
        if _NEEDS_QUOTES.search(cell):
            cell = '"' + cell.replace('"', '""') + '"'
        self[row] = encoded = cell.encode(errors="backslashreplace")
        return encoded

"""Rows' names, as the output shows them. They are made on demand, since a search may need few of millions."""

import re

import numpy as np

from cabin.support.spreadsheets import as_text

_NEEDS_QUOTES = re.compile(r'[\t\r\n"]')
_MOST_REMEMBERED = 2**20


class Names(dict[int, bytes]):
    """Look up a row to get its name as one cell of a tab-separated line. Rows without names are numbered from 0."""

    def __init__(self, names: list[str] | np.ndarray | None) -> None:
        self._names = names

    def text(self, row: int) -> str:
        return str(row if self._names is None else self._names[row])

    def __missing__(self, row: int) -> bytes:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        cell = as_text(self.text(row))
        if _NEEDS_QUOTES.search(cell):
            cell = '"' + cell.replace('"', '""') + '"'
        self[row] = encoded = cell.encode(errors="backslashreplace")
        return encoded

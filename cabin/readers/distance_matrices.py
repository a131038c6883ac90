"""Tell that a text file or a table holds distances already."""

import re
from collections.abc import Sequence

import numpy as np

from cabin.data.distance_matrices import CORNER, is_distance_matrix

HOLDS_DISTANCES = "it is a distance matrix, or a list of distances. Give the rows that it was worked out from."
_DECIMAL = re.compile(r"[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]+)?")
# The lists of pairs that `cabin distances` and `cabin nearest` write.
_HEADERS = (["row", "other", "distance"], ["query", "rank", "neighbour", "distance"])


def _number(cell: str) -> float:
    return float(cell.replace(",", ".")) if cell.strip() not in ("", "-", "NA") else np.nan


def is_phylip_matrix(lines: list[str]) -> bool:
    """The number of rows, and then each row's name and distances: all of them, or those to the rows before."""
    if len(lines) < 4 or not (lines[0].isdecimal() and len(lines[0]) < 10):
        return False
    rows = [line[:1000].split()[1:4] for line in lines[1:4]]
    if not all(_DECIMAL.fullmatch(number) for numbers in rows for number in numbers):
        return False
    if list(map(len, rows)) == [3, 3, 3]:
        corner = np.array(rows, float)
        return not corner.diagonal().any() and np.array_equal(corner, corner.T)
    return list(map(len, rows)) in ([0, 1, 2], [1, 2, 3])


def lists_distances(names: list[str], body: Sequence[Sequence[str]], is_whole: bool) -> bool:
    """Of a table, whose first column may hold names."""
    if names in _HEADERS:
        return True
    for first in (0, 1):
        size = min(len(body), CORNER)
        if len(names) - first == len(body) or (not is_whole and len(names) > len(body)):
            try:
                corner = np.array([list(map(_number, cells[first : first + size])) for cells in body[:size]])
            except ValueError:
                continue
            has_same_names = [cells[0].strip() for cells in body[:size]] == names[1 : size + 1]
            # The first rows of an outbreak may all be within 1 of each other.
            is_no_network = "dist" in names[0] or (size > 0 and not set(body[0][1:]) <= {"0", "1", "0.0", "1.0", ""})
            if size and is_distance_matrix(corner, has_same_names and (is_no_network or corner.max() > 1)):
                return True
    return False

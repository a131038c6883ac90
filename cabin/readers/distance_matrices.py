"""Tell that a file holds distances already. Comparing its lines would give numbers that mean nothing."""

import re
from collections.abc import Sequence

import numpy as np

HOLDS_DISTANCES = (
    "it looks like a distance matrix, and its distances are now compared as if they were categories. "
    "Give the rows that it was worked out from"
)
_CORNER = 20
_DECIMAL = re.compile(r"[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]+)?")
# The lists of pairs that `cabin distances` and `cabin nearest` write.
_HEADERS = (["row", "other", "distance"], ["query", "rank", "neighbour", "distance"])


def is_distance_matrix(corner: np.ndarray, is_named_so: bool = False) -> bool:
    """By its first rows and columns. One of only 0 and 1 may be a network, whose rows are worth comparing."""
    square = np.nan_to_num(corner[:_CORNER, :_CORNER].astype(float))
    if (
        square.shape[0] != square.shape[1]
        or len(square) < (2 if is_named_so else 3)
        or square.diagonal().any()
        or square.min() < 0
    ):
        return False
    one_half_is_blank = not (np.triu(square).any() and np.tril(square).any())
    is_symmetric = np.allclose(square, square.T) or (
        one_half_is_blank and bool(np.isnan(corner[:_CORNER, :_CORNER]).any())
    )
    return is_symmetric and (is_named_so or not np.isin(square, (0, 1)).all())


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
        size = min(len(body), _CORNER)
        if len(names) - first == len(body) or (not is_whole and len(names) > len(body)):
            try:
                corner = np.array([list(map(_number, cells[first : first + size])) for cells in body[:size]])
            except ValueError:
                continue
            has_same_names = [cells[0].strip() for cells in body[:size]] == names[1 : size + 1]
            if size and is_distance_matrix(corner, has_same_names and ("dist" in names[0] or corner.max() > 1)):
                return True
    return False

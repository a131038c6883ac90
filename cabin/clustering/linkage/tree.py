"""The minimum spanning tree, in one pass over the distances and in memory that grows with the rows alone.

Sibson's SLINK finds the heights at which single linkage merges groups. Here a height is a distance with its pair of
rows in the low digits, so no two are equal, and the heights that remain name the tree's edges. The triangle inequality
is not needed.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cabin.data.rows import ExactRows, name_of
from cabin.distances.matrix import SquareMatrix
from cabin.exact.measure import exact_source
from cabin.kernels.jit import kernel
from cabin.kernels.threads import split_range
from cabin.support.progress import progress

_NEVER = np.iinfo(np.int64).max
# Outside quotes, an underscore stands for a space.
_PLAIN_LABEL = re.compile(r"([^\W_]|[.+|/#@*-])+")


class Edges(NamedTuple):
    firsts: np.ndarray
    seconds: np.ndarray
    distances: np.ndarray


@kernel
def _add_rows(lines: np.ndarray, first_row: int, heights: np.ndarray, partners: np.ndarray) -> None:
    n_rows = len(heights)
    offered = np.empty(n_rows, np.int64)
    for row in range(first_row, first_row + len(lines)):
        line = lines[row - first_row]
        for other in range(row):
            offered[other] = (np.int64(line[other]) * n_rows + other) * n_rows + row
        heights[row] = _NEVER
        partners[row] = row
        offered[row] = _NEVER
        for other in range(row):
            height = heights[other]
            offer = offered[other]
            partner = partners[other]
            if max(height, offer) < offered[partner]:
                offered[partner] = max(height, offer)
            if offer < height:
                heights[other] = offer
                partners[other] = row
        for other in range(row):
            if heights[other] >= heights[partners[other]]:
                partners[other] = row


def spanning_tree(data: ExactRows, skips: bool) -> Edges:
    """Shortest edges first. Of equally short ones, those to earlier rows are preferred."""
    n_rows = len(data)
    n_columns = data.n_columns
    if (n_columns + 1) * n_rows**2 >= _NEVER:
        raise ValueError(f"{n_rows:,} rows of {n_columns:,} columns are too many for a tree. Make one for each group.")
    heights = np.empty(n_rows, np.int64)
    partners = np.empty(n_rows, np.uint32)
    matrix = SquareMatrix(exact_source(data, skips=skips))
    with progress("Linking") as update:
        for rows in split_range(n_rows, matrix.lines_at_a_time):
            _add_rows(matrix.lines_to_diagonal(rows), rows.start, heights, partners)
            update((rows.stop / n_rows) ** 2)
    distances, pairs = np.divmod(np.sort(heights[:-1]), n_rows**2)
    firsts, seconds = np.divmod(pairs, n_rows)
    return Edges(firsts, seconds, distances.astype(np.float32))


def _label(name: str) -> str:
    if _PLAIN_LABEL.fullmatch(name):
        return name
    return "'" + " ".join(name.splitlines()).replace("'", "''") + "'"


def newick(edges: Edges, names: Sequence[str] | np.ndarray | None) -> str:
    """Rooted at the first row.

    Tree viewers know samples only as leaves, so a row that others hang from is a leaf at length 0 from their node.
    """
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(len(edges.firsts) + 1)]
    for first, second, distance in zip(*(array.tolist() for array in edges), strict=True):
        neighbours[first].append((second, int(distance)))
        neighbours[second].append((first, int(distance)))
    # A chain may be deeper than Python can recurse. This holds texts, and (row, its parent, what closes it).
    waiting: list[str | tuple[int, int, str]] = [(0, -1, ";\n")]
    pieces = []
    while waiting:
        item = waiting.pop()
        if isinstance(item, str):
            pieces.append(item)
            continue
        row, parent, ending = item
        children = [(child, length) for child, length in neighbours[row] if child != parent]
        if parent >= 0 and not children:
            pieces.append(_label(name_of(names, row)) + ending)
            continue
        pieces.append(f"({_label(name_of(names, row))}:0")
        waiting.append(f"){ending}")
        for child, length in reversed(children):
            waiting += [(child, row, f":{length}"), ","]
    return "".join(pieces)

"""Write a spanning tree as Newick."""

import re
from collections.abc import Callable, Iterator

from cabin.clustering.linkage.tree import Edges

_PLAIN_LABEL = re.compile(r"[\w.+|/#@*-]+")


def _label(name: str) -> str:
    if _PLAIN_LABEL.fullmatch(name):
        return name
    return "'" + " ".join(name.splitlines()).replace("'", "''") + "'"


def newick(edges: Edges, name_of: Callable[[int], str]) -> Iterator[str]:
    """The text in pieces, rooted at the first row.

    Tree viewers know samples only as leaves, so a row that others hang from is a leaf at length 0 from their node.
    """
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(len(edges.firsts) + 1)]
    for first, second, distance in zip(*(array.tolist() for array in edges), strict=True):
        neighbours[first].append((second, int(distance)))
        neighbours[second].append((first, int(distance)))
    # A chain may be deeper than Python can recurse. This holds texts, and (row, its parent, what closes it).
    waiting: list[str | tuple[int, int, str]] = [(0, -1, ";\n")]
    while waiting:
        item = waiting.pop()
        if isinstance(item, str):
            yield item
            continue
        row, parent, ending = item
        children = [(child, length) for child, length in neighbours[row] if child != parent]
        if parent >= 0 and not children:
            yield _label(name_of(row)) + ending
            continue
        yield f"({_label(name_of(row))}:0"
        waiting.append(f"){ending}")
        for child, length in reversed(children):
            waiting += [(child, row, f":{length}"), ","]

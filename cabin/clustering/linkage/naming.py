"""Keep the names that groups had in an earlier run."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple


class Naming(NamedTuple):
    names: list[str]
    # For a name that lives on, the earlier groups that it took in.
    merges: dict[str, list[str]]
    # For an earlier group whose rows are no longer together, the names that they have now.
    splits: dict[str, list[str]]


def first_free_number(names: Iterable[str], n_rows: int) -> int:
    """No run gives a number above its count of rows, unless rows were taken out. So one that a merge retired, and
    that the earlier run no longer shows, is not given again."""
    numbers = [int(name) for name in names if name.isascii() and name.isdigit() and len(name) < 100]
    return max([n_rows, *numbers]) + 1


def keep_names(labels: Sequence[int], earlier: Sequence[str | None], first_free: int) -> Naming:
    """``earlier`` is each row's name before, or None for a new row. A name goes where most of its rows are, and a
    group takes the name that most of its rows had; ties go to the earlier row."""
    shared = Counter((label, name) for label, name in zip(labels, earlier, strict=True) if name is not None)
    kept: dict[int, str] = {}
    taken: set[str] = set()
    for (label, name), _ in shared.most_common():
        if label not in kept and name not in taken:
            kept[label] = name
            taken.add(name)
    new = [label for label in dict.fromkeys(labels) if label not in kept]
    name_of = kept | {label: str(number) for number, label in enumerate(new, first_free)}
    sources, fates = defaultdict(list), defaultdict(list)
    for label, name in shared:
        sources[name_of[label]].append(name)
        fates[name].append(name_of[label])
    merges = {now: [name for name in before if name != now] for now, before in sources.items() if len(before) > 1}
    splits = {before: now for before, now in fates.items() if len(now) > 1}
    return Naming([name_of[label] for label in labels], merges, splits)

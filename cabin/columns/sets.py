"""Cells that hold several items, in no order."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from statistics import mean

from cabin.data.categories import NUMBER

# A list as JSON, Python and NumPy print it.
_LIST = re.compile(r"\[.*\]|\{[^:]*\}", re.DOTALL)
_QUOTED = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)\"""", re.DOTALL)
# Of the items that follow another, this share must also be seen in another place.
_MOVING = 0.3


def as_list(items: Iterable[str]) -> str:
    return json.dumps(list(items), ensure_ascii=False)


def items_of(text: str, separator: str) -> list[str]:
    if _LIST.fullmatch(text):
        quoted = [re.sub(r"\\(.)", r"\1", single or double) for single, double in _QUOTED.findall(text)]
        parts = quoted or text[1:-1].split("," if "," in text else None)
    else:
        # An option may have commas within its brackets.
        parts = re.split(rf"{re.escape(separator)}(?![^()]*\))", text)
    return [item for item in map(str.strip, parts) if item]


def _items_move(lists: list[list[str]]) -> bool:
    """In "Yes, often" and "Salem, Oregon" each part has its own place. The items of a set have none."""
    places = defaultdict(set)
    for items in lists:
        for place, item in enumerate(items):
            places[item].add(place)
    following = [len(places[item]) > 1 for items in lists for item in items[1:]]
    return bool(following) and mean(following) >= _MOVING


def _items_are_options(lists: list[list[str]]) -> bool:
    """Semicolons and bars seldom part anything else, unless it is prose or a key."""
    counts = Counter(item for items in lists for item in items)
    if len(lists) <= 20 and mean(len(item.split()) for item in counts) <= 3:
        return True
    return sum(count for count in counts.values() if count > 1) >= 0.6 * counts.total()


def separator_of(texts: list[str]) -> str | None:
    """Find what parts the items of these distinct cells. It is None if they are no sets."""
    if all(map(_LIST.fullmatch, texts)):
        lists = [items_of(text, ";") for text in texts]
        return ";" if any(map(_QUOTED.search, texts)) or _items_move(lists) else None
    for separator in ";|\n,":
        if sum(separator in text for text in texts) < (1 if separator in ";|" else 2) or all(
            map(NUMBER.fullmatch, texts)
        ):
            continue
        lists = [items_of(text.casefold(), separator) for text in texts]
        if any(lists) and (_items_move(lists) or (separator in ";|" and _items_are_options(lists))):
            return separator
    return None


def likeliest_separator(texts: list[str]) -> str:
    """Choose one for a column that the user has called a set."""
    present = (separator for separator in ";|,\n+/ " if any(separator in text for text in texts))
    return separator_of(texts) or next(present, ";")

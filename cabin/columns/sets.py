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
        # An option may have commas within its brackets, or within a number.
        parts = re.split(rf"(?!(?<=\d),\d{{3}}\b){re.escape(separator)}(?![^()]*\))", text)
    return [item for item in map(str.strip, parts) if item]


def _moving_items(lists: list[list[str]]) -> set[str]:
    """In "Yes, often" and "Salem, Oregon" each part has its own place. The items of a set have none."""
    places = defaultdict(set)
    for items in lists:
        for place, item in enumerate(items):
            places[item].add(place)
    following = [item for items in lists for item in items[1:]]
    moving = {item for item in following if len(places[item]) > 1}
    return moving if moving and mean(item in moving for item in following) >= _MOVING else set()


def _are_sets(lists: list[list[str]], separator: str) -> bool:
    """``separator`` is "" for lists, and has any space that always follows it."""
    several = [items for items in lists if len(items) > 1]
    alone = {items[0] for items in lists if len(items) == 1}
    counts = Counter(item for items in lists for item in items)
    if len(counts) > 2 and len(lists) > 1 and all(len(items) == len(counts) for items in lists):
        # Each lists all the items, so they are rankings.
        return False
    if separator == " ":
        # In "dark red" the first word never stands alone or last.
        ends = alone | {items[-1] for items in several}
        return len(alone) >= max(2, len(counts) / 2) and mean(items[0] in ends for items in several) >= 0.8
    moving = _moving_items(lists)
    has_two_orders = len(set(map(frozenset, several))) < len(set(map(tuple, several)))
    if has_two_orders or moving & alone or (len(moving) > 1 and len(set(map(len, lists))) > 1):
        return True
    # Without a space, semicolons and bars seldom part anything else, unless it is a path or a key.
    return separator in (";", "|") and (
        bool(moving) or (len(several) < 4 and all(len(item.split()) < 4 for item in counts))
    )


def separator_of(texts: list[str]) -> str | None:
    """Find what parts the items of these distinct cells. It is None if they are no sets."""
    if all(map(_LIST.fullmatch, texts)):
        return (
            ";" if any(map(_QUOTED.search, texts)) or _are_sets([items_of(text, ";") for text in texts], "") else None
        )
    if all(map(NUMBER.fullmatch, texts)):
        return None
    for separator in ";|\n, ":
        if separator == " " and not all(text == text.lower() for text in texts):
            break
        parted = [text for text in texts if len(items_of(text, separator)) > 1] if separator in "".join(texts) else []
        if len(parted) >= (1 if separator in ";|" else 2):
            spaced = separator + " " * (separator != " " and all(f"{separator} " in text for text in parted))
            if _are_sets([items_of(text.casefold(), separator) for text in texts], spaced):
                return separator
    return None


def likeliest_separator(texts: list[str]) -> str:
    """Choose one for a column that the user has called a set."""
    present = (separator for separator in ";|,\n+/ " if any(separator in text for text in texts))
    return separator_of(texts) or next(present, ";")

"""Find the column that names a table's rows."""

import re

from cabin.data.categories import MISSING, NUMBER, tidy

ID_NAME = re.compile(
    r"(?i)(\.\d+)?|unnamed: 0|(row|sample|isolate)?[ _.]?(id|name)s?|sample|file|isolate|accession|barcode|index"
)

_ID_ENDING = re.compile(r"[ _.](?i:id)$|[a-z]I[dD]$")
_ID_HINT = re.compile(
    r"(?i)(participant|patient|subject|respondent|strain|specimen|genome|uuid)([ _.]?(no|name|code))?"
)
_FILE_NAME = re.compile(r"(?!.*(@|://)).*\w\.[A-Za-z]\w{1,3}\s*")
_RESPONSE_ID = re.compile(r"(?i)respon(se|dent)[ _]?id")
# With fewer rows, an ordinary attribute too often has no value twice. In the first column it is still likelier an id.
_FEWEST_ROWS = 5
_FEWEST_WORDS = 20


def is_id_heading(name: str) -> bool:
    return bool(ID_NAME.fullmatch(name) or _ID_HINT.fullmatch(name) or _ID_ENDING.search(name))


def shape_of(cell: str) -> str:
    """What ids of one kind have in common: P-101 and Q-7 are both a-9."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", tidy(cell)))


def never_repeats(cells: list[str]) -> bool:
    values = set(map(tidy, cells))
    return len(values) == len(cells) and values.isdisjoint(("", *MISSING))


def are_file_names(cells: list[str]) -> bool:
    return bool(cells) and all(map(_FILE_NAME.fullmatch, cells))


def is_text(cells: list[str]) -> bool:
    return not any(NUMBER.fullmatch(cell) or cell.startswith("INF-") for cell in map(tidy, cells))


def _counts_up(cells: list[str]) -> bool:
    first = tidy(cells[0])
    return first.isdecimal() and len(first) < 100 and all(tidy(c) == str(int(first) + n) for n, c in enumerate(cells))


def headed_as_ids(names: list[str], columns: dict[int, list[str]]) -> int | None:
    for position, cells in columns.items():
        named = ID_NAME.fullmatch(names[position]) or (not position and _ID_ENDING.search(names[0]))
        if named and any(cells) and len(set(cells)) > (0.9 if position else 0.7) * len(cells):
            return position
    return None


def _by_response_heading(names: list[str], columns: dict[int, list[str]]) -> int | None:
    """It goes before the first column, since a survey's export starts with dates that never repeat either."""
    return next((at for at in columns if _RESPONSE_ID.fullmatch(names[at]) and never_repeats(columns[at])), None)


def _others_repeat(columns: dict[int, list[str]], position: int) -> bool:
    repeating = [len(set(cells)) < len(cells) for at, cells in columns.items() if at != position]
    return 2 * sum(repeating) >= len(repeating)


def _by_coming_first(columns: dict[int, list[str]]) -> int | None:
    first = [tidy(cell) for cell in columns.get(0, [])]
    if len(first) < _FEWEST_ROWS or len(set(first)) < len(first):
        return None
    if len(first) == _FEWEST_ROWS and not (never_repeats(first) and is_text(first)):
        # A handful of small numbers may rise by chance.
        return None
    return 0 if (_counts_up(first) or is_text(first)) and _others_repeat(columns, 0) else None


def _is_like_ids(cells: list[str]) -> bool:
    """Codes such as P-101, or many single words. Not sentences, dates or measurements."""
    if len(cells) >= _FEWEST_WORDS and _counts_up(cells):
        return True
    if len(cells) < _FEWEST_ROWS or not is_text(cells) or any(len(cell.split()) > 1 for cell in cells):
        return False
    shapes = set(map(shape_of, cells))
    if not all("a" in shape and ":" not in shape for shape in shapes):
        return False
    return len(cells) >= _FEWEST_WORDS or (len(shapes) == 1 and "9" in min(shapes))


def _is_like_names(cells: list[str]) -> bool:
    """A word or two each, as the first column may have."""
    are_words = all("a" in shape and ":" not in shape and len(shape.split()) <= 2 for shape in map(shape_of, cells))
    return len(cells) >= _FEWEST_ROWS and are_words and is_text(cells)


def guess_id_column(names: list[str], columns: dict[int, list[str]]) -> int | None:
    """Among ``columns``: one that is named like an id, or the first or only one that looks it and never repeats."""
    if (named := headed_as_ids(names, columns)) is not None:
        return named
    if (response := _by_response_heading(names, columns)) is not None:
        return response
    if _by_coming_first(columns) == 0:
        return 0
    distinct = [
        position for position, cells in columns.items() if len(set(cells)) == len(cells) > 1 and never_repeats(cells)
    ]
    hinted = [
        position for position in distinct if _ID_HINT.fullmatch(names[position]) or _ID_ENDING.search(names[position])
    ]
    if hinted and (len(columns[hinted[0]]) >= _FEWEST_ROWS or _ID_HINT.fullmatch(names[hinted[0]])):
        return hinted[0]
    if files := [position for position in distinct if are_file_names(columns[position])]:
        return files[0]
    alike = [position for position in distinct if _is_like_ids(columns[position])]
    if not alike and len(distinct) == 1 and _is_like_names(columns[distinct[0]]):
        alike = distinct
    return alike[0] if len(alike) == 1 and _others_repeat(columns, alike[0]) else None

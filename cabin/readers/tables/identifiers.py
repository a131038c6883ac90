"""Find the column that names a table's rows."""

import re

from cabin.data.categories import ALLELE_MARK, MISSING, NUMBER, tidy

ID_NAME = re.compile(
    r"(?i)(\.\d+)?|unnamed: 0|(row|sample|isolate)?[ _.]?(id|name)s?|sample|file|isolate|accession|barcode|index"
)

_ID_ENDING = re.compile(r"[ _.](?i:id)$|[a-z]I[dD]$")
_ID_HINT = re.compile(
    r"(?i)(participant|patient|subject|respondent|strain|specimen|genome|uuid)([ _.]?(no|name|code))?"
)
_RESPONSE_ID = re.compile(r"(?i)respon(se|dent)[ _]?id")
_BOOKKEEPING = re.compile(
    r"(?i)(start|end|recorded)date|date(created|modified)|status|ipaddress|progress|duration\(inseconds\)|finished|"
    r"recipient(lastname|firstname|email)|external(data)?reference|location(latitude|longitude)|distributionchannel|"
    r"userlanguage|collectorid|emailaddress|customdata1|custom1"
)
_FEWEST_BOOKKEEPING = 4
# With fewer rows, an ordinary attribute too often has no value twice. In the first column it is still likelier an id.
_FEWEST_ROWS, _FEWEST_ROWS_BY_FIRST_RULES, _FEWEST_WORDS = 5, 6, 20


def shape_of(cell: str) -> str:
    """What ids of one kind have in common: P-101 and Q-7 are both a-9."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", tidy(cell)))


def never_repeats(cells: list[str]) -> bool:
    values = set(map(tidy, cells))
    return len(values) == len(cells) and values.isdisjoint(("", *MISSING))


def is_text(cells: list[str]) -> bool:
    return not any(NUMBER.fullmatch(cell) or ALLELE_MARK.fullmatch(cell) for cell in map(tidy, cells))


def _counts_up(cells: list[str]) -> bool:
    first = tidy(cells[0])
    return first.isdecimal() and len(first) < 100 and all(tidy(c) == str(int(first) + n) for n, c in enumerate(cells))


def _by_name(names: list[str], columns: dict[int, list[str]]) -> int | None:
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


def _by_coming_first(columns: dict[int, list[str]], fewest_rows: int) -> int | None:
    first = [tidy(cell) for cell in columns.get(0, [])]
    if len(first) < fewest_rows or len(set(first)) < len(first):
        return None
    if len(first) < _FEWEST_ROWS_BY_FIRST_RULES and not (never_repeats(first) and is_text(first)):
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


def survey_bookkeeping(names: list[str]) -> list[str]:
    """The columns that Qualtrics and SurveyMonkey put before the answers."""
    found = [name for name in names if _BOOKKEEPING.fullmatch(re.sub(r"[ _]", "", name))]
    return found if len(found) >= _FEWEST_BOOKKEEPING else []


def guess_id_column(names: list[str], columns: dict[int, list[str]], rules: int) -> int | None:
    """Among ``columns``: one that is named like an id, or the first or only one that looks it and never repeats."""
    if (named := _by_name(names, columns)) is not None:
        return named
    if rules == 1:
        return _by_coming_first(columns, _FEWEST_ROWS_BY_FIRST_RULES)
    if (response := _by_response_heading(names, columns)) is not None:
        return response
    if _by_coming_first(columns, _FEWEST_ROWS) == 0:
        return 0
    distinct = [
        position for position, cells in columns.items() if len(set(cells)) == len(cells) > 1 and never_repeats(cells)
    ]
    hinted = [
        position for position in distinct if _ID_HINT.fullmatch(names[position]) or _ID_ENDING.search(names[position])
    ]
    if hinted and (len(columns[hinted[0]]) >= _FEWEST_ROWS or _ID_HINT.fullmatch(names[hinted[0]])):
        return hinted[0]
    alike = [position for position in distinct if _is_like_ids(columns[position])]
    if rules >= 3 and not alike and len(distinct) == 1 and _is_like_names(columns[distinct[0]]):
        alike = distinct
    return alike[0] if len(alike) == 1 and _others_repeat(columns, alike[0]) else None

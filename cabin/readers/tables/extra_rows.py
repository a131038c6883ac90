"""Rows of a table that are not data: further headers, units and totals."""

import re
from collections.abc import Sequence

from cabin.data.categories import MISSING, NUMBER, Codes, tidy
from cabin.readers.tables.identifiers import shape_of
from cabin.readers.tables.loci import kind_of_call

_TOTAL = re.compile(
    r"(?i)((grand|sub|column)[ -]?)?totals?( général| general)?:?|sum|summe|gesamt|totale|totaal|合計|合计"
)
_AMOUNT = re.compile(r"[-+$€£]?[\d.,' ]*\d ?%?|-?")
# What SurveyMonkey writes under a question that has one column.
_ONE_ANSWER = ("Response", "Open-Ended Response")
_MOST_COLUMNS_WEIGHED, _MOST_ROWS_WEIGHED = 200, 100


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def _is_import_ids(row: list[str]) -> bool:
    """Qualtrics's third header."""
    return 2 * sum(cell.lstrip().startswith(('{"ImportId"', "{'ImportId'")) for cell in row) > len(row)


def _lists_choices(headings: Sequence[str], row: list[str], below: list[list[str]]) -> bool:
    """A question spans several columns, and this row names the answer in each. Unlike data, it has no id."""
    if row[0].strip() or not all(cells[0].strip() for cells in below):
        return False
    spanned = [cell.strip() for heading, cell in zip(headings[1:], row[1:], strict=True) if not heading.strip()]
    return (bool(spanned) and all(spanned)) or any(cell.strip() in _ONE_ANSWER for cell in row)


def _asks_questions(headings: Sequence[str], cells: list[str], columns: list[list[str]]) -> bool:
    def is_wording(heading: str, cell: str, column: list[str]) -> bool:
        if cell and _letters(cell) == _letters(heading):
            return True
        asks = len(cell.split()) > 1 and cell.endswith(("?", "？", ":")) and not any(v.endswith("?") for v in column)
        return asks or len(cell.split()) >= 2 * max([2, *(len(value.split()) for value in column)])

    n_worded = sum(map(is_wording, headings, cells, columns))
    return n_worded >= max(2, len(cells) / 2)


def _gives_units(cells: list[str], columns: list[list[str]], missing: Sequence[str]) -> bool:
    """Words over every column of numbers, in a row that is not named as the others are."""
    over_numbers = [cell for cell, column in zip(cells, columns, strict=True) if cell and _are_numbers(column)]
    are_words = all(kind_of_call(cell) == "other" and not NUMBER.fullmatch(cell) for cell in over_numbers)
    if not over_numbers or not are_words or not set(over_numbers).isdisjoint(missing):
        return False
    if len(over_numbers) == sum(map(bool, cells)) or _letters(cells[0]) in ("unit", "units"):
        return True
    return (len(over_numbers) > 1 or not cells[0]) and shape_of(cells[0]) not in set(map(shape_of, columns[0]))


def _are_numbers(column: list[str]) -> bool:
    return len(column) > 1 and all(map(NUMBER.fullmatch, column))


def kind_of_row(headings: Sequence[str], rows: list[list[str]], missing: Sequence[str]) -> str | None:
    """What the first of these rows is, if it is not data. They follow the header."""
    row, below = rows[0], [cells for cells in rows[1:] if len(cells) == len(headings)]
    if len(row) != len(headings):
        return None
    if _is_import_ids(row) or (below and _is_import_ids(below[0])):
        return "a further header"
    if below and _lists_choices(headings, row, below):
        return "choices"
    cells = [Codes.spelling(cell) for cell in row[:_MOST_COLUMNS_WEIGHED]]
    columns = []
    for position, cell in enumerate(cells):
        values = (Codes.spelling(other[position]) for other in below[:_MOST_ROWS_WEIGHED])
        columns.append([value for value in values if value and value not in MISSING])
        if not below or cell in columns[-1]:
            return None
    if _asks_questions(headings, cells, columns):
        return "a further header"
    return "a row of units" if _gives_units(cells, columns, missing) else None


def with_choices(headings: Sequence[str], choices: list[str]) -> list[str]:
    """A name for each column: its question, and its choice if it has one."""
    names, question = [], ""
    for heading, choice in zip(map(tidy, headings), map(tidy, choices), strict=True):
        question = heading or question
        names.append(f"{question}: {choice}" if choice and choice not in _ONE_ANSWER else heading)
    return names


def starts_like_total(cell: str) -> bool:
    return len(cell) < 30 and bool(_TOTAL.fullmatch(cell.strip()))


def total_label(row: list[str]) -> str | None:
    """Of a row that says Total, or the like, before nothing but amounts."""
    filled = filter(None, map(str.strip, row))
    label = next(filled, "")
    return label if starts_like_total(label) and all(map(_AMOUNT.fullmatch, filled)) else None

"""Rows of a table that are not data: further headers, units and totals."""

import re
from collections.abc import Sequence

from cabin.columns.identifiers import shape_of
from cabin.columns.profiles import kind_of_call
from cabin.data.categories import MISSING, NUMBER, spelling, tidy
from cabin.readers.tables.layout import starts_with_a_header
from cabin.readers.tables.reports import is_markdown_rule

_TOTAL = re.compile(
    r"(?i)((grand|sub|column)[ -]?)?totals?( général| general)?:?|sum|summe|gesamt|totale|totaal|合計|合计"
)
_AMOUNT = re.compile(r"[-+$€£]?[\d.,' ]*\d ?%?|-?")
# What SurveyMonkey writes under a question that has one column.
_ONE_ANSWER = ("Response", "Open-Ended Response")
_MOST_COLUMNS_WEIGHED = 200
_MOST_ROWS_WEIGHED = 100


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def _is_import_ids(row: list[str]) -> bool:
    """Qualtrics's third header."""
    return 2 * sum(cell.lstrip().startswith(('{"ImportId"', "{'ImportId'")) for cell in row) > len(row)


def _lists_choices(headings: Sequence[str], row: list[str], below: list[list[str]]) -> bool:
    """A question spans several columns, and this row names the answer in each. Unlike data, it has no id."""
    # A heading that is merged over both lines is in both.
    if row[0].strip() not in ("", headings[0].strip()) or not all(cells[0].strip() for cells in below):
        return False
    spanned = [cell.strip() for heading, cell in zip(headings[1:], row[1:], strict=True) if not heading.strip()]
    return (bool(spanned) and all(spanned)) or any(cell.strip() in _ONE_ANSWER for cell in row)


def _asks_questions(headings: Sequence[str], cells: list[str], columns: list[list[str]]) -> bool:
    def is_wording(heading: str, cell: str, column: list[str]) -> bool:
        if NUMBER.fullmatch(cell) or cells.count(cell) > 1:
            return False
        if cell and _letters(cell) == _letters(heading):
            return True
        asks = len(cell.split()) > 1 and cell.endswith(("?", "？", ":")) and not any(v.endswith("?") for v in column)
        return asks or len(cell.split()) >= 2 * max([2, *(len(value.split()) for value in column)])

    n_worded = sum(map(is_wording, headings, cells, columns))
    return n_worded >= max(2, len(cells) / 2)


def _gives_units(cells: list[str], columns: list[list[str]], missing: Sequence[str]) -> bool:
    """Words over every column of numbers, in a row that is not named as the others are."""
    if not cells[0] and len(columns[0]) > 1 and len(cells) > 2 and set(cells[1:]) == {"-"}:
        return True
    over_numbers = [cell for cell, column in zip(cells, columns, strict=True) if cell and _are_numbers(column)]
    are_words = all(
        (kind_of_call(cell) == "other" or cell == "-") and not NUMBER.fullmatch(cell) for cell in over_numbers
    )
    if not set(over_numbers) - {"-"} or not are_words or not set(over_numbers).isdisjoint(missing):
        return False
    if len(over_numbers) == sum(map(bool, cells)) or _letters(cells[0]) in ("unit", "units"):
        return True
    return (len(over_numbers) > 1 or not cells[0]) and shape_of(cells[0]) not in set(map(shape_of, columns[0]))


def _are_numbers(column: list[str]) -> bool:
    return len(column) > 1 and all(NUMBER.fullmatch(cell) or kind_of_call(cell) != "other" for cell in column)


def is_foreign(row: list[str], rows: list[list[str]]) -> bool:
    """Say whether a row is of words that occur nowhere in their columns, as a header is."""
    cells = [(at, cell) for at, cell in enumerate(row[:_MOST_COLUMNS_WEIGHED]) if cell.strip()]
    if len(cells) < 2 or not rows or not any(len(cell) > 1 and not NUMBER.fullmatch(cell) for _, cell in cells):
        return False
    words = [(at, cell) for at, cell in cells if not NUMBER.fullmatch(cell)]
    return not any(other[at] == cell for other in rows if len(other) == len(row) for at, cell in words)


def _heads_again(headings: Sequence[str], cells: list[str], rows: list[list[str]]) -> bool:
    """Every cell is another word, which its column lacks."""
    if len(set(cells)) < max(2, len(cells)) or any(
        kind_of_call(cell) != "other" or NUMBER.fullmatch(cell) for cell in cells[1:]
    ):
        return False
    return not headings[0].startswith("#") and starts_with_a_header(rows)


def _is_named_as_data(headings: Sequence[str], cells: list[str], names: list[str]) -> bool:
    if len(set(names)) < len(names) or _letters(cells[0]) in (_letters(headings[0]), "unit", "units"):
        return False
    return shape_of(cells[0]) in set(map(shape_of, names))


def is_never_data(row: list[str]) -> bool:
    return is_markdown_rule(row) or _is_import_ids(row)


def kind_of_row(headings: Sequence[str], rows: list[list[str]], missing: Sequence[str]) -> str | None:
    """What the first of these rows is, if it is not data. They follow the header."""
    row = rows[0]
    below = [cells for cells in rows[1:] if len(cells) == len(headings)]
    if len(row) != len(headings):
        return None
    if is_markdown_rule(row):
        return "a rule under the header"
    if _is_import_ids(row) or (below and _is_import_ids(below[0])):
        return "a further header"
    if below and _lists_choices(headings, row, below):
        return "choices"
    cells = [spelling(cell) for cell in row[:_MOST_COLUMNS_WEIGHED]]
    columns = []
    for position, cell in enumerate(cells):
        values = (spelling(other[position]) for other in below[:_MOST_ROWS_WEIGHED])
        columns.append([value for value in values if value and value not in MISSING])
        if not below or (cell in columns[-1] and cell != "-"):
            return None
    if _is_named_as_data(headings, cells, columns[0]):
        return None
    if _asks_questions(headings, cells, columns):
        return "a further header"
    if _gives_units(cells, columns, missing):
        return "a row of units"
    if set(cells).isdisjoint(missing) and _heads_again(headings, cells, [row, *below]):
        return "a second header" if all(map(str.strip, headings[1:])) else "choices"
    return None


def with_choices(headings: Sequence[str], choices: list[str]) -> list[str]:
    """A name for each column: its question, and its choice if it has one."""
    names = []
    question = ""
    for heading, choice in zip(map(tidy, headings), map(tidy, choices), strict=True):
        question = heading or question
        names.append(
            f"{question}: {choice}" if question and choice not in ("", question, *_ONE_ANSWER) else heading or choice
        )
    return names


def _is_total(cell: str) -> bool:
    return len(cell) < 30 and bool(_TOTAL.fullmatch(cell.strip()))


def total_label(row: list[str]) -> str | None:
    """Of a row that says Total, or the like, before nothing but amounts."""
    filled = filter(None, map(str.strip, row))
    label = next(filled, "")
    return label if _is_total(label) and all(map(_AMOUNT.fullmatch, filled)) else None

"""Find a table's title and header from its first rows."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cabin.columns import strings
from cabin.columns.identifiers import ID_NAME
from cabin.columns.options import Options
from cabin.columns.profiles import are_hashed_alleles, is_digest, kind_of_call
from cabin.data.categories import MISSING, NUMBER, distinct_names, spelling
from cabin.readers.errors import ReadError
from cabin.readers.tables.reports import is_markdown_rule
from cabin.support.options import option, or_say

# A line's number, and its cells.
Line = tuple[int, list[str]]

_MOST_TITLE_LINES = 50
_MOST_COLUMNS_WEIGHED = 200
# In natural logarithms of the odds of a header.
_PRIOR_ODDS = 1.0
_UNDECIDED = 0.5
_CERTAIN = 4.0
_PASS_OVER = "pass over it with " + option("skip_lines")
_NO_HEADER = option("header", False)


@dataclass(frozen=True)
class Layout:
    # How many of the first rows are not data, and how many cells the others have.
    n_leading: int
    width: int
    names: list[str]
    has_header: bool
    body: list[list[str]]
    # The header's cells as they stand, if it has one.
    headings: Sequence[str] = ()


def header_odds(first: list[str], body: list[list[str]]) -> float:
    """A row of data repeats values from its columns about as often as the other rows do. A header does not."""
    first = [spelling(cell) for cell in first]
    numbers = first if first[0].isdecimal() else first[1:]
    # Fewer numbers are evidence enough after a name, and fewer still after a blank corner.
    fewest = 4 if first[0].isdecimal() else 3
    counting = len(numbers) >= (fewest if first[0] else 2) and all(map(str.isdecimal, numbers))
    if counting and all(int(b) == int(a) + 1 for a, b in itertools.pairwise(numbers)):
        # Numbered columns, unless rows like it follow.
        return -_CERTAIN if any(sum(map(str.__eq__, first, row)) > 0.7 * len(first) for row in body[:20]) else _CERTAIN
    names = [cell for cell in first if cell]
    odds = _PRIOR_ODDS - 2 * (len(names) - len(set(names))) * min(1, _MOST_COLUMNS_WEIGHED / len(first))
    for position, cell in enumerate(first[:_MOST_COLUMNS_WEIGHED]):
        counts: Counter[str] = Counter()
        for value, count in Counter([row[position] for row in body if position < len(row)]).items():
            counts[spelling(value)] += count
        repeating = min(0.98, (sum(n for n in counts.values() if n > 1) + 0.1) / (counts.total() + 1))
        odds += math.log(0.02 / max(repeating, 0.05) if cell in counts else 0.98 / (1 - repeating))
        present = [value for value in counts if value and value not in MISSING]
        numeric = sum(bool(NUMBER.fullmatch(value)) for value in present) > 0.9 * len(present)
        if cell and not position and cell not in counts and ID_NAME.fullmatch(cell):
            odds += 2 * _CERTAIN
        elif NUMBER.fullmatch(cell) or cell in MISSING or (not cell and position):
            odds -= 2.3
        elif numeric and cell not in counts:
            odds += 3
    return odds


def starts_with_a_header(rows: list[list[str]]) -> bool:
    """Beyond much doubt."""
    return len(rows) > 5 and header_odds(rows[0], rows[1:]) > 1.5 * _CERTAIN


def _is_comment(cells: list[str]) -> bool:
    return cells[0].lstrip().startswith("#")


def _is_by_position(known: Sequence[str], odds: float) -> bool:
    """Say whether the first table had no header, and this one's first row is unlikely to be one either."""
    return all(name.isdigit() for name in known) and odds < _CERTAIN


def _count_title_rows(rows: list[list[str]], width: int, options: Options) -> int:
    """Rows that cannot be the header. ``find_layout`` checks that a header follows them."""
    # Where most rows start with #, it is data, such as a colour.
    comments = not _is_comment(rows[-1])
    for position, cells in enumerate(rows[: min(len(rows) - 1, _MOST_TITLE_LINES)]):
        lone = width > 1 and not any(map(str.strip, cells[1:]))
        # R writes no heading over its row names.
        fits = len(cells) == width or (len(cells) == width - 1 and width > 2)
        commented = comments and _is_comment(cells)
        if options.header is False:
            skipped = commented and (lone or len(cells) != width)
        elif lone or not fits or (commented and (_is_comment(rows[position + 1]) or len(cells[0].split()) > 3)):
            skipped = True
        elif options.header or re.match(r"#\S", cells[0]):
            skipped = False
        else:
            # A title may have as many fields as the table. Then the next row is clearly the better header.
            following = header_odds(rows[position + 1], rows[position + 2 :])
            body = rows[position + 2 :]
            padded = [""] * (width - len(cells)) + cells
            prose = " " in cells[0].strip(" #") and (commented or len(cells) < width)
            skipped = following >= _CERTAIN and (prose or following > header_odds(padded, body) + 2)
        if not skipped:
            return position
    return min(len(rows) - 1, _MOST_TITLE_LINES)


def without_blank_columns(head: list[Line]) -> list[Line] | None:
    """It is None if there is no such column. A separator that ends each line makes one, and its blanks recur."""
    width = len(head[-1][1])
    full = [cells for _, cells in head if len(cells) == width]
    kept = [at for at in range(width) if any(cells[at].strip() for cells in full)]
    if len(kept) == width:
        return None
    return [(line, [cells[at] for at in kept] if len(cells) == width else cells) for line, cells in head]


def _is_above_strings(cells: list[str], last: list[str]) -> bool:
    """A string may start with # or stand alone, but a comment or a title is of another length."""
    is_lone = len(cells) > 1 and not any(map(str.strip, cells[1:])) and all(map(str.strip, last))
    return (is_lone or _is_comment(cells)) and len(cells[0]) != len(last[0])


def header_by_content(rows: list[list[str]], split: str | None) -> tuple[bool, int] | None:
    """Judge what ``header_odds`` cannot: return whether there is a header, and the row that it would be."""
    if len(rows) > 1 and is_markdown_rule(rows[1]):
        return True, 0
    others = [cells for cells in rows if cells != rows[0]]
    if 1 < len(rows) - len(others) <= len(others) and len(rows[0]) > 1 and header_odds(rows[0], others) > _CERTAIN:
        # Files were joined, and the header's own copies would make it seem data. No row of data may be as foreign.
        counts = [Counter(column) for column in zip(*others, strict=False)]
        twins = (
            cells
            for cells, count in Counter(map(tuple, others)).items()
            if count > 1 and all(own[cell] == count for own, cell in zip(counts, cells, strict=False))
        )
        is_foreign = not any(own[cell] for own, cell in zip(counts, rows[0], strict=False))
        return (True, 0) if is_foreign and (ID_NAME.fullmatch(rows[0][0].strip()) or not any(twins)) else None
    # Digests and long strings seldom recur.
    start = next((at for at, cells in enumerate(rows) if not _is_above_strings(cells, rows[-1])), 0)
    if not (split or start) and len(rows) > 1 and len(rows[0]) == len(rows[-1]) and are_hashed_alleles(rows[1:]):
        calls = [is_digest(cell) or kind_of_call(cell) != "other" for cell in rows[0][1:]]
        # A title has blanks beside it.
        return (sum(calls) < len(calls) / 2, 0) if any(map(str.strip, rows[0][1:])) else None
    has_header = strings.has_header(rows[start:], split) if split or len(rows) > start + 1 else None
    return None if has_header is None else (has_header, start)


def find_layout(
    path: Path, head: list[Line], options: Options, known: Sequence[str], notes: list[str], start: int | None = None
) -> Layout:
    """``known`` are the columns of a file that this one is to be compared with; ``start`` is where titles end."""
    rows = [cells for _, cells in head]
    widths = Counter(map(len, rows))
    width = max(widths, key=lambda size: (widths[size], size))
    if start is None:
        start = _count_title_rows(rows, width, options)
    marked = _is_comment(rows[start]) and not _is_comment(rows[-1])
    first = [rows[start][0].lstrip().removeprefix("#") if marked else rows[start][0], *rows[start][1:]]
    padded = [""] * (width - len(first)) + first
    odds = header_odds(padded, rows[start + 1 :]) if options.header is None or start else 0.0
    if marked:
        odds += _CERTAIN
    if (
        known
        and not options.transpose
        and set(known) <= set(distinct_names(first))
        and not _is_by_position(known, odds)
    ):
        odds = math.inf
    elif known and not options.transpose and _is_by_position(known, odds if odds >= 2 * _CERTAIN else -math.inf):
        odds = -math.inf

    has_header = odds > 0 if options.header is None else options.header
    titles = rows[:start]
    doubtful = [cells for cells in titles if not _is_comment(cells)]
    if (
        doubtful
        and not options.header
        and odds < (_CERTAIN if any(any(cells[1:]) for cells in doubtful) else _UNDECIDED)
    ):
        # With no header after them, they may be rows of data.
        if any(len(cells) != width for cells in doubtful):
            line = next(line for line, cells in head if len(cells) != width and not _is_comment(cells))
            problem = f"this line does not have the {width:,} fields of most lines: the table is ragged."
            raise ReadError(path, f"{problem} Correct it or, if it is a title, " + _PASS_OVER + ".", line)
        if width > 2:
            problem = "this could be a title or a row of data. Say " + _NO_HEADER + ", or " + _PASS_OVER + "."
            raise ReadError(path, problem, head[rows.index(doubtful[0])][0])
        start = rows.index(doubtful[0])
        has_header = False
        titles = titles[: rows.index(doubtful[0])]
    elif options.header is None and abs(odds) < _UNDECIDED:
        problem = "this could be a header or a row of data. Say " + option("header", True) + " or " + _NO_HEADER + "."
        raise ReadError(path, problem, head[start][0])
    if titles:
        notes.append(f"passed over a title or comment, up to line {head[start - 1][0]}")
    if options.header is None:
        guess = f"that line {head[start][0]} is a header" if has_header else "no header"
        notes.append(f"guessed {guess}" + or_say("header", not has_header))
    body = rows[start + 1 :] if has_header else rows[start:]
    if has_header and len(first) != width:
        padded = _short_header(path, head[start][0], first, width, body)
    names = distinct_names(padded) if has_header else list(map(str, range(width)))
    return Layout(
        start + has_header,
        width,
        names,
        has_header,
        body,
        [rows[start][0], *padded[1:]] if marked and len(first) == width else padded if has_header else (),
    )


def _short_header(path: Path, line: int, names: list[str], width: int, body: list[list[str]]) -> list[str]:
    if len(names) == width - 1 and not any(cells[-1].strip() for cells in body):
        return [*names, ""]
    if len(names) == width - 1 and len({cells[0] for cells in body}) == len(body) > 1:
        return ["", *names]
    problem = f"the header has {len(names):,} fields, but most lines have {width:,}: the table is ragged."
    raise ReadError(path, f"{problem} Correct it or, if this line is a title, " + _PASS_OVER + ".", line)

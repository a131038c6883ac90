"""Find a table's title, header and id column from its first rows."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cabin.data.categories import ALLELE_MARK, MISSING, Codes, distinct_names, tidy
from cabin.readers.errors import ReadError
from cabin.readers.options import Options

# A line's number, and its cells.
Line = tuple[int, list[str]]

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|\.\d+)([eE][+-]?\d+)?")
_ID_NAME = re.compile(
    r"(?i)(\.\d+)?|unnamed: 0|(row|sample|isolate)?[ _.]?(id|name)s?|sample|file|isolate|accession|barcode|index"
)
_MOST_TITLE_LINES, _MOST_COLUMNS_WEIGHED = 50, 200
# In natural logarithms of the odds of a header.
_PRIOR_ODDS, _UNDECIDED, _CERTAIN = 1.0, 0.5, 4.0


@dataclass(frozen=True)
class Layout:
    # How many of the first rows are not data, and how many cells the others have.
    n_leading: int
    width: int
    names: list[str]
    has_header: bool
    body: list[list[str]]


def header_odds(first: list[str], body: list[list[str]]) -> float:
    """A row of data repeats values from its columns about as often as the other rows do. A header does not."""
    first = [Codes.spelling(cell) for cell in first]
    numbers = first if first[0].isdecimal() else first[1:]
    # Fewer numbers are evidence enough after a name, and fewer still after a blank corner.
    fewest = 4 if first[0].isdecimal() else 3
    counting = len(numbers) >= (fewest if first[0] else 2) and all(map(str.isdecimal, numbers))
    if counting and all(int(b) == int(a) + 1 for a, b in itertools.pairwise(numbers)):
        # Numbered columns, unless rows like it follow.
        return -_CERTAIN if any(sum(map(str.__eq__, first, row)) > 0.7 * len(first) for row in body[:20]) else _CERTAIN
    names = [cell for cell in first if cell]
    odds = _PRIOR_ODDS - 2 * (len(names) - len(set(names))) * min(1, _MOST_COLUMNS_WEIGHED / len(first))
    for place, cell in enumerate(first[:_MOST_COLUMNS_WEIGHED]):
        counts = Counter(Codes.spelling(row[place]) for row in body if place < len(row))
        repeating = min(0.98, (sum(n for n in counts.values() if n > 1) + 0.1) / (counts.total() + 1))
        odds += math.log(0.02 / max(repeating, 0.05) if cell in counts else 0.98 / (1 - repeating))
        present = [value for value in counts if value and value not in MISSING]
        numeric = sum(bool(_NUMBER.fullmatch(value)) for value in present) > 0.9 * len(present)
        if cell and not place and cell not in counts and _ID_NAME.fullmatch(cell):
            odds += 2 * _CERTAIN
        elif _NUMBER.fullmatch(cell) or cell in MISSING or (not cell and place):
            odds -= 2.3
        elif numeric and cell not in counts:
            odds += 3
    return odds


def _is_comment(cells: list[str]) -> bool:
    return cells[0].lstrip().startswith("#")


def _count_title_rows(rows: list[list[str]], width: int, options: Options) -> int:
    """Rows that cannot be the header. ``find_layout`` checks that a header follows them."""
    # Where most rows start with #, it is data, such as a colour.
    comments = not _is_comment(rows[-1])
    for place, cells in enumerate(rows[: min(len(rows) - 1, _MOST_TITLE_LINES)]):
        lone = width > 1 and not any(map(str.strip, cells[1:]))
        # R writes no heading over its row names.
        fits = len(cells) == width or (len(cells) == width - 1 and width > 2)
        commented = comments and _is_comment(cells)
        if options.header is False:
            skipped = commented and (lone or len(cells) != width)
        elif lone or not fits or (commented and (_is_comment(rows[place + 1]) or len(cells[0].split()) > 3)):
            skipped = True
        elif options.header or re.match(r"#\S", cells[0]):
            skipped = False
        else:
            # A title may have as many fields as the table. Then the next row is clearly the better header.
            following, body = header_odds(rows[place + 1], rows[place + 2 :]), rows[place + 2 :]
            own = header_odds([""] * (width - len(cells)) + cells, body)
            prose = " " in cells[0].strip(" #") and (commented or len(cells) < width)
            skipped = following >= _CERTAIN and (prose or following > own + 2)
        if not skipped:
            return place
    return min(len(rows) - 1, _MOST_TITLE_LINES)


def find_layout(path: Path, head: list[Line], options: Options, known: Sequence[str], notes: list[str]) -> Layout:
    """``known`` are the columns of a file that this one is to be compared with."""
    rows = [cells for _, cells in head]
    widths = Counter(map(len, rows))
    width = max(widths, key=lambda size: (widths[size], size))
    start = _count_title_rows(rows, width, options)
    marked = _is_comment(rows[start]) and not _is_comment(rows[-1])
    first = [rows[start][0].lstrip().removeprefix("#") if marked else rows[start][0], *rows[start][1:]]
    padded = [""] * (width - len(first)) + first
    odds = header_odds(padded, rows[start + 1 :])
    if marked:
        odds += _CERTAIN
    if known and not options.transpose and set(known) <= set(distinct_names(first)):
        odds = math.inf
    elif known and not options.transpose and all(name.isdigit() for name in known) and odds < 2 * _CERTAIN:
        odds = -math.inf

    has_header, titles = odds > 0 if options.header is None else options.header, rows[:start]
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
            raise ReadError(path, f"{problem} Correct it or, if it is a title, pass over it with --skip-lines.", line)
        if width > 2:
            problem = "this could be a title or a row of data. Pass over it with --skip-lines, or say --no-header."
            raise ReadError(path, problem, head[rows.index(doubtful[0])][0])
        start, has_header, titles = rows.index(doubtful[0]), False, titles[: rows.index(doubtful[0])]
    elif options.header is None and abs(odds) < _UNDECIDED:
        raise ReadError(path, "this could be a header or a row of data. Say --header or --no-header.", head[start][0])
    if titles:
        notes.append(f"passed over a title or comment, up to line {head[start - 1][0]}")
    if options.header is None:
        guess = (
            f"that line {head[start][0]} is a header (or say --no-header)"
            if has_header
            else "no header (or say --header)"
        )
        notes.append(f"guessed {guess}")
    body = rows[start + 1 :] if has_header else rows[start:]
    if has_header and len(body) > 5 and header_odds(body[0], body[1:]) > 1.5 * _CERTAIN:
        line = head[start + 1][0]
        notes.append(f"line {line} looks like a header too, but is read as data (--skip-lines passes over a title)")
    if has_header and len(first) != width:
        padded = _short_header(path, head[start][0], first, width, body)
    names = distinct_names(padded) if has_header else list(map(str, range(width)))
    return Layout(start + has_header, width, names, has_header, body)


def _short_header(path: Path, line: int, names: list[str], width: int, body: list[list[str]]) -> list[str]:
    if len(names) == width - 1 and not any(cells[-1].strip() for cells in body):
        return [*names, ""]
    if len(names) == width - 1 and len({cells[0] for cells in body}) == len(body) > 1:
        return ["", *names]
    problem = f"the header has {len(names):,} fields, but most lines have {width:,}: the table is ragged."
    raise ReadError(path, f"{problem} Correct it or, if this line is a title, pass over it with --skip-lines.", line)


def guess_id_column(names: list[str], columns: dict[int, list[str]]) -> int | None:
    """Among ``columns``: one that is named like an id, or a first one that alone never repeats itself."""
    for place, cells in columns.items():
        named = _ID_NAME.fullmatch(names[place]) or (not place and re.search(r"[ _.](?i:id)$|[a-z]I[dD]$", names[0]))
        if named and any(cells) and len(set(cells)) > (0.9 if place else 0.7) * len(cells):
            return place
    first = [tidy(cell) for cell in columns.get(0, [])]
    if len(names) < 2 or len(first) < 6 or len(set(first)) < len(first):
        return None
    counting = first[0].isdecimal() and first == [str(int(first[0]) + n) for n in range(len(first))]
    textual = not any(_NUMBER.fullmatch(cell) or ALLELE_MARK.fullmatch(cell) for cell in first)
    repeating = [len(set(cells)) < len(cells) for place, cells in columns.items() if place]
    return 0 if (counting or textual) and 2 * sum(repeating) >= len(repeating) else None


def looks_like_alleles(columns: list[list[str]]) -> bool:
    """Whole numbers and an allele caller's marks, with hardly anything else."""
    counts = Counter(cell for column in columns for cell in column)
    kinds: Counter[str] = Counter()
    for cell, count in counts.items():
        text = Codes.spelling(cell)
        if text.isdecimal():
            kinds["number"] += count
        elif text not in ("", "-", *MISSING):
            kinds["mark" if ALLELE_MARK.fullmatch(text) else "other"] += count
    tolerated = 0.02 * kinds["number"] if kinds["mark"] else 0
    return kinds["number"] > 0 and kinds["other"] <= tolerated

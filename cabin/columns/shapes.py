"""Notice a table that does not hold one sample in each row, and one attribute in each column."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from cabin.columns.genotypes import are_genotypes
from cabin.columns.identifiers import is_id_heading, never_repeats
from cabin.data.categories import MISSING, NUMBER
from cabin.support.options import option

BASKETS = (
    "its rows look like baskets, which list items in no order. To compare them as sets, give one a line with "
    + option("format", "baskets") + ", or make one column of lists."
)  # fmt: skip
_ATTRIBUTE = r"gene|locus|loci|marker|snp|rs#?|rsid|variant|probe(set)?|feature|otu|asv|k-?mer|orthogroup|id_ref"
_NAMES_ATTRIBUTES = re.compile(rf"(?i)#?({_ATTRIBUTE})s?([ _.]?(id|name|symbol))?")
_NAMES_VARIABLES = re.compile(
    rf"(?i)({_ATTRIBUTE}|variable|question|item|key|attribute|field|measure|trait|product)([ _.]?(id|name|code))?"
)
_NAMES_SAMPLES = re.compile(r"(?i)(user|person|customer|order|basket|transaction|individual|cell|doc(ument)?)s?")
_ATTRIBUTE_ID = re.compile(r"rs\d+|ENS[A-Z]*G\d+(\.\d+)?")
_ITEM_HEADING = re.compile(r"(?i)(items?|products?|basket)[\W_]*\d*")
_ROWS_FOR_BASKETS = 200


def heads_items(cells: Sequence[str]) -> bool:
    return bool(cells) and all(_ITEM_HEADING.fullmatch(cell.strip()) for cell in cells)


def _are_baskets(rows: Sequence[Sequence[str]]) -> bool:
    """Their items start at the left and turn up in any column. Unlike answers on one scale, none repeats in a row."""
    baskets = []
    n_repeating = 0
    for cells in rows:
        items = list(itertools.takewhile(bool, map(str.strip, cells)))
        n_repeating += len(set(items)) < len(items)
        if any(map(str.strip, cells[len(items) :])) or n_repeating > 0.03 * len(rows):
            return False
        baskets.append(items)
    counts = Counter(item for items in baskets for item in items)
    lengths = Counter(map(len, baskets))
    places = defaultdict(set)
    for items in baskets:
        for place, item in enumerate(items):
            places[item].add(place)
    if heads_items(baskets[0]) and len(lengths) > 2:
        return True
    if not counts or 2 * sum(count for item, count in counts.items() if len(places[item]) > 1) < counts.total():
        return False
    has_no_header = all(counts[item] > 1 for item in baskets[0]) or heads_items(baskets[0])
    are_words = not any(map(NUMBER.fullmatch, counts))
    if max(lengths.values()) > 0.8 * len(baskets):
        # A ranking has every item in every row.
        return has_no_header and are_words and len(baskets) > 3 and len(counts) > max(lengths) > 2
    chance = sum(count**2 for count in counts.values()) / counts.total() ** 2
    n_repeats_by_chance = chance * sum(len(items) * (len(items) - 1) / 2 for items in baskets)
    return (has_no_header and are_words) or (n_repeats_by_chance >= 2 and max(lengths) > 2)


def _are_baskets_of_words(lines: list[str]) -> bool:
    """Lines that differ in their number of words are one column, since spaces separate only what is regular."""
    baskets = [line.split() for line in lines]
    placed = {(item, place) for items in baskets for place, item in enumerate(items)}
    do_items_move = len(placed) > len({item for item, _ in placed})
    return _are_baskets(baskets) or (do_items_move and len(set(lines)) > 0.8 * len(lines))


def are_baskets(rows: Sequence[Sequence[str]]) -> bool:
    """The first row may be a header, and the first column may name the rows."""
    rows = rows[:_ROWS_FOR_BASKETS]
    if len(rows) <= 2:
        return False
    if len(rows[0]) == 1:
        return _are_baskets_of_words([cells[0] for cells in rows])
    are_named = never_repeats([cells[0] for cells in rows[1:]])
    return _are_baskets(rows) or (are_named and _are_baskets([cells[1:] for cells in rows]))


def _is_long(names: list[str], columns: list[list[str]]) -> bool:
    """A long table has a line for each sample and variable, so that its samples repeat."""
    if len(columns) < 2:
        return False
    if names[1:] == ["variable", "value"]:
        return True
    for sample, variable in ((0, 1), (1, 0)):
        n_rows = len(columns[0])
        n_samples = len(set(columns[sample]))
        n_variables = len(set(columns[variable]))
        names_samples = is_id_heading(names[sample] or "-") or bool(_NAMES_SAMPLES.fullmatch(names[sample]))
        names_variables = _NAMES_ATTRIBUTES.fullmatch(names[variable]) or (
            len(columns) <= 3 and _NAMES_VARIABLES.fullmatch(names[variable])
        )
        n_pairs = len(set(zip(columns[0], columns[1], strict=True)))
        if n_pairs < 0.95 * n_rows or 3 * n_samples > 2 * n_rows:
            continue
        is_full_grid = len(columns) == 3 and min(n_samples, n_variables) > 2 and n_rows >= 0.9 * n_samples * n_variables
        if (names_samples and names_variables) or (is_full_grid and (names_samples or names_variables)):
            return True
    return False


def _has_samples_in_columns(names: list[str], columns: list[list[str]]) -> bool:
    first = columns[0]
    if len(columns) < 3 or not never_repeats(first):
        return False
    if not (_NAMES_ATTRIBUTES.fullmatch(names[0]) or (first and all(map(_ATTRIBUTE_ID.fullmatch, first)))):
        return False
    n_of_samples = 0
    for cells in columns[1:]:
        values = Counter(cell for cell in map(str.strip, cells) if cell and cell not in MISSING)
        n_of_samples += bool(values) and (all(map(NUMBER.fullmatch, values)) or are_genotypes(values))
    return n_of_samples >= max(2, 0.6 * (len(columns) - 1))


def wrong_shape(names: list[str], columns: list[list[str]], may_be_turned: bool) -> str | None:
    """Say what the table is instead, and how to convert it."""
    # pandas writes its row numbers under no heading.
    start = int(len(names) > 2 and (not names[0] or names[0] == "Unnamed: 0") and never_repeats(columns[0]))
    if _is_long(names[start:], columns[start:]):
        names = names[start:]
        sample, variable = (1, 0) if _NAMES_VARIABLES.fullmatch(names[0]) else (0, 1)
        keys = f"index={names[sample]!r}, columns={names[variable]!r}"
        turn = (
            f"assign(has=1).pivot_table('has', {keys})"
            if len(names) == 2
            else f"pivot({keys}, values={names[2] if len(names) == 3 else names[2:]!r})"
        )
        code = f"pandas.read_csv(path, sep=None, engine='python', dtype=str).{turn}.to_csv(out)"
        return f"it is a long table, with several lines for each sample. Pivot it, with `{code}`."
    if may_be_turned and _has_samples_in_columns(names, columns):
        return (
            f"its rows are named by {names[0] or 'gene or variant'}, so its samples seem to be its columns. To compare "
            "those, say " + option("transpose", True) + ", and to compare its rows, " + option("transpose", False) + "."
        )
    return None

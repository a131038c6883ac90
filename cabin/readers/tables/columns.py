"""Decide which of a table's columns are attributes, and how their cells are read."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from cabin.data.categories import tidy
from cabin.data.reading import Reading
from cabin.readers.errors import ReadError
from cabin.readers.options import Column, Options
from cabin.readers.tables.identifiers import ID_NAME, guess_id_column, is_text, never_repeats, survey_bookkeeping
from cabin.readers.tables.layout import Layout
from cabin.readers.tables.loci import (
    Loci,
    alleles_by_first_rules,
    are_hashed_alleles,
    find_loci,
    is_digest,
    is_mlst_line,
    numbers_sequence_types,
    schemes_of,
)
from cabin.readers.tables.strings import column_of_names, split_that_suits
from cabin.support.messages import first_few
from cabin.support.options import joined, option, or_say

_FRACTION = re.compile(r"[+-]?\d*\.\d*[1-9]\d*")


class Columns:
    """All are positions in a line: ``kept``, ``unused``, and ``id`` and ``label`` unless they are None."""

    def __init__(
        self, path: Path, layout: Layout, options: Options, earlier: Reading, rules: int,
        note: Callable[[str], None], unwanted: Iterable[int],
    ) -> None:  # fmt: skip
        self._path, self._options, self._earlier, self._rules, self._note = path, options, earlier, rules, note
        self.names = names = layout.names
        self._known = set() if options.transpose else set(earlier.columns)
        head = list(zip(*(cells for cells in layout.body if len(cells) == layout.width), strict=True))
        cells = {position: list(head[position]) if head else [] for position in range(layout.width)}

        is_strings_alone = options.split and layout.width == 1
        self.id = self._chosen(options.id_column, None if is_strings_alone else earlier.id_column)
        self.label = self._chosen(options.label_column, earlier.label_column)
        dropped = {*map(self._position, options.drop), *unwanted} - {self.id, self.label}
        dropped |= {position for position, name in enumerate(names) if name in earlier.drop}
        # A separator at the end of each line, or a spreadsheet's unused columns.
        nameless = [at for at in cells if re.fullmatch(r"(\.\d+)?", names[at]) and layout.has_header]
        self.unused = [at for at in nameless if not any(map(str.strip, cells[at]))]
        left_out = {self.label, *dropped, *self.unused}
        cells = {at: column for at, column in cells.items() if at not in left_out}
        self._is_mlst_report = rules > 1 and not layout.has_header and is_mlst_line(layout.body[0])
        if self.id is None and options.id_column is None:
            self._guess_id(cells)
        cells = {at: column for at, column in cells.items() if at != self.id}

        loci = self._loci(cells)
        no_loci = [at for at in loci.no_loci if names[at] not in self._known]
        self.kept = [at for at in cells if at not in no_loci]
        if not self.kept:
            suspects = joined(", ", map(option, ("separator", "drop", "id_column")))
            raise ReadError(path, "no column is left to compare. Check these: " + suspects + ".")
        if no_loci:
            note(f"left out {first_few([names[at] for at in no_loci], 12)}, as no loci" + or_say("alleles", False))
        self.cells = {at: cells[at] for at in self.kept}
        self.reading = self._reading(sorted({*dropped, *no_loci}), loci)
        self._note_odd_columns()
        if loci.profile in ("marked", "likely") and not earlier and len(schemes := schemes_of(names, cells)) > 1:
            mixed = f"it mixes the schemes {first_few(schemes)}, in which equal numbers are not equal alleles"
            raise ReadError(path, f"{mixed}. Give the rows of one scheme at a time.")

    def _position(self, column: Column) -> int:
        names = self.names
        if isinstance(column, str) and tidy(column) in names:
            return names.index(tidy(column))
        if re.fullmatch(r"-?[0-9]{1,9}", str(column)) and -len(names) <= int(column) < len(names):
            return int(column) % len(names)
        shown = first_few(names, 12)
        raise ReadError(self._path, f"there is no column {column!r}. Give a position from 0, or one of: {shown}")

    def _chosen(self, given: Column | None, before: str | None) -> int | None:
        if given is None:
            return self.names.index(before) if before in self.names else None
        return None if given is False else self._position(given)

    def _guess_id(self, cells: dict[int, list[str]]) -> None:
        open_to_guess = {at: column for at, column in cells.items() if self.names[at] not in self._known}
        is_typed = self._is_mlst_report or (self._rules > 1 and numbers_sequence_types(self.names, open_to_guess))
        if self._options.split:
            self.id = column_of_names(self.names, open_to_guess, self._options.split)
        elif self._rules >= 3 and are_hashed_alleles(list(zip(*cells.values(), strict=True))):
            # A locus at which all rows differ would pass for their names.
            names = [
                at for at, column in open_to_guess.items() if never_repeats(column) and not all(map(is_digest, column))
            ]
            self.id = next(iter(names), 0 if 0 in open_to_guess and ID_NAME.fullmatch(self.names[0]) else None)
        elif len(cells) > 1:
            self.id = 0 if is_typed and 0 in open_to_guess else guess_id_column(self.names, open_to_guess, self._rules)
        if self.id is None:
            self._note("guessed no id column (or name one with " + option("id_column") + ")")
        else:
            name = self.names[self.id] or self.id
            self._note(f"guessed that column {name!r} holds row names" + or_say("id_column", False))

    def _loci(self, cells: dict[int, list[str]]) -> Loci:
        asked, earlier = self._options.alleles, self._earlier
        if self._rules == 1 or self._options.split:
            return Loci()
        if earlier.format is not None and earlier.alleles is not None and asked is None:
            as_text = set(earlier.text_columns)
            return Loci(earlier.profile, [], [at for at in cells if self.names[at] in as_text])
        if self._is_mlst_report and asked is not False:
            return Loci("marked", [at for at in cells if at < 3])
        loci = find_loci(self.names, cells, asked, self._rules)
        # The rows to compare with came from a DataFrame, whose 0 was a category.
        is_literal = bool(earlier.columns) and not earlier.format and not asked
        return Loci("likely", loci.no_loci, loci.text) if is_literal and loci.profile == "marked" else loci

    def _reading(self, dropped: list[int], loci: Loci) -> Reading:
        options, earlier, names, reading = self._options, self._earlier, self.names, Reading()
        alleles: bool | None = loci.profile is not None
        if self._rules == 1:
            alleles = earlier.alleles if options.alleles is None else options.alleles
        reading.id_column = None if self.id is None else names[self.id]
        reading.label_column = None if self.label is None else names[self.label]
        reading.drop = [names[at] for at in dropped]
        reading.missing = list(dict.fromkeys([*earlier.missing, *options.missing]))
        reading.default_missing = options.default_missing and earlier.default_missing
        reading.alleles = alleles_by_first_rules(list(self.cells.values())) if alleles is None else alleles
        reading.columns = [names[at] for at in self.kept]
        reading.rules, reading.profile = self._rules, loci.profile
        reading.text_columns = [names[at] for at in loci.text if at in self.kept]
        if options.alleles is False:
            reading.checks_calls = False
        reading.fold = options.fold or earlier.fold
        return reading

    def _note_odd_columns(self) -> None:
        names = self.names
        measured = [at for at, cells in self.cells.items() if _count_fractions(cells) > 20]
        if measured:
            shown = first_few([names[at] for at in measured])
            self._note(f"each fractional value in {shown} is its own category: for measurements, see " + option("drop"))
        self.doubts: list[str] = []
        if self._options.split:
            return
        if not self._options.transpose and (split := split_that_suits(self.cells.values(), self.id is not None)):
            problem = "each string counts as one category, so rows are equal or not, and no more. To compare strings "
            self.doubts.append(problem + "position by position, say " + option("split", split))
        if bookkeeping := survey_bookkeeping([names[at] for at in self.kept]):
            compared = "the survey tool's own columns are compared as if they were answers"
            self.doubts.append(f"{compared}, unless you say " + option("drop", bookkeeping))
        distinct = [at for at, cells in self.cells.items() if len(set(cells)) == len(cells) >= 10]
        distinct = [at for at in distinct if never_repeats(self.cells[at]) and is_text(self.cells[at])]
        if distinct and not self._options.transpose:
            shown = first_few([names[at] for at in distinct])
            remedy = "(see " + option("drop") + " and " + option("id_column") + ")"
            self._note(f"no value recurs in {shown}, which adds to every distance alike " + remedy)


def _count_fractions(cells: list[str]) -> int:
    return sum("." in cell and bool(_FRACTION.fullmatch(cell)) for cell in set(cells))

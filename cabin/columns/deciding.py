"""Decide the kind of each of a table's columns, once. A later table follows that decision."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache

from cabin.columns import judging, strings
from cabin.columns.genotypes import genotype_column
from cabin.columns.identifiers import guess_id_column, headed_as_ids, is_id_heading, never_repeats
from cabin.columns.options import Named, Options
from cabin.columns.profiles import (
    MARKS,
    are_hashed_alleles,
    find_loci,
    is_digest,
    is_mlst_line,
    numbers_sequence_types,
    schemes_of,
)
from cabin.columns.sets import likeliest_separator
from cabin.columns.steps import ordered_column
from cabin.data.categories import MISSING, spelling, tidy
from cabin.data.reading import KINDS, Column, Reading
from cabin.support.messages import first_few
from cabin.support.options import joined, option, or_say

ASKED = "as asked"
UNUSED = "it has no heading and no values"
_FURTHER = "not in the first table"
_NO_HEADING = re.compile(r"(\.\d+)?|Unnamed: \d+")
_STATA_MISSING = tuple(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz")
# A column with fewer values than this in the first rows is judged by later ones too.
_FEWEST_VALUES = 10
_ENOUGH_VALUES = 100


@dataclass(frozen=True)
class Head:
    """The first rows of a table, by columns, and what its format says of them."""

    names: list[str]
    columns: list[list[str]]
    has_header: bool
    # If there are further rows, this counts the cells of some columns in them all, or until each has so many values.
    count_all: Callable[[list[int], float], dict[int, Counter[str]]] | None = None
    # What the format knows better than the cells do. A category may list its steps as ``values``.
    declared: dict[int, Column] = field(default_factory=dict)
    # The heading of names that are kept beside the columns, as in a pandas index.
    index: str | None = None


class Decision:
    """``reading`` holds it. The user is to be told its ``guesses``, and what it has ``left_out`` unasked."""

    def __init__(self, head: Head, options: Options, earlier: Reading) -> None:
        self._head = head
        self._names = head.names
        self._options = options
        self._kinds: dict[int, Column] = {}
        # The columns that the user wants compared, whatever they hold.
        self._picked: set[int] = set()
        self._values = cache(self._count_values)
        self._judged = cache(self._judge)
        self.guesses: list[str] = []
        self.reading = Reading()
        self._take_names_and_drops()
        if earlier.kinds:
            self._follow(earlier)
        else:
            self._decide()
        self.reading.kinds = {name: self._kinds[at] for at, name in enumerate(head.names)}
        self.left_out = {
            self._names[at]: column.why
            for at, column in sorted(self._kinds.items())
            if column.kind == "ignored"
            and column.why not in (ASKED, UNUSED, _FURTHER)
            and column != head.declared.get(at)
        }
        if not self.reading.compared:
            raise ValueError(self._nothing_left())

    def _positions(self, column: Named) -> list[int]:
        """A column is named by its heading, by its position, or by a pattern."""
        names = self._names
        if isinstance(column, str) and tidy(column) in names:
            return [names.index(tidy(column))]
        if re.fullmatch(r"-?[0-9]{1,9}", str(column)) and -len(names) <= int(column) < len(names):
            return [int(column) % len(names)]
        if matching := [at for at, name in enumerate(names) if fnmatchcase(name, tidy(str(column)))]:
            return matching
        shown = first_few(names, 12)
        raise ValueError(f"there is no column {column!r}. Give a position from 0, a pattern, or one of: {shown}")

    def _undecided(self) -> dict[int, list[str]]:
        return {at: cells for at, cells in enumerate(self._head.columns) if at not in self._kinds}

    def _ignore(self, positions: Iterable[int], why: str) -> None:
        self._kinds.update(dict.fromkeys(positions, Column("ignored", why)))

    def _has(self, kind: str) -> bool:
        return any(column.kind == kind for column in self._kinds.values())

    def _take_names_and_drops(self) -> None:
        head = self._head
        options = self._options
        for at, cells in enumerate(head.columns):
            # A separator at the end of each line makes such a column, and so do a spreadsheet's unused ones.
            if head.has_header and _NO_HEADING.fullmatch(self._names[at]) and not any(map(str.strip, cells)):
                self._ignore([at], UNUSED)
        for at, column in head.declared.items():
            if column.kind == "name" and options.id_column is not None:
                self._ignore([at], ASKED)
            elif not column.is_compared:
                self._kinds[at] = column
        self._ignore((at for column in options.drop for at in self._positions(column)), ASKED)
        for kind, named in (("label", options.label_column), ("name", options.id_column)):
            if named is not None and named is not False:
                self._kinds[self._positions(named)[0]] = Column(kind, ASKED)

    def _name_rows(self, position: int | None) -> None:
        if position is None:
            return
        heading = self._names[position]
        self._kinds[position] = Column("name", "headed as ids" if is_id_heading(heading) else "no value recurs")
        self.guesses.append(f"guessed that column {heading or position!r} holds row names" + or_say("id_column", False))

    @property
    def _needs_names(self) -> bool:
        return self._options.id_column is None and not self._has("name")

    def _follow(self, earlier: Reading) -> None:
        options = self._options
        reading = self.reading
        conflicts = {
            "fold": options.fold is not None and options.fold != bool(earlier.fold),
            "split": options.split is not None
            and (options.split == "chars", True) != (earlier.split == "chars", bool(earlier.split)),
            "alleles": options.alleles is not None and options.alleles != bool(earlier.marks),
            "kinds": options.kinds,
        }
        for name in filter(conflicts.get, conflicts):
            raise ValueError("the rows to compare with were read with another " + option(name) + ". Read both alike.")
        reading.missing = list(dict.fromkeys([*earlier.missing, *options.missing]))
        for key in ("fold", "calls", "marks", "lists", "split"):
            setattr(reading, key, getattr(earlier, key))
        wanted = earlier.compared
        if options.transpose:
            self._name_rows(guess_id_column(self._names, self._undecided()) if self._needs_names else None)
            self._kinds |= dict.fromkeys(self._undecided(), next(iter(wanted.values())))
            return
        is_by_position = all(name.isdecimal() for name in wanted)
        if earlier.split and (is_by_position or not self._head.has_header or wanted.keys() - set(self._names)):
            self._follow_strings(list(wanted.values()))
            return
        for at in self._undecided():
            before = earlier.kinds.get(self._names[at])
            if (
                before is not None
                and (before.kind != "name" or self._needs_names)
                and not (before.kind == "label" and self._has("label"))
            ):
                self._kinds[at] = before._replace(why=ASKED) if before.kind == "ignored" else before
        further = self._undecided()
        lacking = wanted.keys() - {self._names[at] for at, column in self._kinds.items() if column.is_compared}
        if self._needs_names and further:
            self._name_rows(guess_id_column(self._names, further) if self._head.index is None else None)
        if lacking or (is_by_position and self._undecided()):
            found = (("lacks", sorted(lacking)), ("also has", [self._names[at] for at in self._undecided()]))
            faults = " and ".join(f"{what} {first_few(list(map(repr, names)))}" for what, names in found if names)
            raise ValueError(
                f"the tables' columns differ: the new one {faults}. Rename or add columns so that the names agree; "
                "their order does not matter."
            )
        if unknown := [self._names[at] for at in self._undecided()]:
            self.guesses.append(f"passed over columns that the first table lacks: {first_few(unknown)}")
        self._ignore(self._undecided(), _FURTHER)

    def _follow_strings(self, wanted: list[Column]) -> None:
        """Strings that go by no name, or by another, are matched by their order."""
        split = "chars" if wanted[0].kind == "letters" else "bits"
        picked = [at for column in self._options.columns for at in self._positions(column)]
        positions = picked or strings.columns_to_split(self._names, self._undecided(), split)
        if len(positions) != len(wanted):
            raise ValueError(f"it has {len(positions)} columns of strings, and the other table {len(wanted)}.")
        self._kinds.update(zip(positions, wanted, strict=True))
        self._name_rows(strings.column_of_names(self._names, self._undecided()) if self._needs_names else None)
        self._ignore(self._undecided(), _FURTHER)

    def _count_values(self, position: int) -> Counter[str]:
        return self._without_missing(Counter(self._head.columns[position]))

    def _without_missing(self, cells: Counter[str]) -> Counter[str]:
        values: Counter[str] = Counter()
        for cell, count in cells.items():
            values[spelling(cell)] += count
        for text in self._missing & values.keys():
            del values[text]
        return values

    def _judge(self, position: int) -> Column:
        if position in self._head.declared:
            return self._head.declared[position]._replace(values=())
        return judging.judge(self._names[position], self._values(position), len(self._head.columns[position]))

    def _decide(self) -> None:
        options = self._options
        reading = self.reading
        reading.fold = "words" if options.fold is None else "all" if options.fold else None
        reading.missing = list(dict.fromkeys([*self._usual_missing(), *options.missing]))
        self._missing = {"", *map(spelling, reading.missing)}
        if options.alleles is False:
            reading.checks_calls = False
        self._take_kinds()
        passed_over = self._take_picks()
        if not options.transpose:
            self._find_strings(passed_over)
        self._find_names(passed_over)
        self._ignore(passed_over - {at for at, column in self._kinds.items() if column.kind == "name"}, ASKED)
        if not self._find_profile():
            self._judge_the_rest()
        kinds = Counter(column.kind for column in self._kinds.values() if column.is_compared)
        if kinds.keys() in ({"bits"}, {"letters"}):
            reading.split = "bits" if "bits" in kinds else "chars"
        if 2 * kinds["genotype"] > kinds.total() and options.alleles is not False:
            reading.calls = True

    def _usual_missing(self) -> tuple[str, ...]:
        """Stata's .a to .z are missing too, unless they stand among endings such as .py."""
        if not self._options.default_missing:
            return ()
        dotted = {cell for cells in self._head.columns for cell in set(cells) if cell.startswith(".")}
        return MISSING if any(len(cell) > 2 and cell[1].isalpha() for cell in dotted) else (*MISSING, *_STATA_MISSING)

    def _take_kinds(self) -> None:
        asked = {}
        for column, kind in self._options.kinds.items():
            steps = list(map(str, kind.split("<") if isinstance(kind, str) else kind))
            if len(steps) == 1 and steps[0] not in KINDS:
                raise ValueError(f"there is no kind {steps[0]!r}. Choose from: {', '.join(KINDS)}.")
            is_exact = len(positions := self._positions(column)) == 1
            for at in positions:
                if at not in self._kinds or (is_exact and self._kinds[at].why != ASKED):
                    asked[at] = ("ordered", steps) if len(steps) > 1 else (steps[0], [])
        # A pattern such as * is not meant for the rows' names.
        ids = self._ids_within_patterns(self._options.kinds)
        asked = {at: wish for at, wish in asked.items() if at != ids}
        ordered = [at for at, (kind, steps) in asked.items() if kind == "ordered" and not steps]
        everywhere = self._head.count_all(ordered, float("inf")) if ordered and self._head.count_all else {}
        for at, (kind, steps) in asked.items():
            values = self._without_missing(everywhere[at]) if at in everywhere else self._values(at)
            steps = steps or list(self._head.declared.get(at, Column(kind)).values)
            self._kinds[at] = self._as_asked(at, kind, values, steps)

    def _ids_within_patterns(self, wishes: Iterable[Named]) -> int | None:
        ids = headed_as_ids(self._names, self._undecided()) if self._needs_names and wishes else None
        return None if any(self._positions(column) == [ids] for column in wishes) else ids

    def _as_asked(self, position: int, kind: str, values: Counter[str], steps: list[str]) -> Column:
        if kind == "ordered":
            return ordered_column(self._names[position], values, steps, self.reading.fold)
        if kind in ("bits", "letters"):
            return strings.string_column(self._head.columns[position], "chars" if kind == "letters" else "bits", ASKED)
        if kind == "genotype":
            return genotype_column(list(values), ASKED)
        return Column(kind, ASKED, likeliest_separator(list(values)) if kind == "set" else "")

    def _take_picks(self) -> set[int]:
        """Return the columns that were not picked. One of them may still name the rows."""
        wishes = self._options.columns
        self._picked = {at for column in wishes for at in self._positions(column)} - {self._ids_within_patterns(wishes)}
        return self._undecided().keys() - self._picked if wishes else set()

    def _find_strings(self, passed_over: set[int]) -> None:
        split = self._options.split
        columns = {at: cells for at, cells in self._undecided().items() if at not in passed_over}
        if not columns or (
            split is None and (self._options.alleles or any(c.is_compared for c in self._kinds.values()))
        ):
            return
        if split is not None:
            positions = list(columns) if self._picked else strings.columns_to_split(self._names, columns, split)
        else:
            stamps = (judging.TIMES, judging.ADDRESSES, judging.MEASUREMENTS)
            columns = {
                at: cells for at, cells in columns.items() if len(columns) > 8 or self._judged(at).why not in stamps
            }
            if not (found := strings.unasked_split(self._names, columns, self._head.has_header)):
                return
            positions = [found[0]]
            split = found[1]
        why = ASKED if self._options.split else "equally long strings, with nothing else to compare"
        self._kinds |= {at: strings.string_column(columns[at], split, why) for at in positions}
        self._name_rows(strings.column_of_names(self._names, self._undecided()) if self._needs_names else None)
        self._ignore(self._undecided().keys() - passed_over, "beside the strings")

    def _find_names(self, passed_over: set[int]) -> None:
        names = self._names
        columns = self._undecided()
        if self._options.id_column is False and (ids := guess_id_column(names, columns)) is not None:
            # The user has overruled the guess that it names the rows, so it is to be compared.
            self._picked.add(ids)
        if not self._needs_names or len(columns) + sum(c.is_compared for c in self._kinds.values()) < 2:
            return
        candidates = {at: cells for at, cells in columns.items() if at not in self._picked}
        if self._head.index is not None:
            # The index names the rows already, so that only a heading can show a further column of ids.
            if (ids := headed_as_ids(names, candidates)) is not None:
                self._ignore([ids], "ids beside the index")
            return
        if 0 in candidates and (self._is_mlst_report or numbers_sequence_types(names, candidates)):
            self._name_rows(0)
        elif are_hashed_alleles(list(zip(*(cells[:100] for cells in columns.values()), strict=True))):
            # A locus at which all rows differ would pass for their names.
            distinct = (
                at for at, cells in candidates.items() if never_repeats(cells) and not all(map(is_digest, cells))
            )
            self._name_rows(next(distinct, 0 if 0 in candidates and is_id_heading(names[0]) else None))
        else:
            barred = {
                at
                for at, cells in candidates.items()
                if 2 * len(set(cells)) > len(cells) and not self._may_name_rows(at)
            }
            self._name_rows(guess_id_column(names, {at: candidates[at] for at in candidates if at not in barred}))

    def _may_name_rows(self, position: int) -> bool:
        return is_id_heading(self._names[position]) or self._judged(position).kind == "category"

    @property
    def _is_mlst_report(self) -> bool:
        return not self._head.has_header and is_mlst_line([cells[0] for cells in self._head.columns if cells])

    def _find_profile(self) -> bool:
        options = self._options
        columns = self._undecided()
        if options.alleles is False or not columns:
            return False
        heading = next(
            (self._names[at] for at, column in self._kinds.items() if column.kind == "name"), self._head.index
        )
        loci = find_loci(self._names, columns, heading or "", bool(options.alleles))
        if self._is_mlst_report:
            loci = [at for at in columns if at >= 3]
        if loci is None:
            return False
        if len(schemes := schemes_of(self._names, columns)) > 1:
            mixed = f"it mixes the schemes {first_few(schemes)}, in which equal numbers are not equal alleles"
            raise ValueError(f"{mixed}. Give the rows of one scheme at a time.")
        self.reading.calls = True
        self.reading.marks = list(MARKS)
        self._kinds |= dict.fromkeys(columns if options.transpose else loci, Column("category", "a locus", "calls"))
        self._kinds |= dict.fromkeys(self._undecided().keys() & self._picked, Column("category", ASKED))
        self._ignore(self._undecided(), "no locus")
        failed = "LNF and the like, X, I, N, 0, - and negative numbers are failed calls"
        self.guesses.append(f"allele profiles: {failed}, and INF-n is allele n" + or_say("alleles", False))
        return True

    def _judge_the_rest(self) -> None:
        positions = list(self._undecided())
        if self._options.transpose:
            # The file's columns will be the rows, so all their cells must be read alike.
            values = list({text for at in positions for text in self._values(at)})
            column = judging.judge("", Counter(values * 2), 0)
            self._kinds |= dict.fromkeys(
                positions, column if column.kind == "genotype" else Column("category", "transposed")
            )
            return
        bare = [at for at in positions if self._values(at).total() < _FEWEST_VALUES and at not in self._head.declared]
        if bare and self._head.count_all:
            for at, counts in self._head.count_all(bare, _ENOUGH_VALUES).items():
                self._values(at).clear()
                self._values(at).update(self._without_missing(counts))
        judged = {at: self._judge(at) for at in positions}
        plain = [at for at in positions if judged[at].kind == "category"]
        judged |= {
            at: column
            for at, column in judging.unrepeated({at: self._values(at) for at in plain}).items()
            if at not in self._head.declared and judged[at].why != "headed as codes"
        }
        judged |= judging.of_the_survey_tool(self._names, judged)
        for at, column in judged.items():
            if column.kind == "ignored" and at in self._picked:
                column = Column("category", ASKED)
            self._kinds[at] = (
                column._replace(form="") if self._options.alleles is False and column.form == "numbers" else column
            )
        compared = [at for at, column in self._kinds.items() if column.is_compared]
        if (
            len(compared) == 1
            and compared[0] in plain
            and strings.are_words_to_split(cells := self._head.columns[compared[0]])
        ):
            self._kinds[compared[0]] = strings.string_column(
                cells, "chars", "equally long strings, with nothing else to compare"
            )

    def _nothing_left(self) -> str:
        problem = "no column is left to compare"
        if not self.left_out:
            return f"{problem}. Check these: " + joined(", ", map(option, ("separator", "drop", "id_column"))) + "."
        first = next(iter(self.left_out))
        remedies = {
            judging.FREE_TEXT: "Turn text into counts of words first, as scikit-learn's CountVectorizer does. ",
            judging.MEASUREMENTS: "To compare measurements by steps, say " + option("kinds", {"*": "ordered"})
            + ", or if whole numbers are hashes, " + option("split", "bits") + ". ",
        }  # fmt: skip
        advice = joined("", (remedies[why] for why in remedies if why in self.left_out.values()))
        as_they_are = "To compare cells just as they are, say " + option("columns", [first]) + "."
        return f"{problem}, after leaving out {described(self.left_out)}. " + advice + as_they_are


def described(left_out: dict[str, str]) -> str:
    """Name some columns in few words, each group with why it was left out."""
    groups = defaultdict(list)
    for name, why in left_out.items():
        groups[why].append(name)
    return ", ".join(f"{first_few(names, 6)} ({why})" for why, names in groups.items())

"""Turn a table's cells into category codes, as the kinds of its columns say. docs/formats.md specifies it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import scipy.sparse as sp

from cabin.columns.cells import Cells
from cabin.columns.genotypes import unordered
from cabin.columns.profiles import ALLELE_MARK, allele_of, kind_of_call
from cabin.columns.sets import items_of
from cabin.columns.steps import number_of
from cabin.columns.strings import Splitter
from cabin.data.categories import code_of, folded, spelling, tidy
from cabin.data.reading import Column, Reading
from cabin.kernels.jit import plain_kernel
from cabin.support.options import option

_MOST_REMEMBERED = 500_000
_YES = code_of("yes")
_NO = code_of("no")


class Codes(dict[str, int]):
    """Look up a cell's text to get its code, which is 0 if it is missing."""

    def __init__(self, missing: Sequence[str], fold: str | None, meaning: Callable[[str], str] = str) -> None:
        self._missing = {"", *map(spelling, missing)}
        self._missing |= {folded(text, fold) for text in self._missing}
        self._fold = fold
        self._meaning = meaning
        self.missing_met: set[str] = set()

    def value_of(self, cell: str) -> str:
        """Give the text that is hashed, which is empty for a missing value."""
        text = spelling(cell)
        meaning = self._meaning(text)
        value = folded(meaning, self._fold)
        if text in self._missing or (meaning and value in self._missing):
            self.missing_met.add(text)
            return ""
        return value

    def __missing__(self, cell: str) -> int:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        value = self.value_of(cell)
        self[cell] = code = code_of(value) if value else 0
        return code


def codes_of(column: Column, reading: Reading) -> Codes:
    if column.kind == "genotype":
        return Codes(reading.missing, None, partial(unordered, unknown=column.values))
    if column.form == "calls":
        # Letter case counts in the digest of an allele.
        return Codes(reading.missing, "all" if reading.fold == "all" else None, partial(allele_of, marks=reading.marks))
    if column.kind == "category" and column.form == "numbers":
        return Codes(reading.missing, reading.fold, partial(allele_of, marks=["caller"]))
    return Codes(reading.missing, reading.fold)


@plain_kernel
def _mark_used(numbers: np.ndarray, positions: np.ndarray, is_used: np.ndarray) -> None:
    for position in positions:
        for number in numbers[position]:
            is_used[np.uint32(number)] = True


@plain_kernel
def _coded_rows(
    numbers: np.ndarray, positions: np.ndarray, groups: np.ndarray, tables: np.ndarray, indptr: np.ndarray,
    columns: np.ndarray, codes: np.ndarray,
) -> None:  # fmt: skip
    """Fill a CSR matrix. Its column c is the table's ``positions[c]``, whose codes are in ``tables[groups[c]]``."""
    at = 0
    for row in range(numbers.shape[1]):
        for column in range(len(positions)):
            code = tables[np.uint32(groups[column]), np.uint32(numbers[np.uint32(positions[column]), row])]
            columns[np.uint64(at)] = column
            codes[np.uint64(at)] = code
            at += code != 0
        indptr[row + 1] = at


class TableCoder:
    """Its matrices have the plain columns first, then the steps and the positions of strings, and last the items."""

    def __init__(self, reading: Reading, order: Sequence[str] = ()) -> None:
        """``order`` is that of an earlier table's columns, which strings must keep."""
        self._reading = reading
        self._positions = {name: position for position, name in enumerate(reading.kinds)}
        compared = reading.compared
        if set(order) == compared.keys():
            compared = {name: compared[name] for name in order if reading.split} or compared
        plain = {name: column for name, column in compared.items() if column.kind in ("category", "genotype")}
        self._others = {name: column for name, column in compared.items() if name not in plain}
        # Columns whose cells mean the same share what has been looked up.
        shared: dict[Column, int] = {}
        self._groups = np.array(
            [shared.setdefault(column._replace(why=""), len(shared)) for column in plain.values()], int
        )
        self._codes = {column: codes_of(column, reading) for column in shared}
        self._plain = np.array([self._positions[name] for name in plain], int)
        self._words = Codes(reading.missing, reading.fold)
        self._splitters = {
            name: Splitter(name, column, reading.missing)
            for name, column in self._others.items()
            if column.kind in ("bits", "letters")
        }
        self._texts = {_YES: "yes", _NO: "no"} if self._others else {}
        self._fixed_names = list(plain)
        self._names_of_steps: dict[str, list[str]] = {}
        self._items: dict[str, int] = {}

    @property
    def attributes(self) -> list[str]:
        """The names of the columns of the latest matrix."""
        return [*self._fixed_names, *(step for steps in self._names_of_steps.values() for step in steps), *self._items]

    def matrix(self, cells: Cells) -> sp.csr_matrix:
        parts = [self._plain_matrix(cells)] if len(self._plain) else []
        for name, column in self._others.items():
            if column.kind != "set":
                code = self._steps if column.kind == "ordered" else self._string
                parts.append(sp.csr_matrix(code(name, column, cells)))
        if sets := [name for name, column in self._others.items() if column.kind == "set"]:
            parts.append(self._item_matrix(sets, cells))
        return parts[0] if len(parts) == 1 else sp.hstack(parts, "csr")

    def _plain_matrix(self, cells: Cells) -> sp.csr_matrix:
        numbers = np.ascontiguousarray(cells.numbers)
        tables = np.zeros((len(self._codes), len(cells.texts)), np.int64)
        for group, codes in enumerate(self._codes.values()):
            is_used = np.zeros(len(cells.texts), bool)
            _mark_used(numbers, self._plain[self._groups == group], is_used)
            tables[group, is_used] = [codes[cells.texts[number]] for number in np.flatnonzero(is_used).tolist()]
        shape = (len(cells), len(self._plain))
        indptr = np.zeros(len(cells) + 1, np.int64)
        columns = np.empty(shape[0] * shape[1], np.int32)
        found = np.empty(shape[0] * shape[1], np.int64)
        _coded_rows(numbers, self._plain, self._groups, tables, indptr, columns, found)
        return sp.csr_matrix((found[: indptr[-1]], columns[: indptr[-1]], indptr), shape)

    def _rank(self, name: str, column: Column, cell: str) -> int:
        """Count the steps below a value. A missing one has -1."""
        if not (value := self._words.value_of(cell)):
            return -1
        if column.form == "numbers" and (number := number_of(value)) == number:
            return int(np.searchsorted(column.values, number, "right"))
        if value not in column.values:
            raise ValueError(
                f"{value!r} is no step of {name}. If it means missing, say " + option("missing", [tidy(cell)]) + "."
            )
        return column.values.index(value)

    def _steps(self, name: str, column: Column, cells: Cells) -> np.ndarray:
        steps = (
            [f"{step:.15g}" for step in column.values]
            if column.form == "numbers"
            else column.values[1:] or column.values
        )
        self._names_of_steps[name] = [f"{name} >= {step}" for step in steps]
        distinct, which = np.unique(cells.numbers[self._positions[name]], return_inverse=True)
        ranks = np.array([self._rank(name, column, cells.texts[number]) for number in distinct], int)[which, None]
        return np.where(ranks < 0, 0, np.where(ranks > np.arange(len(steps)), _YES, _NO))

    def _string(self, name: str, column: Column, cells: Cells) -> np.ndarray:
        strings = cells.column(self._positions[name])
        if self._reading.split:
            codes = self._splitters[name].codes(strings)
        else:
            # Among other columns a string may be missing, and a bit of 0 must be a value.
            is_given = np.array([bool(self._words.value_of(string)) for string in strings], bool)
            given = self._splitters[name].codes(
                [string for string, kept in zip(strings, is_given, strict=True) if kept]
            )
            codes = np.zeros((len(strings), given.shape[1]), np.int64)
            codes[is_given] = given + ord("0") * (column.kind == "bits")
            self._names_of_steps[name] = [f"{name}[{position}]" for position in range(codes.shape[1])]
        if not self._reading.holds_bits:
            self._texts |= {letter: chr(letter) for letter in np.unique(codes).tolist()}
        return codes

    def _item_matrix(self, sets: list[str], cells: Cells) -> sp.csr_matrix:
        """A row has only the items that it lists, so that a basket costs no more than its items."""
        found = []
        for name in sets:
            distinct, which = np.unique(cells.numbers[self._positions[name]], return_inverse=True)
            lists = [self._item_numbers(name, cells.texts[number]) for number in distinct]
            found.append((lists, which))
        matrix = sp.csr_matrix((len(cells), len(self._items)), dtype=np.int64)
        for lists, which in found:
            indices = np.array([number for numbers in lists for number in numbers], np.int64)
            arrays = (np.full(len(indices), _YES), indices, np.cumsum([0, *map(len, lists)]))
            matrix += sp.csr_matrix(arrays, (len(lists), len(self._items)))[which]
        return matrix

    def _item_numbers(self, name: str, cell: str) -> list[int]:
        parts = items_of(cell.strip(), self._others[name].form) if self._words.value_of(cell) else []
        items = dict.fromkeys(self._words.value_of(part) for part in parts if self._words[part])
        return sorted(self._items.setdefault(f"{name}: {item}", len(self._items)) for item in items)

    def _cells_met(self, *forms: str) -> dict[str, int]:
        met: dict[str, int] = {}
        for column, codes in self._codes.items():
            if column.kind == "category" and column.form in forms:
                met |= codes
        return met

    def texts(self) -> dict[int, str]:
        """Say what the codes that were looked up stand for: of several spellings, the shortest."""
        known = [item for codes in self._codes.values() for item in codes.items()]
        known.sort(key=lambda item: -len(item[0].strip()))
        return {code: tidy(cell) for cell, code in known} | self._texts

    def missing_met(self) -> list[str]:
        return sorted(set().union(*(codes.missing_met for codes in self._codes.values())))

    def has_met_marks(self) -> bool:
        """Say whether an allele caller's marks have turned up among plain numbers."""
        return any(map(ALLELE_MARK.fullmatch, self._cells_met("numbers")))

    def merged_spellings(self) -> list[set[str]]:
        """List the spellings that only folding has made one value."""
        alike = defaultdict(set)
        for cell, code in (self._cells_met("", "numbers") | self._words).items():
            alike[code].add(spelling(cell))
        return [spellings for code, spellings in alike.items() if code and len(spellings) > 1]

    def odd_words(self) -> list[str]:
        """List the words among numbers or calls. What has a digit, such as "5 or more", is an answer or an allele."""
        met = self._cells_met("numbers", "calls")
        return sorted(
            {
                tidy(cell)
                for cell, code in met.items()
                if code and not any(map(str.isdecimal, cell)) and kind_of_call(cell) != "allele"
            }
        )

    def doubtful_zeros(self) -> list[str]:
        """List the likes of 0 in a table of whole numbers, unless it holds flags or dosages."""
        values = {spelling(cell) for cell, code in self._cells_met("numbers").items() if code}
        n_numeric = sum(column.form == "numbers" for column in self._reading.compared.values())
        if 2 * n_numeric < len(self._reading.compared) or values <= {"0", "1", "2"}:
            return []
        return sorted(
            (value for value in values if kind_of_call(value) == "unsure"), key=lambda text: (text != "0", text)
        )

"""What rows say, as clustering hears it: counts of items, or answers to questions, of which a missing one says nothing.

A *question* is a column of a table, or a group of items that are ticked together. Counts are one long question.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from cabin.clustering.scales import find_scales
from cabin.columns.steps import number_of
from cabin.data import elements
from cabin.data.categories import column_attributes
from cabin.data.legend import Legend
from cabin.data.reading import MISSING_CALL
from cabin.data.rows import ExactRows, Rows, stack_rows
from cabin.data.zeros import ZERO
from cabin.kernels.threads import split_range

# The sample is bounded, so that a large file costs little more than reading it once again.
_MOST_VALUES = 2**22
_MOST_ROWS = 2**16
_VALUES_AT_A_TIME = 2**19
# No questionnaire has this many columns of which most are 0.
_WIDE = 128
# A site that sets fewer of the rows apart cannot mark a cluster.
_LEAST_MINORITY = 0.002
_MOST_SITES = 5000


def _random_rows(data: ExactRows, width: float, least: int, rng: np.random.Generator) -> np.ndarray:
    size = max(least, min(_MOST_ROWS, int(_MOST_VALUES / width)))
    return np.arange(len(data)) if len(data) <= size else np.sort(rng.choice(len(data), size, replace=False))


def _as_numbers(table: Rows) -> Rows | None:
    """Read a table's cells as counts. It is None unless they all are."""
    codes, which = np.unique(table.categories, return_inverse=True)
    numbers = np.array([number_of(table.reading.texts.get(code, "")) for code in codes.tolist()])
    if not ((numbers >= 0) & (numbers == numbers.round())).all():
        return None
    counts = numbers.astype(np.int64)[which]
    return replace(table, categories=counts).where(counts > 0)


def _zero_means_none(rows: Rows) -> bool:
    """Tell counts from a table with gaps. Counts are mostly 0, or else are low in the columns that are often 0."""
    _, columns, filled = np.unique(rows.attributes, return_inverse=True, return_counts=True)
    fill = filled.sum() / max(len(rows) * len(filled), 1)
    if (rows.categories == 1).all():
        return fill <= 1 / 4
    if fill <= 1 / 2 or len(filled) < _WIDE or rows.categories.min() < 0:
        return fill <= 1 / 2
    means = np.bincount(columns, np.log(rows.categories)) / filled
    return bool(filled.std() and means.std() and np.corrcoef(filled, means)[0, 1] > 1 / 2)


def _form_of(rows: Rows) -> str:
    """Choose "counts", "items", "codes" (items that each have a category), "sites" or "table"."""
    reading = rows.reading
    if reading.has_consensus:
        return "codes" if reading.lacks_reference_calls else "sites"
    if rows.columns is not None:
        if [column.kind for column in reading.compared.values()] == ["set"]:
            return "items"
        is_full = len(rows.attributes) == len(rows) * rows.n_columns
        numbers = _as_numbers(rows) if is_full and rows.n_columns >= _WIDE and not reading.calls else None
        return "counts" if numbers is not None and _zero_means_none(numbers) else "table"
    if reading.keep_zeros or not _zero_means_none(rows):
        return "sites" if (rows.categories == 1).all() else "table"
    values, frequencies = np.unique(rows.categories, return_counts=True)
    # Counts start with their commonest value, and fall off. Codes of categories have no reason to.
    falls = len(values) < 2 or frequencies[0] > 1.1 * np.median(frequencies[1:])
    return "counts" if falls and values.min(initial=1) > 0 else "codes"


def _varied_sites(data: ExactRows) -> np.ndarray:
    departures = np.zeros(data.n_columns, np.int64)
    for part in data.in_parts():
        rows = part.sparse()
        departures += np.bincount(rows.attributes[rows.categories != MISSING_CALL], minlength=data.n_columns)
    sites = np.argsort(-np.minimum(departures, len(data) - departures), kind="stable")[:_MOST_SITES]
    varied = sites[departures[sites] >= _LEAST_MINORITY * len(data)]
    return np.sort(varied if len(varied) else sites)


def _spelled_out(rows: Rows, sites: np.ndarray) -> Rows:
    """Store the value of every site that is called. ZERO stands for the consensus, or for a bit of 0."""
    cells = rows.to_csr()[:, sites].toarray()
    cells[cells == 0] = ZERO
    is_called = cells != MISSING_CALL
    indptr = np.concatenate([[0], np.cumsum(is_called.sum(axis=1))])
    attributes = np.broadcast_to(sites.astype(np.int32), cells.shape)[is_called]
    return replace(rows, indptr=indptr, attributes=attributes, categories=cells[is_called])


class Answers:
    """The values that a sample of some rows has, and the question that each answers.

    Attributes
    ----------
    sampled, marks
        The numbers of the rows in the sample, and how often each of them has each value.
    attributes, categories, questions, is_item, steps
        These have an entry for each value. Category 0 stands for any that has no entry of its own. An item is present
        or absent, whereas other values exclude each other. A value that is no step of a scale has the step -1.
    scales
        The values of each scale, rising.
    """

    def __init__(self, data: ExactRows, least_rows: int, rng: np.random.Generator) -> None:
        self._width = 1 + data.lengths.mean()
        glimpse = data.take(_random_rows(data, 8 * self._width, 100, rng)).sparse()
        self._form = _form_of(glimpse)
        self.is_table = self._form in ("table", "sites")
        self.legend = Legend(glimpse)
        if self._form == "sites":
            self._sites = _varied_sites(data)
            self._width = max(self._width / 8, len(self._sites))
        # An answer takes twice the room of a count, since its question is counted too.
        self.sampled = _random_rows(data, self._width * (1 + self.is_table), least_rows, rng)
        rows = stack_rows([self._plain(data.take(self.sampled[run])) for run in self._runs(len(self.sampled))])
        numbers, self._slots, self._entries = elements.number_elements(rows.attributes, self._categories_of(rows))
        self.attributes, self.categories, self.parents = self._entries.T
        self._find_questions(glimpse)
        self.marks = self._marks(rows, numbers)
        self.steps = np.full(len(self._entries), -1)
        self.scales: list[np.ndarray] = []
        if self._form == "table" and not data.reading.calls:
            choices = np.flatnonzero(~self.is_item & (self.categories != 0))
            texts = [str(self.value(number)) for number in choices.tolist()]
            for scale, steps in find_scales(self.marks, choices, self.questions[choices], texts, rng):
                self.scales.append(scale)
                self.steps[scale] = steps

    def _runs(self, n_rows: int) -> list[slice]:
        return split_range(n_rows, max(1, int(_VALUES_AT_A_TIME / self._width)))

    def _plain(self, part: ExactRows) -> Rows:
        rows = part.sparse()
        if self._form == "sites":
            return _spelled_out(rows, self._sites)
        if self._form != "counts":
            return rows.without(np.array([MISSING_CALL])) if rows.reading.has_consensus else rows
        counts = rows if rows.columns is None else _as_numbers(rows)
        if counts is None or counts.categories.min(initial=0) < 0:
            raise ValueError("Most of these rows hold counts, but some have values that are not counts.")
        return counts

    def _categories_of(self, rows: Rows) -> np.ndarray:
        return np.ones(len(rows.categories), np.int32) if self._form == "counts" else rows.categories

    def _find_questions(self, rows: Rows) -> None:
        """Each column is a question, apart from the items of a set, and neighbouring columns that hold only a tick."""
        self.is_item = np.full(len(self._entries), not self.is_table)
        # The items of a set or of counts are known by their attribute alone.
        self._is_bare = np.full(len(self._entries), self._form in ("counts", "items"))
        questions = self.parents.copy() if self.is_table else np.zeros(len(self._entries), np.int64)
        if self.is_table and rows.columns is not None and not rows.reading.calls:
            parents = {self.attributes[number]: number for number in np.flatnonzero(self.categories == 0)}
            named = zip(rows.columns, column_attributes(rows.columns), strict=True)
            columns = {name: parents[attribute] for name, attribute in named if attribute in parents}
            sets = [f"{name}: " for name, column in rows.reading.kinds.items() if column.kind == "set"]
            items = set(rows.reading.items_among(rows.columns))
            n_values = np.bincount(self.parents) - 1
            groups = [[columns[name] for name in items & columns.keys() if name.startswith(start)] for start in sets]
            self._is_bare[list(itertools.chain(*groups))] = True
            others = [number for name, number in columns.items() if name not in items]
            groups += [list(run) for is_tick, run in itertools.groupby(others, lambda at: n_values[at] == 1) if is_tick]
            for group in filter(None, groups):
                questions[group] = min(group)
                self.is_item[group] = True
            questions = questions[self.parents]
            self.is_item = self.is_item[self.parents]
            self._is_bare = self._is_bare[self.parents]
        self.questions = np.unique(questions, return_inverse=True)[1]

    def _marks(self, rows: Rows, numbers: np.ndarray) -> sp.csr_matrix:
        amounts = rows.categories if self._form == "counts" else np.ones(len(numbers), np.float32)
        shape = (len(rows), len(self._entries))
        own = np.where(self._is_bare, self.parents, np.arange(len(self._entries))).astype(np.int32)
        marks = sp.csr_matrix((amounts.astype(np.float32), own[numbers], rows.indptr), shape)
        if self._form == "codes":
            marks = marks.maximum(sp.csr_matrix((marks.data.copy(), self.parents[numbers], rows.indptr), shape))
        return marks

    def in_parts(self, data: ExactRows) -> Iterator[tuple[slice, sp.csr_matrix]]:
        """Yield runs of any rows, with their marks. Attributes that the sample lacks are left out."""
        for run in self._runs(len(data)):
            rows = self._plain(data.take(run))
            numbers = elements.look_up(rows.attributes, self._categories_of(rows), self._slots, self._entries)
            is_known = numbers >= 0
            yield run, self._marks(rows if is_known.all() else rows.where(is_known), numbers[is_known])

    def value(self, number: int) -> str | int | None:
        """Give a value in the user's own words."""
        category = int(self.categories[number])
        is_unstored = self._form == "sites" and category == ZERO
        found = self.legend.value(int(self.attributes[number]), 0 if is_unstored else category)
        return 0 if is_unstored and found is None else found


def membership(groups: np.ndarray, n_groups: int) -> sp.csr_matrix:
    """Make a matrix with a row for each member, and a 1 in the column of its group. Group -1 has no column."""
    members = np.flatnonzero(groups >= 0)
    return sp.csr_matrix((np.ones(len(members), np.float32), (members, groups[members])), (len(groups), n_groups))

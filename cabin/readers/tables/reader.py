"""What all tables have in common, in files and in memory: their columns get kinds, and their cells become codes."""

import itertools
from abc import abstractmethod
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from cabin.columns.cells import Cells
from cabin.columns.coding import TableCoder
from cabin.columns.deciding import UNUSED, Decision, Head, described
from cabin.columns.identifiers import is_id_heading
from cabin.columns.shapes import BASKETS, are_baskets, wrong_shape
from cabin.data.categories import distinct_names, spelling
from cabin.data.dataset import Dataset
from cabin.data.reading import Column
from cabin.readers import reader
from cabin.readers.distance_matrices import HOLDS_DISTANCES, lists_distances
from cabin.readers.errors import ReadError
from cabin.readers.reader import Reader, StartAgain
from cabin.readers.tables.extra_rows import is_foreign, is_never_data, kind_of_row, total_label, with_choices
from cabin.readers.tables.layout import Layout
from cabin.support.messages import first_few
from cabin.support.options import option, or_say
from cabin.support.progress import Progress

TABLE_OPTIONS: tuple[str, ...] = (
    *Reader.takes, "id_column", "label_column", "columns", "drop", "kinds", "missing", "default_missing", "alleles",
    "fold", "split", "keep_zeros", "keep_all_rows",
)  # fmt: skip
# So much of a table is looked at for the guesses.
HEAD_ROWS = 1000
HEAD_CELLS = 300_000
_FEWEST_HEAD_ROWS = 20
_MOST_EXTRA_HEADERS = 3
_OR_KEEP_ROWS = or_say("keep_all_rows", True)


def head_rows(width: int) -> int:
    return min(HEAD_ROWS, max(_FEWEST_HEAD_ROWS, HEAD_CELLS // max(width, 1)))


class TableReader(Reader):
    """A subclass's ``open`` finds the header and the first rows, and calls ``begin`` with them."""

    # Whether further headers, units and totals may be among its rows.
    may_have_extra_rows = True

    @abstractmethod
    def runs(self, progress: Progress | None, wanted: Collection[int]) -> Iterator[Cells]:
        """Yield all the rows below the header. Columns that are not ``wanted`` may be left blank."""

    def names_beside(self, first_row: int, n_rows: int) -> list[str] | None:
        """Give any names that some rows have outside the columns, as in a pandas index."""
        return None

    def runs_of(self, rows: Iterator[list[str]]) -> Iterator[Cells]:
        # Cells are Python strings until they are numbered, so these runs are short.
        size = min(max(1, reader.BATCH_VALUES // 4 // self.layout.width), reader.BATCH_ROWS)
        while run := list(itertools.islice(rows, size)):
            yield Cells.of_rows(run)

    def require_width(self, line: int, cells: list[str], width: int) -> None:
        if len(cells) != width:
            remedy: str = (
                "The file is ragged or cut short here: correct the line. For sets, say "
                + option("format", "baskets")
                + "."
            )
            if [cell.strip() for cell in cells[1:]] == ["-", "-"]:
                remedy = "If mlst wrote it, it found no scheme for this isolate: remove the line."
            raise ReadError(self.path, f"it has {len(cells):,} fields where the table has {width:,}. " + remedy, line)

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except ReadError:
            raise
        except ValueError as error:
            raise ReadError(self.path, error.args[0]) from None

    def begin(
        self, layout: Layout, is_long: bool, declared: dict[int, Column] | None = None, index: str | None = None
    ) -> None:
        """The layout's body is all the rows, unless the table ``is_long``. The rest is as in ``Head``."""
        self._keeps_all = self.options.keep_all_rows or self.earlier.keep_all_rows or not self.may_have_extra_rows
        self.reading.keep_all_rows = self.options.keep_all_rows or self.earlier.keep_all_rows
        self.layout = layout = self._without_extra_rows(layout, is_long)
        self._is_long = is_long
        body = [cells for cells in layout.body if len(cells) == layout.width]
        columns = [list(cells) for cells in zip(*body, strict=True)] or [[] for _ in layout.names]
        self._head = Head(
            layout.names, columns, layout.has_header, self._count_all if is_long else None, declared or {}, index
        )
        if self.checks_shape and self.may_have_extra_rows:
            self._check_shape(body)
        if self.options.split and self.options.transpose:
            raise ReadError(self.path, option("split") + " and " + option("transpose", True) + " do not go together.")
        self._decide()

    def _check_shape(self, body: list[list[str]]) -> None:
        names = self._head.names
        columns = self._head.columns
        if self._head.index is not None:
            beside = self.names_beside(0, len(body)) or [""] * len(body)
            names = [self._head.index, *names]
            columns = [beside, *columns]
            body = [[name, *cells] for name, cells in zip(beside, body, strict=True)]
        if lists_distances(names, body, not self._is_long):
            raise ReadError(self.path, HOLDS_DISTANCES + self.if_it_is_data)
        is_numbered = all(map(str.isdecimal, self._head.names))
        if not (self.options.split or self.options.kinds) and are_baskets(body if is_numbered else [names, *body]):
            raise ReadError(self.path, BASKETS + self.if_it_is_data)
        if body and (problem := wrong_shape(names, columns, self.options.transpose is None)):
            raise ReadError(self.path, problem if "transpose" in problem else problem + self.if_it_is_data)

    def _decide(self) -> None:
        with self._naming_the_file():
            decision = Decision(self._head, self.options, self.earlier)
        vars(self.reading).update(vars(decision.reading))
        self._kinds = list(decision.reading.kinds.values())
        self._decided = decision.reading
        for guess in decision.guesses:
            self.note(guess)
        if decision.left_out:
            self.change(f"left out {described(decision.left_out)}" + or_say("columns"), warns=True)
        for kind, what in (
            ("set", "as sets"),
            ("genotype", "as genotypes"),
            ("bits", "bit by bit"),
            ("letters", "letter by letter"),
        ):
            names = [
                name
                for name, column in decision.reading.kinds.items()
                if column.kind == kind and column.why != "as asked"
            ]
            if names and not (self.earlier.kinds or self.options.format == "baskets"):
                self.change(
                    f"compared {first_few(names, 3)} {what}" + or_say("split" if self.reading.split else "kinds")
                )

    def _kind_of_row(self, headings: list[str], rows: list[list[str]]) -> str | None:
        """A later table has only the extra rows that the first had, since its own may be too few to tell by."""
        if before := [kind for kind, cells in self.earlier.extra_rows if cells == rows[0]]:
            return str(before[0])
        if self.earlier.kinds and not any(map(is_never_data, rows[:2])):
            return None
        return kind_of_row(headings, rows, self.options.missing)

    def _without_extra_rows(self, layout: Layout, is_long: bool) -> Layout:
        """Leave further headers, units and totals out of the first rows. They are left out wherever they recur."""
        self._extra_rows: list[list[str]] = []
        self._totals_are_data = True
        if self._keeps_all:
            return layout
        body = layout.body
        names = layout.names
        headings = list(layout.headings)
        known = set(headings)
        n_repeats = body.count(headings)
        if headings and is_foreign(headings, [cells for cells in body if not set(cells[:3]) <= known]):
            self._extra_rows.append(headings)
            body = [cells for cells in body if cells != headings]
        extra: list[tuple[str, list[str]]] = []
        while headings and body and len(extra) < _MOST_EXTRA_HEADERS:
            row = body[0]
            if (kind := self._kind_of_row(headings, [row, *(cells for cells in body if cells != row)])) is None:
                break
            # Nothing but its words tells a second header from data, so one that comes without the first is data.
            if kind == "a second header" and not self.earlier.kinds and body.count(row) > 1 + n_repeats:
                break
            if kind == "choices":
                headings = with_choices(headings, row)
                names = distinct_names(headings)
            what = "joined a further header to the first" if kind == "choices" else f"left out {kind}"
            self.change(what + _OR_KEEP_ROWS)
            extra.append((kind, row))
            body = [cells for cells in body if cells != row]
        self.reading.extra_rows = extra
        self._extra_rows += [row for _, row in extra]
        # Where Total is one of a column's values, it is data.
        self._totals_are_data = sum(total_label(cells) is not None for cells in (body if is_long else body[:-1])) > 1
        if not is_long and len(body) > 1 and not self._totals_are_data and total_label(body[-1]):
            body = body[:-1]
        return replace(layout, names=names, body=body)

    def _is_data(self, cells: Cells, wanted: list[int]) -> np.ndarray:
        is_data = np.ones(len(cells), bool)
        texts = {cell.strip() for row in self._extra_rows for cell in row}
        extra = [[row[at].strip() for at in wanted] for row in self._extra_rows]
        suspects = cells.are_among(wanted[0], texts) if texts else np.zeros(len(cells), bool)
        if suspects.any() and len(wanted) > 1:
            suspects &= cells.are_among(wanted[1], texts)
        for number in np.flatnonzero(suspects).tolist():
            whole = [cell.strip() for cell in cells.row(number)]
            is_data[number] = [whole[at] for at in wanted] not in extra
            if is_data[number] and sorted(whole) == sorted(map(str.strip, self.layout.headings)):
                raise ReadError(self.path, "it joins tables whose columns are in two orders. Put them in one order.")
        return is_data

    def _data(self, progress: Progress | None, wanted: list[int]) -> Iterator[tuple[Cells, list[str] | None]]:
        """Yield the rows that are data, and any names beside them."""
        n_read = n_extra = 0
        runs = itertools.chain((cells for cells in self.runs(progress, wanted) if len(cells)), [None])
        for cells, following in itertools.pairwise(runs):
            assert cells is not None
            is_data = self._is_data(cells, wanted)
            n_extra += len(cells) - int(is_data.sum())
            names = self.names_beside(n_read, len(cells))
            n_read += len(cells)
            if following is None and n_read > 1 and not self._totals_are_data and (label := total_label(cells.row(-1))):
                self.change(f"left out the last row, {label!r}, as totals" + _OR_KEEP_ROWS)
                is_data[-1] = False
            if is_data.all():
                yield cells, names
            elif is_data.any():
                yield cells.take(is_data), names and list(itertools.compress(names, is_data))
        if n_extra > len(self.reading.extra_rows):
            self.change("left out the header where it is repeated" + _OR_KEEP_ROWS)

    def _count_all(self, positions: list[int], enough: float) -> dict[int, Counter[str]]:
        counts: dict[int, Counter[str]] = {at: Counter() for at in positions}
        for cells, _ in self._data(None, sorted({0, *positions})):
            for at, own in counts.items():
                own.update(filter(None, cells.column(at)))
            if all(own.total() >= enough for own in counts.values()):
                break
        return counts

    def _position_of(self, kind: str) -> int | None:
        return next((at for at, column in enumerate(self._kinds) if column.kind == kind), None)

    def _coded(self, coder: TableCoder, progress: Progress | None) -> Iterator[Dataset]:
        naming = self._position_of("name")
        labelling = self._position_of("label")
        unused = [at for at, column in enumerate(self._kinds) if column.why == UNUSED]
        wanted = [at for at, column in enumerate(self._kinds) if column.kind != "ignored" or at in unused or not at]
        for cells, names in self._data(progress, wanted):
            if unused and any(cells.texts[number].strip() for number in cells.distinct(unused)):
                raise ReadError(self.path, "it has a value in a column with no heading. Name that column.")
            with self._naming_the_file():
                matrix = coder.matrix(cells)
            if naming is not None:
                names = list(map(str.strip, cells.column(naming)))
            labels = None
            if labelling is not None:
                distinct, which = np.unique(cells.numbers[labelling], return_inverse=True)
                labels = np.array([spelling(cells.texts[number]) for number in distinct], object)[which]
            if self.reading.split:
                self._set_width(matrix.shape[1])
                yield Dataset(matrix, names, None, labels)
            else:
                has_names = self.layout.has_header or not self.options.transpose
                yield Dataset(matrix, names, coder.attributes if has_names else None, labels, is_table=True)

    def _set_width(self, n_columns: int) -> None:
        if self.earlier.n_columns not in (None, n_columns):
            problem = f"its strings give {n_columns:,} columns, and the other rows have {self.earlier.n_columns:,}."
            raise ReadError(self.path, problem)
        self.reading.n_columns = n_columns

    def _turned(self, batches: Iterable[Dataset]) -> Iterator[Dataset]:
        """The file's rows become the attributes, and all are of one kind."""
        for batch in self.turned(iter(batches)):
            names = distinct_names(batch.column_names or range(batch.matrix.shape[1]))
            self.reading.kinds = dict.fromkeys(names, next(iter(self._decided.compared.values())))
            yield replace(batch, column_names=batch.column_names and names)

    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        coder = TableCoder(self._decided, list(self.earlier.compared))
        batches = self._coded(coder, progress)
        yield from self._turned(batches) if self.options.transpose else batches
        n_numeric = sum(column.form == "numbers" for column in self._kinds)
        is_open = self.options.alleles is None and not (self.earlier.kinds or self.reading.calls)
        if is_open and 2 * n_numeric >= len(self._decided.compared) and coder.has_met_marks():
            # Only its later rows have shown that the table is a profile.
            self.options = replace(self.options, alleles=True)
            self._decide()
            raise StartAgain
        self.reading.texts = coder.texts()
        if self.reading.checks_calls:
            self.reading.odd_words = coder.odd_words()
            self.reading.doubtful_zeros = [] if self.reading.calls else coder.doubtful_zeros()
        if met := coder.missing_met():
            self.note(f"read as missing: {first_few([token or 'blank' for token in met], 12)}")
        self._tell_of_spellings(coder.merged_spellings())

    def _tell_of_spellings(self, merged: list[set[str]]) -> None:
        """Spellings that stand in two columns have merged nothing. Of a long table that is not known."""
        if merged and not self._is_long:
            columns = [set(map(spelling, cells)) for cells in self._head.columns]
            merged = [spellings for spellings in merged if any(len(spellings & own) > 1 for own in columns)]
        if merged:
            such_as = " and ".join(map(repr, sorted(merged[0])[:2]))
            self.change(f"merged spellings such as {such_as}" + or_say("fold", False))

    @property
    def guessed_names(self) -> str | None:
        """The heading of a column that only its cells have shown to hold the rows' names."""
        at = self._position_of("name")
        is_guess = at is not None and not self.earlier.kinds and self._kinds[at].why == "no value recurs"
        return self._head.names[at] if at is not None and is_guess and not is_id_heading(self._head.names[at]) else None

"""What all table formats have in common: chosen columns, whose cells become codes."""

import itertools
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from operator import itemgetter

import numpy as np
import scipy.sparse as sp

from cabin.data.categories import MISSING, Codes, TableCodes, distinct_names
from cabin.data.dataset import Dataset
from cabin.readers import reader
from cabin.readers.detection import detect_format
from cabin.readers.distance_matrices import holds_distances, lists_distances
from cabin.readers.errors import ReadError
from cabin.readers.reader import Reader
from cabin.readers.tables.columns import Columns
from cabin.readers.tables.layout import Layout
from cabin.readers.tables.loci import kind_of_call
from cabin.readers.tables.spellings import Spellings
from cabin.readers.tables.strings import Splitter, in_order_of
from cabin.support.messages import first_few
from cabin.support.options import option, or_say
from cabin.support.progress import Progress

TABLE_OPTIONS: tuple[str, ...] = (
    *Reader.takes,
    "id_column",
    "label_column",
    "drop",
    "missing",
    "default_missing",
    "alleles",
    "fold",
)
# In a table 0 is a value anyway.
TABLE_OPTIONS += ("split", "keep_zeros")
# So much of a table is looked at for the guesses.
HEAD_ROWS, HEAD_CELLS = 1000, 300_000
_MOST_COLUMNS_OF_NUMBERS_WATCHED = 100
_FEWEST_OF_A_LONG_HEAD = 20
_OR_NO_ALLELES = or_say("alleles", False)


def _as_csr(codes: np.ndarray) -> sp.csr_matrix:
    """Several times as fast as SciPy's own conversion."""
    present = codes != 0
    columns = np.broadcast_to(np.arange(codes.shape[1], dtype=np.int32), codes.shape)[present]
    indptr = np.concatenate([[0], np.cumsum(np.count_nonzero(present, axis=1))])
    return sp.csr_matrix((codes[present], columns, indptr), codes.shape)


class TableReader(Reader):
    def choose_columns(self, layout: Layout, unwanted: Iterable[int] = ()) -> None:
        if self.options.fold and self.earlier.columns and not self.earlier.fold:
            problem = "the rows to compare with were read without " + option("fold", True)
            raise ReadError(self.path, problem + ". Read both in one way.")
        is_whole = len(layout.body) < _FEWEST_OF_A_LONG_HEAD
        if self.may_hold_distances and lists_distances(layout.names, layout.body, is_whole):
            raise ReadError(self.path, holds_distances(detect_format(self.path)))
        self.layout = layout
        self.columns = Columns(self.path, layout, self.options, self.earlier, self.rules, self.note, unwanted)
        self.reading = self.columns.reading
        self.codes = TableCodes(self.reading)
        for doubt in self.columns.doubts:
            self.caution(doubt)
        if self.options.split:
            if self.options.transpose:
                raise ReadError(
                    self.path, option("split") + " and " + option("transpose", True) + " do not go together."
                )
            self._split_columns = in_order_of(self.path, list(self.reading.columns), self.earlier.split_columns)
            # Its columns are now positions in the strings, as a matrix's are.
            self.reading.columns, self.reading.split = (), self.options.split
            self.reading.split_columns = self._split_columns
        watched = list(enumerate(self.reading.columns))
        if len(watched) > _MOST_COLUMNS_OF_NUMBERS_WATCHED:
            watched = [(position, name) for position, name in watched if self.codes.of(name) is self.codes.plain]
        self._spellings = Spellings([] if self.reading.fold else watched)

    @abstractmethod
    def stored_batches(self, progress: Progress | None) -> Iterator[Dataset]: ...

    @abstractmethod
    def rows_of_cells(self, progress: Progress | None) -> Iterator[list[str]]:
        """The rows of data as text, which is slower."""

    def _split_batches(self, split: str, progress: Progress | None) -> Iterator[Dataset]:
        missing = [*(MISSING if self.reading.default_missing else ()), *self.reading.missing]
        splitter, rows, size = Splitter(self.path, split, self._split_columns, missing), self.rows_of_cells(progress), 1
        positions = list(map(self.columns.names.index, self._split_columns))
        while run := list(itertools.islice(rows, size)):
            codes = splitter.codes([[cells[at] for at in positions] for cells in run])
            ids, labels = (
                None if at is None else [row[at].strip() for row in run] for at in (self.columns.id, self.columns.label)
            )
            if self.earlier.n_columns not in (None, codes.shape[1]):
                raise ReadError(
                    self.path,
                    f"its strings give {codes.shape[1]:,} columns, and the other file's {self.earlier.n_columns:,}.",
                )
            self.reading.n_columns, self.reading.texts = codes.shape[1], splitter.texts
            parts = "characters" if split == "chars" else "bits"
            self.note(f"split {first_few(self._split_columns)} into {codes.shape[1]:,} {parts}")
            yield Dataset(_as_csr(codes), ids, None, None if labels is None else np.array(labels, object))
            size = min(max(1, reader.BATCH_VALUES // codes.shape[1]), reader.BATCH_ROWS)

    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        if self.options.split:
            yield from self._split_batches(self.options.split, progress)
            return
        for batch in self.turned(self.stored_batches(progress)):
            if self.options.transpose and batch.column_names:
                batch.column_names[:] = distinct_names(batch.column_names)
            yield batch
        self._note_calls()
        if met := self.codes.plain.missing_met | self.codes.alleles.missing_met:
            self.note(f"read as missing: {', '.join(token or 'blank' for token in sorted(met))}")
        self.reading.texts = self.codes.texts()
        if self.reading.checks_calls:
            words = self._odd_calls()
            if not self.reading.is_allele_profile:
                words |= self._spellings.odd_words(self.reading.texts)
            # What has a digit in it, such as "5 or more" or "12a", is an answer or an allele.
            self.reading.odd_words = sorted(word for word in words if not any(map(str.isdecimal, word)))
        if doubt := self._spellings.doubt(self.reading.texts):
            self.caution(doubt)

    def _note_calls(self) -> None:
        calls, unsure = self.codes.alleles, first_few(self.reading.unsure_calls)
        if self.reading.profile == "marked":
            letters = "X, I, N, " if self.rules >= 3 else ""
            failed = f"LNF and the like, {letters}0, - and negative numbers are failed calls"
            self.note(f"allele profiles: {failed}, and INF-n is allele n" + _OR_NO_ALLELES)
        elif calls.marks_met:
            self.note("allele profiles: failed calls such as LNF are missing, and INF-n is allele n" + _OR_NO_ALLELES)
        if self.reading.profile == "likely" and unsure:
            self.note(f"guessed allele profiles, in which {unsure} is a failed call" + _OR_NO_ALLELES)

    def _odd_calls(self) -> set[str]:
        kinds = ("other", "letter") if self.reading.is_allele_profile else ("other", "letter", "unsure")
        calls = self.codes.alleles.items()
        return {cell.strip() for cell, code in calls if code and kind_of_call(cell, self.rules) in kinds}

    def batch(self, codes: np.ndarray, ids: list[str] | None, labels: list[str] | None) -> Dataset:
        self._spellings.add(codes)
        calls = self.codes.alleles
        if self.rules > 1 and calls.unsure_met:
            self.reading.unsure_calls = sorted(calls.unsure_met, key=lambda token: (token != "0", token))
        if calls.marks_met and self.reading.profile == "possible":
            self.reading.profile = "likely"
        return Dataset(
            _as_csr(codes),
            None if ids is None else list(map(str.strip, ids)),
            list(self.reading.columns) if self.layout.has_header or not self.options.transpose else None,
            None if labels is None else np.array(list(map(Codes.spelling, labels)), object),
            is_table=True,
        )

    def codes_of_cells(self, rows: list[list[str]]) -> np.ndarray:
        kept = np.array(self.columns.kept)
        out = np.empty((len(rows), len(kept)), np.int64)
        for codes, positions in self._positions_by_codes:
            pick = _picker(kept[positions].tolist())
            cells = itertools.chain.from_iterable(map(pick, rows))
            found = np.fromiter(map(codes.__getitem__, cells), np.int64, len(rows) * len(positions))
            out[:, positions] = found.reshape(len(rows), -1)
        return out

    @cached_property
    def _positions_by_codes(self) -> list[tuple[Codes, np.ndarray]]:
        are_plain = np.array([self.codes.of(name) is self.codes.plain for name in self.reading.columns])
        both = [(self.codes.plain, np.flatnonzero(are_plain)), (self.codes.alleles, np.flatnonzero(~are_plain))]
        return [(codes, positions) for codes, positions in both if len(positions)]


def _picker(positions: list[int]) -> Callable[[list[str]], Sequence[str]]:
    if positions[-1] - positions[0] < len(positions):
        return itemgetter(slice(positions[0], positions[-1] + 1))
    return itemgetter(*positions)

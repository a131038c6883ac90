"""What all table formats have in common: choosing columns, and turning cells into codes."""

import itertools
import re
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from operator import itemgetter

import numpy as np
import scipy.sparse as sp

from cabin.data.categories import Codes, codes_of, distinct_names, tidy
from cabin.data.dataset import Dataset
from cabin.readers import source
from cabin.readers.errors import ReadError
from cabin.readers.options import Column
from cabin.readers.source import Source
from cabin.readers.tables.layout import Layout, Line, find_layout, guess_id_column, looks_like_alleles
from cabin.readers.text import Progress
from cabin.support.messages import first_few

TABLE_OPTIONS = ("id_column", "label_column", "drop", "missing", "default_missing", "alleles")
_HEAD_ROWS, _HEAD_CELLS = 1000, 300_000
_FRACTION = re.compile(r"[+-]?\d*\.\d*[1-9]\d*")


class TableSource(Source):
    def choose_columns(self, layout: Layout, unwanted: Iterable[int] = ()) -> None:
        """Settle which columns are attributes, and how their cells are read."""
        options, earlier, names = self.options, self.earlier, layout.names
        self._layout, known = layout, set(earlier.get("columns", ()))
        head = list(zip(*(cells for cells in layout.body if len(cells) == layout.width), strict=True))
        cells = {place: list(head[place]) if head else [] for place in range(layout.width)}

        def place_of(option: str, given: Column | None) -> int | None:
            if given is None or given is False:
                return names.index(earlier[option]) if given is None and earlier.get(option) in names else None
            return self._place(given)

        self._id, self._label = place_of("id_column", options.id_column), place_of("label_column", options.label_column)
        dropped = {*map(self._place, options.drop), *unwanted} - {self._id, self._label}
        dropped |= {place for place, name in enumerate(names) if name in earlier.get("drop", ())}
        # A separator at the end of each line, or a spreadsheet's unused columns.
        nameless = [at for at in cells if re.fullmatch(r"(\.\d+)?", names[at]) and layout.has_header]
        self._unused = [at for at in nameless if not any(map(str.strip, cells[at]))]
        left_out = {self._label, *dropped, *self._unused}
        cells = {at: column for at, column in cells.items() if at not in left_out}
        if self._id is None and options.id_column is None:
            open_to_guess = {at: column for at, column in cells.items() if options.transpose or names[at] not in known}
            self._id = guess_id_column(names, open_to_guess) if len(cells) > 1 else None
            guess = "no id column (or name one with --id-column)"
            if self._id is not None:
                guess = f"that column {names[self._id] or self._id!r} holds row names (or say --no-id-column)"
            self.note(f"guessed {guess}")
        self._kept = [at for at in cells if at != self._id]
        if not self._kept:
            raise ReadError(self.path, "no column is left to compare. Check --separator, --drop and --id-column.")

        self._alleles = earlier.get("alleles") if options.alleles is None else options.alleles
        if self._alleles is None:
            self._alleles = looks_like_alleles([cells[at] for at in self._kept])
        defaults = options.default_missing and earlier.get("default_missing", True)
        missing = list(dict.fromkeys([*earlier.get("missing", ()), *options.missing]))
        self.reading = {
            "id_column": None if self._id is None else names[self._id],
            "label_column": None if self._label is None else names[self._label],
            "drop": [names[at] for at in sorted(dropped)],
            "missing": missing,
            "default_missing": defaults,
            "alleles": self._alleles,
            "columns": [names[at] for at in self._kept],
        }
        self.codes = codes_of(self.reading)
        if measured := [
            names[at] for at in self._kept if sum(bool(_FRACTION.fullmatch(c)) for c in set(cells[at])) > 20
        ]:
            self.note(f"each fractional value in {', '.join(measured[:5])} is its own category: --drop measurements")

    def texts(self) -> dict[int, str]:
        # Of several spellings, the shortest.
        return {self.codes[cell]: tidy(cell) for cell in sorted(self.codes, key=len, reverse=True)}

    def _place(self, column: Column) -> int:
        names = self._layout.names
        if isinstance(column, str) and tidy(column) in names:
            return names.index(tidy(column))
        if re.fullmatch(r"-?[0-9]{1,9}", str(column)) and -len(names) <= int(column) < len(names):
            return int(column) % len(names)
        shown = first_few(names, 12)
        raise ReadError(self.path, f"there is no column {column!r}. Give a position from 0, or one of: {shown}")

    @abstractmethod
    def stored_batches(self, progress: Progress | None) -> Iterator[Dataset]: ...

    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        for batch in self.turned(self.stored_batches(progress)):
            if self.options.transpose and batch.column_names:
                batch.column_names[:] = distinct_names(batch.column_names)
            yield batch
        if self.codes.allele_marks_met:
            self.note(
                "allele profiles: failed calls such as LNF are missing, and INF-n is allele n (or say --no-alleles)"
            )
        if self.codes.missing_met:
            self.note(f"read as missing: {', '.join(token or 'blank' for token in sorted(self.codes.missing_met))}")

    def batch(self, codes: np.ndarray, ids: list[str] | None, labels: list[str] | None) -> Dataset:
        return Dataset(
            sp.csr_matrix(codes),
            None if ids is None else list(map(str.strip, ids)),
            self.reading["columns"] if self._layout.has_header or not self.options.transpose else None,
            None if labels is None else np.array(list(map(Codes.spelling, labels)), object),
            is_table=True,
        )


class GridSource(TableSource):
    """A table of text cells, whose header has to be found."""

    @abstractmethod
    def lines(self, progress: Progress | None) -> Iterator[Line]: ...

    def _filled_lines(self, progress: Progress | None) -> Iterator[Line]:
        for line, cells in self.lines(progress):
            if any(map(str.strip, cells)):
                yield line, cells
            elif len(cells) > 1:
                self.note("passed over rows in which every cell is blank")

    def find_table(self) -> None:
        head, n_cells = [], 0
        for line in itertools.islice(self._filled_lines(None), _HEAD_ROWS):
            head.append(line)
            if (n_cells := n_cells + len(line[1])) > _HEAD_CELLS and len(head) > 20:
                break
        if not head:
            raise ReadError(self.path, "the file is empty.")
        self.choose_columns(find_layout(self.path, head, self.options, self.earlier.get("columns", ()), self.notes))

    def _checked_rows(self, progress: Progress | None) -> Iterator[list[str]]:
        width = self._layout.width
        for line, cells in itertools.islice(self._filled_lines(progress), self._layout.n_leading, None):
            if len(cells) != width:
                problem = f"it has {len(cells):,} fields where the table has {width:,}."
                raise ReadError(self.path, f"{problem} The file is ragged or cut short here: correct the line.", line)
            if self._unused and any(cells[at].strip() for at in self._unused):
                raise ReadError(self.path, "it has a value in a column with no heading. Name that column.", line)
            if cells[0] in ("Total", "TOTAL", "Totals") or cells[0].startswith("# "):
                self.note("a row that starts like a total or a comment is read as data: remove it if it is not")
            yield cells

    def stored_batches(self, progress: Progress | None) -> Iterator[Dataset]:
        rows, kept = self._checked_rows(progress), self._kept
        pick = itemgetter(slice(kept[0], kept[-1] + 1)) if kept[-1] - kept[0] < len(kept) else itemgetter(*kept)
        # Cells are Python strings until they are coded, so these batches are small.
        size = min(max(1, source.BATCH_VALUES // 4 // self._layout.width), source.BATCH_ROWS)
        while block := list(itertools.islice(rows, size)):
            cells = itertools.chain.from_iterable(map(pick, block))
            codes = np.fromiter(map(self.codes.__getitem__, cells), np.int64, len(block) * len(kept))
            ids, labels = (None if at is None else [row[at] for row in block] for at in (self._id, self._label))
            yield self.batch(codes.reshape(len(block), -1), ids, labels)

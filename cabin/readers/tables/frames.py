"""Tables whose cells have types: those of pandas, polars and Arrow, and lists of dicts. They are read as files are."""

from abc import abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cabin.columns.cells import Cells
from cabin.columns.coding import TableCoder
from cabin.columns.options import Options
from cabin.data.categories import as_string, distinct_names
from cabin.data.dataset import Dataset
from cabin.data.reading import Column, Reading
from cabin.readers import reader
from cabin.readers.errors import ReadError
from cabin.readers.tables.layout import Layout
from cabin.readers.tables.reader import TABLE_OPTIONS, TableReader, head_rows
from cabin.readers.tables.typed import LISTS, Numbered, of_arrow, of_series, texts_of
from cabin.support.options import option
from cabin.support.progress import Progress

_INDEX = "the pandas index"


def _only_numbers_rows(name: Any, start: int, step: int) -> bool:
    """Say whether a pandas RangeIndex is the default one. Evenly spaced ids are stored in the same form."""
    return name is None and (start, step) == (0, 1)


class TypedReader(TableReader):
    takes = TABLE_OPTIONS
    # Names that are kept beside the columns.
    _index: Sequence[Any] | None = None

    @abstractmethod
    def _blocks(self, size: int, progress: Progress | None) -> Iterator[tuple[int, Sequence[Any]]]:
        """Yield the number of rows in a run, and its columns. A run has at most ``size`` rows."""

    @abstractmethod
    def _numbered(self, values: Any, column: Column | None) -> Numbered: ...

    def _cells(self, n_rows: int, columns: Sequence[Any], wanted: Collection[int]) -> Cells:
        blank: Numbered = (np.zeros(n_rows, np.int32), [""])
        kinds = self.reading.kinds or self.earlier.kinds
        is_wanted = set(wanted)
        numbered = (
            self._numbered(columns[at], kinds.get(name)) if at in is_wanted else blank
            for at, name in enumerate(self._names)
        )
        return Cells.of_columns(list(numbered))

    def _begin(self, headings: list[Any], declared: dict[int, Column], index: str | None) -> None:
        if not headings:
            raise ReadError(self.path, "it has no columns.")
        self._names = distinct_names(headings)
        size = head_rows(len(headings))
        self._first: list[Cells] = []
        for n_rows, columns in self._blocks(size, None):
            self._first.append(self._cells(n_rows, columns, range(len(headings))))
            if sum(map(len, self._first)) >= size:
                break
        body = [cells.row(number) for cells in self._first for number in range(len(cells))][:size]
        # pandas gives a name to a blank heading.
        as_written = ["" if name.startswith("Unnamed: ") else name for name in self._names]
        self._is_short = len(body) < size
        self.begin(Layout(0, len(headings), self._names, True, body, as_written), not self._is_short, declared, index)

    def names_beside(self, first_row: int, n_rows: int) -> list[str] | None:
        if self._index is None or self.options.id_column is False:
            return None
        return list(map(as_string, self._index[first_row : first_row + n_rows]))

    def runs(self, progress: Progress | None, wanted: Collection[int]) -> Iterator[Cells]:
        if self._is_short:
            return iter(self._first)
        size = min(max(1, reader.BATCH_VALUES // len(self._names)), reader.BATCH_ROWS)
        return (self._cells(n_rows, columns, wanted) for n_rows, columns in self._blocks(size, progress))


class ArrowReader(TypedReader):
    def _numbered(self, values: Any, column: Column | None) -> Numbered:
        return of_arrow(values, self.earlier.lists, column)

    def begin_with_schema(self, schema: Any, names: list[str], n_rows: int | None) -> None:
        """An index that pandas has saved is not data. It names the rows, unless it only numbers them."""
        import pyarrow

        declared: dict[int, Column] = {}
        heading = None
        for index in (schema.pandas_metadata or {}).get("index_columns", []):
            if isinstance(index, str) and index in schema.names:
                is_number = index.startswith("__") and pyarrow.types.is_integer(schema.field(index).type)
                has_names = any(column.kind == "name" for column in declared.values())
                declared[schema.names.index(index)] = Column("ignored" if is_number or has_names else "name", _INDEX)
            elif isinstance(index, dict) and all(isinstance(index.get(key), int) for key in ("start", "stop", "step")):
                # Of evenly spaced ids, only the ends and the step are stored.
                ids = range(index["start"], index["stop"], index["step"] or 1)
                if len(ids) == n_rows and not _only_numbers_rows(index.get("name"), ids.start, ids.step):
                    self._index = ids
                    heading = index.get("name")
        self._begin(list(names), declared, heading)


class _InMemory(TypedReader):
    # Whoever holds a table may well have given two rows one name on purpose, as ``pandas.concat`` does.
    checks_names = False

    def __init__(self, table: Any, options: Options, earlier: Reading) -> None:
        self._table = table
        super().__init__(Path("The table"), options, earlier)

    @property
    def if_it_is_data(self) -> str:
        return (
            " If each of its rows is a sample after all, pass it through cabin.read with "
            + option("columns", "*")
            + "."
        )

    def no_rows(self) -> Dataset:
        """An empty selection or partition is no fault."""
        coder = TableCoder(self.reading)
        matrix = coder.matrix(Cells(np.empty((len(self._names), 0), np.int32), []))
        return Dataset(matrix, None, None if self.reading.split else coder.attributes, is_table=not self.reading.split)

    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        self.checks_names = any(column.kind == "name" for column in self.reading.kinds.values())
        if name := self.guessed_names:
            self.change(f"took {name} for the rows' names, and did not compare it", warns=True)
        return super().batches(progress)


class ArrowTable(_InMemory, ArrowReader):
    """It takes whatever offers Arrow's stream, as polars does."""

    def open(self) -> None:
        import pyarrow

        table = self._table
        if hasattr(table, "with_columns"):
            # polars has integers of 128 bits, which Arrow lacks.
            table = table.with_columns(column.cast(str) for column in table if "Int128" in str(column.dtype))
        self._table = pyarrow.table(table)
        self.begin_with_schema(self._table.schema, self._table.column_names, len(self._table))

    def _blocks(self, size: int, progress: Progress | None) -> Iterator[tuple[int, Sequence[Any]]]:
        for start in range(0, len(self._table), size):
            block = self._table.slice(start, size)
            yield len(block), [column.combine_chunks() for column in block.columns]


class PandasTable(_InMemory):
    def open(self) -> None:
        frame = self._table
        index = self._table.index
        is_numbered = type(index).__name__ == "RangeIndex" and _only_numbers_rows(index.name, index.start, index.step)
        self._index = None if is_numbered else index
        # Whole numbers with no heading are what is left after a selection, and a column of ids names the rows better.
        is_named = index.name is not None or index.dtype.kind not in "iu"
        ordered = {at: kind for at, kind in enumerate(frame.dtypes) if getattr(kind, "ordered", False)}
        declared = {
            at: Column("category", "declared ordered", values=tuple(map(as_string, kind.categories)))
            for at, kind in ordered.items()
        }
        self._is_uniform = (
            len(set(frame.dtypes)) == 1
            and isinstance(frame.dtypes.iloc[0], np.dtype)
            and frame.dtypes.iloc[0].kind in "biuf"
        )
        self._begin(list(frame.columns), declared, as_string(index.name) if is_named else None)

    def _blocks(self, size: int, progress: Progress | None) -> Iterator[tuple[int, Sequence[Any]]]:
        for start in range(0, len(self._table), size):
            block = self._table.iloc[start : start + size]
            yield len(block), block.to_numpy().T if self._is_uniform else [series for _, series in block.items()]

    def _numbered(self, values: Any, column: Column | None) -> Numbered:
        return of_series(values, self.earlier.lists, column)

    def _cells(self, n_rows: int, columns: Sequence[Any], wanted: Collection[int]) -> Cells:
        if not self._is_uniform:
            return super()._cells(n_rows, columns, wanted)
        import pandas as pd

        # Thousands of columns of numbers are quicker taken as one.
        numbers, texts = self._numbered(pd.Series(np.ravel(columns)), None)
        return Cells(numbers.astype(np.int32).reshape(-1, n_rows), texts)


class Records(_InMemory):
    """A list of dicts, one dict, or a dict of columns."""

    def open(self) -> None:
        given = self._table
        if isinstance(given, Mapping) and not self._is_one_row(given):
            self._columns = list(map(list, given.values()))
            headings = list(given)
        else:
            rows = [given] if isinstance(given, Mapping) else given
            headings = list(dict.fromkeys(key for row in rows for key in row))
            self._columns = [[row.get(key) for row in rows] for key in headings]
        if len(set(map(len, self._columns))) > 1:
            raise ReadError(self.path, "its columns differ in length.")
        self._begin(headings, {}, None)

    def _is_one_row(self, given: Mapping[Any, Any]) -> bool:
        if not all(isinstance(value, LISTS) or hasattr(value, "iloc") for value in given.values()):
            return True
        are_sets = all(self.earlier.kinds.get(name, Column("")).kind == "set" for name in given)
        return are_sets and not any(isinstance(item, LISTS) for value in given.values() for item in value)

    def _blocks(self, size: int, progress: Progress | None) -> Iterator[tuple[int, Sequence[Any]]]:
        for start in range(0, len(self._columns[0]), size):
            columns = [values[start : start + size] for values in self._columns]
            yield len(columns[0]), columns

    def _numbered(self, values: Any, column: Column | None) -> Numbered:
        return np.arange(len(values)), texts_of(values, self.earlier.lists, column)

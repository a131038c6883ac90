"""Parquet files, and folders of them."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pandas as pd
import pyarrow
import pyarrow.compute
import pyarrow.parquet

from cabin.data.categories import as_string, distinct_names, frame_codes
from cabin.data.conversion import only_numbers_rows
from cabin.data.dataset import Dataset
from cabin.readers import reader
from cabin.readers.detection import parquet_parts
from cabin.readers.errors import ReadError
from cabin.readers.tables.layout import Layout
from cabin.readers.tables.reader import HEAD_ROWS, TABLE_OPTIONS, TableReader
from cabin.support.messages import first_few
from cabin.support.progress import Progress

_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def _texts(column: pyarrow.Array) -> list[str]:
    return list(map(as_string, column.to_pylist()))


def _spaced_ids(indexes: list[Any], n_rows: int) -> range | None:
    """Evenly spaced ids, of which pandas stores only the ends and the step."""
    for index in indexes:
        if isinstance(index, dict) and all(isinstance(index.get(key), int) for key in ("start", "stop", "step")):
            ids = range(index["start"], index["stop"], index["step"] or 1)
            if len(ids) == n_rows and not only_numbers_rows(index.get("name"), ids.start, ids.step):
                return ids
    return None


def _partition_of(part: Path, folder: Path) -> dict[str, str]:
    """The values that folders named key=value stand for."""
    pairs = [unquote(name, errors="backslashreplace").partition("=") for name in part.relative_to(folder).parts[:-1]]
    return {key: "" if value == _NO_PARTITION else value for key, found, value in pairs if found}


def _text_of_time(column: pyarrow.Array, row: int) -> str | None:
    try:
        return as_string(column[row].as_py()) if column[row].is_valid else None
    except (OverflowError, ValueError):
        return column.slice(row, 1).to_string().strip("[]\n ")


def _is_beyond_python(column: pyarrow.Array) -> bool:
    """Python's dates end with the year 9999."""
    if not any(kind in str(column.type) for kind in ("date32", "date64", "timestamp", "duration")):
        return False
    try:
        if pyarrow.types.is_date(column.type) or pyarrow.types.is_timestamp(column.type):
            pyarrow.compute.min_max(column).as_py()
        else:
            column.to_pylist()
    except (OverflowError, ValueError):
        return True
    return False


def _with_odd_times_as_text(block: pyarrow.RecordBatch) -> pyarrow.RecordBatch:
    """Python's times of day end at microseconds. A time or a date that it can hold is spelled as it spells it."""
    columns = block.columns
    for position, column in enumerate(columns):
        if column.type == pyarrow.time64("ns"):
            texts = pyarrow.compute.replace_substring_regex(column.cast(pyarrow.string()), r"\.0{9}$", "")
            columns[position] = pyarrow.compute.replace_substring_regex(texts, r"(\.\d{6})000$", r"\1")
        elif _is_beyond_python(column):
            columns[position] = pyarrow.array([_text_of_time(column, row) for row in range(len(column))], "string")
    return pyarrow.RecordBatch.from_arrays(columns, block.schema.names)


class Parquet(TableReader):
    takes = TABLE_OPTIONS

    @contextmanager
    def _opened(self, part: Path) -> Iterator[pyarrow.parquet.ParquetFile]:
        try:
            with pyarrow.parquet.ParquetFile(part, page_checksum_verification=True) as file:
                yield file
        except (pyarrow.ArrowException, OSError, UnicodeError) as error:
            raise ReadError(part, f"the Parquet file is cut short or corrupt ({error}). Copy it again.") from None

    def _blocks(self, size: int, progress: Progress | None = None) -> Iterator[list[pyarrow.Array]]:
        """The columns of each run of rows, in the order of the first part's."""
        for number, part in enumerate(self._parts):
            with self._opened(part) as file:
                names, added = self._names_in(part, file)
                if sorted(names) != sorted(self._names):
                    odd = first_few(sorted(set(names) ^ set(self._names)))
                    raise ReadError(part, f"it differs from {self._parts[0]} in the columns {odd}. Name one table.")
                positions, n_read = {name: position for position, name in enumerate(names)}, 0
                for block in map(_with_odd_times_as_text, file.iter_batches(size)):
                    columns = [*block.columns, *(pyarrow.repeat(value, len(block)) for value in added)]
                    yield [columns[positions[name]] for name in self._names]
                    n_read += len(block)
                    if progress:
                        progress((number + n_read / file.metadata.num_rows) / len(self._parts))

    def _names_in(self, part: Path, file: pyarrow.parquet.ParquetFile) -> tuple[list[str], list[str]]:
        """The names of a part's columns, and the values of those that only its folders give."""
        own = file.schema_arrow.names
        added = {key: value for key, value in _partition_of(part, self.path).items() if key not in own}
        return distinct_names([*own, *added]), list(added.values())

    def open(self) -> None:
        self._parts = parquet_parts(self.path) if self.path.is_dir() else [self.path]
        if not self._parts:
            raise ReadError(self.path, "the folder holds no Parquet file. Name a file instead.")
        self.note(f"Parquet table in {len(self._parts):,} files" if self.path.is_dir() else "Parquet table")
        with self._opened(self._parts[0]) as file:
            self._names = names = self._names_in(self._parts[0], file)[0]
            types, n_rows = file.schema_arrow, file.metadata.num_rows
            indexes = (types.pandas_metadata or {}).get("index_columns", [])
        self._size = min(max(1, reader.BATCH_VALUES // max(len(names), 1)), reader.BATCH_ROWS)
        n_wanted = min(self._size, HEAD_ROWS)
        body = list(itertools.islice(self.rows_of_cells(None), n_wanted))
        # An index that pandas saved is not data. It names the rows, unless it only numbers them.
        stored = [name for name in indexes if name in types.names]
        naming = [n for n in stored if not (n.startswith("__") and pyarrow.types.is_integer(types.field(n).type))]
        if naming and self.options.id_column is None:
            self.earlier = copy(self.earlier)
            self.earlier.id_column = naming[0]
            self.note("the pandas index holds row names")
        self.choose_columns(Layout(0, len(names), names, True, body), map(names.index, stored))
        self._spaced_ids = _spaced_ids(indexes, n_rows) if len(self._parts) == 1 else None
        if self._spaced_ids is not None and self.columns.id is None and self.options.id_column is not False:
            self.notes[:] = [note for note in self.notes if not note.startswith("guessed no id column")]
            self.note("the pandas index holds row names")
        else:
            self._spaced_ids = None

    def rows_of_cells(self, progress: Progress | None) -> Iterator[list[str]]:
        blocks = self._blocks(min(self._size, HEAD_ROWS), progress)
        return (list(row) for columns in blocks for row in zip(*map(_texts, columns), strict=True))

    def stored_batches(self, progress: Progress | None) -> Iterator[Dataset]:
        n_read = 0
        for block in self._blocks(self._size, progress):
            # As objects, integers with blanks among them are not rounded to floats.
            columns = {self._names[at]: block[at].to_pandas(integer_object_nulls=True) for at in self.columns.kept}
            ids, labels = (None if at is None else _texts(block[at]) for at in (self.columns.id, self.columns.label))
            if self._spaced_ids is not None:
                ids = list(map(str, self._spaced_ids[n_read : n_read + len(block[0])]))
            n_read += len(block[0])
            yield self.batch(frame_codes(pd.DataFrame(columns), self.codes), ids, labels)

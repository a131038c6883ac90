"""Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd
import pyarrow
import pyarrow.parquet

from cabin.data.categories import as_string, distinct_names, frame_codes
from cabin.data.conversion import only_numbers_rows
from cabin.data.dataset import Dataset
from cabin.readers import source
from cabin.readers.errors import ReadError
from cabin.readers.tables.layout import Layout
from cabin.readers.tables.source import TABLE_OPTIONS, TableSource
from cabin.readers.text import Progress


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


class Parquet(TableSource):
    takes = TABLE_OPTIONS

    @contextmanager
    def _opened(self) -> Iterator[pyarrow.parquet.ParquetFile]:
        try:
            with pyarrow.parquet.ParquetFile(self.path, page_checksum_verification=True) as file:
                yield file
        except (pyarrow.ArrowException, OSError, UnicodeError) as error:
            raise ReadError(self.path, f"the Parquet file is cut short or corrupt ({error}). Copy it again.") from None

    def open(self) -> None:
        self.note("Parquet table")
        with self._opened() as file:
            names = distinct_names(file.schema_arrow.names)
            self._size = min(max(1, source.BATCH_VALUES // max(len(names), 1)), source.BATCH_ROWS)
            head = next(file.iter_batches(min(self._size, 1000)), None)
            body = [list(row) for row in zip(*map(_texts, head.columns), strict=True)] if head else []
            indexes = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
            # An index that pandas saved is not data. It names the rows, unless it only numbers them.
            stored = [name for name in indexes if name in names]
            types, n_rows = file.schema_arrow, file.metadata.num_rows
            naming = [n for n in stored if not (n.startswith("__") and pyarrow.types.is_integer(types.field(n).type))]
        if naming and self.options.id_column is None:
            self.earlier = {**self.earlier, "id_column": naming[0]}
            self.note("the pandas index holds row names")
        self.choose_columns(Layout(0, len(names), names, True, body), map(names.index, stored))
        self._spaced_ids = _spaced_ids(indexes, n_rows)
        if self._spaced_ids is not None and self._id is None and self.options.id_column is not False:
            self.notes[:] = [note for note in self.notes if not note.startswith("guessed no id column")]
            self.note("the pandas index holds row names")
        else:
            self._spaced_ids = None

    def stored_batches(self, progress: Progress | None) -> Iterator[Dataset]:
        with self._opened() as file:
            n_read = 0
            for block in file.iter_batches(self._size):
                # As objects, integers with blanks among them are not rounded to floats.
                columns = {self._layout.names[at]: block[at].to_pandas(integer_object_nulls=True) for at in self._kept}
                ids, labels = (None if at is None else _texts(block[at]) for at in (self._id, self._label))
                if self._spaced_ids is not None:
                    ids = list(map(str, self._spaced_ids[n_read : n_read + len(block)]))
                n_read += len(block)
                yield self.batch(frame_codes(pd.DataFrame(columns), self.codes), ids, labels)
                if progress:
                    progress(n_read / file.metadata.num_rows)

"""Parquet files, and folders of them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow
import pyarrow.parquet

from cabin.data.categories import distinct_names
from cabin.readers.detection import parquet_parts
from cabin.readers.errors import ReadError
from cabin.readers.tables.frames import ArrowReader
from cabin.support.messages import first_few
from cabin.support.progress import Progress

_NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def _partition_of(part: Path, folder: Path) -> dict[str, str]:
    """The values that folders named key=value stand for."""
    pairs = [unquote(name, errors="backslashreplace").partition("=") for name in part.relative_to(folder).parts[:-1]]
    return {key: "" if value == _NO_PARTITION else value for key, found, value in pairs if found}


class Parquet(ArrowReader):
    @contextmanager
    def _opened(self, part: Path) -> Iterator[pyarrow.parquet.ParquetFile]:
        try:
            with pyarrow.parquet.ParquetFile(part, page_checksum_verification=True) as file:
                yield file
        except (pyarrow.ArrowException, OSError, UnicodeError) as error:
            raise ReadError(part, f"the Parquet file is cut short or corrupt ({error}). Copy it again.") from None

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
            names = self._names_in(self._parts[0], file)[0]
            schema = file.schema_arrow
            n_rows = file.metadata.num_rows
        self.begin_with_schema(schema, names, n_rows if len(self._parts) == 1 else None)

    def _blocks(self, size: int, progress: Progress | None) -> Iterator[tuple[int, Sequence[Any]]]:
        for number, part in enumerate(self._parts):
            with self._opened(part) as file:
                names, added = self._names_in(part, file)
                if sorted(names) != sorted(self._names):
                    odd = first_few(sorted(set(names) ^ set(self._names)))
                    raise ReadError(part, f"it differs from {self._parts[0]} in the columns {odd}. Name one table.")
                positions = {name: position for position, name in enumerate(names)}
                n_read = 0
                for block in file.iter_batches(size):
                    columns = [*block.columns, *(pyarrow.repeat(value, len(block)) for value in added)]
                    yield len(block), [columns[positions[name]] for name in self._names]
                    n_read += len(block)
                    if progress:
                        progress((number + n_read / file.metadata.num_rows) / len(self._parts))

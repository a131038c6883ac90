"""Write a result in the format that its file's name says."""

import re
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from cabin.cli.formatting import Block, Named, lines_of, number_cells, quoted
from cabin.cli.output import destination, format_of, free_bytes, is_gzip, is_stream
from cabin.data.categories import distinct_names
from cabin.support.messages import first_few, printable, tell

_NOT_IN_PHYLIP = re.compile(r"[\s():;,\[\]']")
_STRICT_WIDTH = 10
_SHEET_ROWS = 2**20
_SHEET_COLUMNS = 2**14
_CELLS_A_ROW_GROUP = 2**25
# A line of a list has two names beside its distance.
_MOST_BYTES_A_DISTANCE = 200


class Table(ABC):
    def __init__(self, path: Path | None, header: Sequence[str], n_lines: int | None, decimals: int) -> None:
        """``n_lines`` is None if it is not known beforehand."""
        self.path = path
        self._may_reach_terminal = is_stream(path)
        self._header = header
        self._n_lines = n_lines
        self._decimals = decimals

    @abstractmethod
    def encode(self, block: Block) -> Any:
        """Do as much of the work on a block as can be done without the file."""

    @abstractmethod
    def _write(self, file: BinaryIO, parts: Iterable[Any]) -> None: ...

    def _bytes_of(self, block: Block) -> int:
        """Estimate the room that a block takes in the file. The binary formats pack about as well as gzip does."""
        return len(zlib.compress(np.ascontiguousarray(block[-1]).data, 3))

    def require_room(self, sample: Iterable[Block], n_distances: int) -> None:
        """Refuse to start on so many distances if the disk cannot hold them. The sample is used only in doubt."""
        free = free_bytes(self.path)
        if n_distances * _MOST_BYTES_A_DISTANCE <= free:
            return
        blocks = list(sample)
        needed = (
            n_distances * sum(map(self._bytes_of, blocks)) / max(sum(np.asarray(block[-1]).size for block in blocks), 1)
        )
        if needed > free:
            raise ValueError(
                f"The {n_distances:,} distances would take about {needed / 1e9:,.1f} GB, and the disk has "
                f"{free / 1e9:,.1f} GB free. List only the close pairs with --max-distance, or write to another disk."
            )

    def write(self, blocks: Iterable[Block]) -> None:
        with destination(self.path) as file:
            self._write(file, map(self.encode, blocks))


class _Plain(Table):
    """Its blocks are encoded as the very bytes of the file."""

    def _bytes_of(self, block: Block) -> int:
        encoded = self.encode(block).tobytes()
        return len(zlib.compress(encoded, 3) if self.path and is_gzip(self.path) else encoded)


class _Tabbed(_Plain):
    _separator = "\t"

    def _spell(self, name: str) -> str:
        return quoted(name, self._separator)

    def _shown(self, name: str) -> str:
        return self._spell(printable(name) if self._may_reach_terminal else name)

    def _first_line(self) -> str:
        return self._separator.join(map(self._shown, self._header))

    def encode(self, block: Block) -> np.ndarray:
        columns = [
            column.names.cells(column.rows, self._separator, self._shown)
            if isinstance(column, Named)
            else number_cells(column, self._decimals, self._separator)
            for column in block
        ]
        return lines_of(columns)

    def _write(self, file: BinaryIO, parts: Iterable[Any]) -> None:
        file.write(f"{self._first_line()}\n".encode(errors="backslashreplace"))
        for part in parts:
            file.write(part.data)


class _Csv(_Tabbed):
    _separator = ","


class Phylip(_Tabbed):
    """The square matrix. Names are padded to ten characters, and never cut."""

    _separator = " "

    def _spell(self, name: str) -> str:
        """What would end a name here, or in a tree, becomes _."""
        plain = _NOT_IN_PHYLIP.sub("_", name) or "_"
        return plain + " " * (_STRICT_WIDTH - len(plain.encode(errors="backslashreplace")))

    def _first_line(self) -> str:
        names = [self._spell(name) for name in self._header[1:]]
        if len(set(names)) < len(set(self._header[1:])):
            raise ValueError("Some rows would get one name in PHYLIP, where blanks and ():;,[]' become _. Rename them.")
        if long := [name for name in names if len(name.encode(errors="backslashreplace")) > _STRICT_WIDTH]:
            tell(
                f"Some names are longer than strict PHYLIP's ten characters: {first_few(long, 3)}. They are not cut, "
                "so the program that reads this must take relaxed PHYLIP."
            )
        return str(len(names))


class _Array(_Plain):
    """The numbers of a matrix, without its names."""

    def encode(self, block: Block) -> Any:
        return block[1]

    def _write(self, file: BinaryIO, parts: Iterable[Any]) -> None:
        for number, part in enumerate(parts):
            if not number:
                shape = (self._n_lines, part.shape[1])
                described = {"descr": part.dtype.str, "fortran_order": False, "shape": shape}
                np.lib.format.write_array_header_1_0(file, described)
            file.write(np.ascontiguousarray(part).data)


def _plain_columns(block: Block) -> list[np.ndarray]:
    """Rows without names keep their numbers, as in a DataFrame."""
    columns = []
    for column in block:
        if not isinstance(column, Named):
            columns += list(column.T) if column.ndim == 2 else [column]
        elif (names := column.names.names) is None:
            columns.append(column.rows.astype(np.int64))
        else:
            texts = (str(names[row]).encode(errors="backslashreplace").decode() for row in column.rows.tolist())
            columns.append(np.fromiter(texts, object))
    return columns


class _Parquet(Table):
    def encode(self, block: Block) -> Any:
        import pyarrow as pa

        arrays = [pa.array(column, pa.string() if column.dtype == object else None) for column in _plain_columns(block)]
        return pa.table(arrays, distinct_names([self._header[0] or "row", *map(printable, self._header[1:])]))

    def _write(self, file: BinaryIO, parts: Iterable[Any]) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        parts = iter(parts)
        waiting = [next(parts)]
        n_lines = len(waiting[0])
        with pq.ParquetWriter(file, waiting[0].schema) as writer:
            for part in parts:
                # Each row group describes every column anew, so small ones would be mostly description.
                if n_lines * part.num_columns >= _CELLS_A_ROW_GROUP:
                    writer.write_table(pa.concat_tables(waiting))
                    waiting = []
                    n_lines = 0
                waiting.append(part)
                n_lines += len(part)
            writer.write_table(pa.concat_tables(waiting))


class _Workbook(Table):
    def __init__(self, path: Path | None, header: Sequence[str], n_lines: int | None, decimals: int) -> None:
        super().__init__(path, header, n_lines, decimals)
        self._require_room(n_lines or 0)

    def _require_room(self, n_lines: int) -> None:
        if n_lines >= _SHEET_ROWS or len(self._header) > _SHEET_COLUMNS:
            raise ValueError(
                f"The result is too large for {self.path}: a sheet has {_SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} "
                "columns. Name a .parquet or a .csv file."
            )

    def encode(self, block: Block) -> list[list[Any]]:
        columns = []
        for column in _plain_columns(block):
            if column.dtype.kind == "f":
                column = np.where(np.isnan(column), np.array(None), column.astype(float).round(self._decimals))
            columns.append(column.tolist())
        return columns

    def _write(self, file: BinaryIO, parts: Iterable[Any]) -> None:
        from openpyxl import Workbook
        from openpyxl.cell import WriteOnlyCell

        book = Workbook(write_only=True)
        sheet = book.create_sheet("cabin")

        def as_cell(value: Any) -> Any:
            if not isinstance(value, str):
                return value
            cell = WriteOnlyCell(sheet, printable(value).encode(errors="backslashreplace").decode())
            # Left to itself, the library takes =A1 for a formula and #N/A for an error.
            cell.data_type = "s"
            return cell

        try:
            sheet.append(list(map(as_cell, self._header)))
            n_lines = 0
            for columns in parts:
                n_lines += len(columns[0])
                self._require_room(n_lines)
                for line in zip(*columns, strict=True):
                    sheet.append(list(map(as_cell, line)))
        finally:
            sheet.close()
        book.save(file)


_TABLES: dict[str, type[Table]] = {"csv": _Csv, "parquet": _Parquet, "xlsx": _Workbook, "npy": _Array, "phylip": Phylip}


def table_for(path: Path | None, header: Sequence[str], n_lines: int | None, decimals: int = 2) -> Table:
    return _TABLES.get(format_of(path) or "", _Tabbed)(path, header, n_lines, decimals)

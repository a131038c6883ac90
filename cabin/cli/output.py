"""Results, on standard output or in a file that is either whole or untouched."""

import re
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from cabin.cli import formatting
from cabin.data.dataset import Dataset
from cabin.sketches.sketches import Sketches
from cabin.support.atomic import atomic_write
from cabin.support.spreadsheets import as_text


def check_targets(arguments: Namespace) -> None:
    """Before any work is done."""
    used = [path.resolve() for path in (arguments.file, arguments.query, arguments.like) if path]
    for path in filter(None, (arguments.output, arguments.plot)):
        if path.resolve() in used:
            raise ValueError(f"{path} is already named in this command, and would be lost. Choose another name.")
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"Cannot write {path}: name a file in a folder that exists.")
        used.append(path.resolve())


def is_stream(path: Path | None) -> bool:
    return path is None or str(path) in ("-", "/dev/stdout") or (path.exists() and not path.is_file())


@contextmanager
def destination(path: Path | None) -> Iterator[BinaryIO]:
    if path is None or str(path) in ("-", "/dev/stdout"):
        yield sys.stdout.buffer
    else:
        # A device or a named pipe must be written to, not replaced.
        with path.open("wb") if is_stream(path) else atomic_write(path) as file:
            yield file


def count_rows(rows: Dataset | Sketches) -> int:
    return len(rows) if isinstance(rows, Sketches) else int(rows.matrix.shape[0])


def names_of(rows: Dataset | Sketches) -> list[str]:
    return list(map(str, range(count_rows(rows))) if rows.row_names is None else rows.row_names)


def name_cells(rows: Dataset | Sketches) -> list[bytes]:
    """Each row's name as one cell of a tab-separated line."""
    cells = (as_text(name) for name in names_of(rows))
    quoted = ('"' + cell.replace('"', '""') + '"' if re.search(r'[\t\r\n"]', cell) else cell for cell in cells)
    return [cell.encode(errors="backslashreplace") for cell in quoted]


def tabbed(values: np.ndarray) -> bytes:
    text = np.empty(formatting.MOST_CHARACTERS * len(values), np.uint8)
    return text[: formatting.tabbed_numbers(values, text)].tobytes()


def write_pairs(file: BinaryIO, starts: Iterable[bytes], distances: np.ndarray) -> None:
    """A line for each distance, after the cells that lead to it."""
    file.write(b"".join(b"%b\t%b\n" % line for line in zip(starts, tabbed(distances).split(b"\t")[1:], strict=True)))

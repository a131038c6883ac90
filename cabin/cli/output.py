"""Results, on standard output or in a file that is either whole or untouched."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from cabin.cli import formatting
from cabin.readers.pipes import is_pipe
from cabin.support.atomic import atomic_write


def check_targets(arguments: Namespace) -> None:
    """Before any work is done."""
    used = [path.resolve() for path in (arguments.file, arguments.query, arguments.like) if path and not is_pipe(path)]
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


def tabbed(values: np.ndarray, relative: bool) -> bytes:
    text = np.empty(formatting.MOST_CHARACTERS * len(values), np.uint8)
    return text[: formatting.tabbed_numbers(values, 4 if relative else 2, text)].tobytes()


def pair_lines(starts: Iterable[bytes], distances: np.ndarray, relative: bool) -> bytes:
    """A line for each distance, after the cells that lead to it."""
    return b"".join(
        b"%b\t%b\n" % line for line in zip(starts, tabbed(distances, relative).split(b"\t")[1:], strict=True)
    )

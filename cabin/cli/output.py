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
    inputs = (arguments.file, arguments.query, arguments.like, arguments.previous)
    used = [path.resolve() for path in inputs if path and not is_pipe(path)]
    for path in filter(None, (arguments.output, arguments.plot, arguments.tree)):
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


class PairWriter:
    """Lines of two names and a distance, of which there may be many millions."""

    def __init__(self, names: list[bytes], relative: bool) -> None:
        self._names, self._relative = np.frombuffer(b"".join(names), np.uint8), relative
        self._lengths = np.array([len(name) for name in names], np.int64)
        self._starts = np.cumsum(self._lengths) - self._lengths

    def lines(self, firsts: np.ndarray, seconds: np.ndarray, distances: np.ndarray) -> bytes:
        numbers = np.frombuffer(tabbed(distances, self._relative), np.uint8)
        size = self._lengths[firsts].sum() + self._lengths[seconds].sum() + len(numbers) + 2 * len(firsts)
        text = np.empty(size, np.uint8)
        formatting.join_pairs(self._names, self._starts, self._lengths, firsts, seconds, numbers, text)
        return text.tobytes()

"""Messages on standard error. Results on standard output, or in a file that is either whole or untouched."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from cabin.cli.arguments import INPUTS, as_flag
from cabin.readers.pipes import is_pipe
from cabin.support.atomic import atomic_write
from cabin.support.messages import printable
from cabin.support.options import spelled


def say(message: object, before: str = "") -> None:
    """A text, a warning or an error, with its options spelled as flags."""
    print(printable(before + spelled(message, as_flag)), file=sys.stderr, flush=True)


def check_targets(arguments: Namespace) -> None:
    """Before any work is done."""
    inputs = [getattr(arguments, name) for name in INPUTS]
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

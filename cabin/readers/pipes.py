"""Standard input and pipes. Guessing a layout and sampling both read twice, so a pipe is first copied to a file."""

import contextlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cabin.readers.errors import ReadError

STANDARD_INPUT = "-"


def is_pipe(path: Path) -> bool:
    """A file that is really named - is read as a file."""
    if path.exists():
        return path.is_fifo() or path.is_socket()
    return str(path) == STANDARD_INPUT


def shown_name(path: Path) -> str:
    return "standard input" if str(path) == STANDARD_INPUT else str(path)


def _copy(path: Path, copy: Path) -> None:
    if path.exists():
        stream: Any = path.open("rb")
    elif sys.stdin is None or sys.stdin.isatty():
        raise ReadError(
            shown_name(path), "nothing is piped in. Name a file, or use it as in `zcat x.gz | cabin info -`."
        )
    else:
        stream = contextlib.nullcontext(sys.stdin.buffer)
    with stream as pipe:
        try:
            with copy.open("wb") as file:
                shutil.copyfileobj(pipe, file)
        except OSError as error:
            raise OSError(
                f"Could not copy {shown_name(path)} to {tempfile.gettempdir()}: {error.strerror}. "
                "Set TMPDIR to a folder with more room, or save it to a file first."
            ) from None


@contextmanager
def as_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """The path itself or, for a pipe, a temporary copy of all that it holds. Errors name the pipe."""
    path = Path(path).expanduser()
    if not is_pipe(path):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="cabin-") as folder:
        # The name may tell the format.
        copy = Path(folder, path.name)
        _copy(path, copy)
        try:
            yield copy
        except ValueError as error:
            if str(copy) in str(error):
                error.args = (str(error).replace(str(copy), shown_name(path)),)
            raise

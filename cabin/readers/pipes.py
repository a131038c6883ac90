"""Standard input and pipes. Guessing a layout and sampling both read twice, so a pipe is first copied to a file."""

import contextlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PosixPath, WindowsPath
from typing import Any

from cabin.readers.errors import ReadError

STANDARD_INPUT = "-"


def is_pipe(path: Path) -> bool:
    """A file that is really named - is read as a file."""
    if path.exists():
        return path.is_fifo() or path.is_socket()
    return str(path) == STANDARD_INPUT


class _CopyOfPipe(PosixPath if os.name == "posix" else WindowsPath):  # type: ignore[misc]
    """It opens as the copy, and messages give the pipe's name."""

    pipe_name = ""

    def __fspath__(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return self.pipe_name or super().__str__()


def _copy(path: Path, copy: Path) -> None:
    if path.exists():
        stream: Any = path.open("rb")
    elif sys.stdin is None or sys.stdin.isatty():
        raise ReadError(copy, "nothing is piped in. Name a file, or use it as in `zcat x.gz | cabin info -`.")
    else:
        stream = contextlib.nullcontext(sys.stdin.buffer)
    with stream as pipe:
        try:
            with copy.open("wb") as file:
                shutil.copyfileobj(pipe, file)
        except OSError as error:
            raise OSError(
                f"Could not copy {copy} to {tempfile.gettempdir()}: {error.strerror}. "
                "Set TMPDIR to a folder with more room, or save it to a file first."
            ) from None


@contextmanager
def as_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """The path itself or, for a pipe, a temporary copy of all that it holds."""
    path = (path if isinstance(path, Path) else Path(path)).expanduser()
    if not is_pipe(path):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="cabin-") as folder:
        # The name may tell the format.
        copy = _CopyOfPipe(folder, path.name)
        copy.pipe_name = "standard input" if str(path) == STANDARD_INPUT else str(path)
        _copy(path, copy)
        yield copy

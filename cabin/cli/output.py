"""Messages on standard error. Results on standard output, or in a file that is either whole or untouched."""

import gzip
import math
import os
import shutil
import stat
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from cabin.cli.arguments import INPUTS, as_flag
from cabin.readers.pipes import is_pipe
from cabin.support.atomic import atomic_write, is_same_file
from cabin.support.messages import printable
from cabin.support.options import spelled

_FORMATS = {
    ".tsv": "tsv", ".csv": "csv", ".parquet": "parquet", ".pq": "parquet", ".xlsx": "xlsx", ".npy": "npy",
    ".phy": "phylip", ".phylip": "phylip",
}  # fmt: skip
_TABLES = ("tsv", "csv", "parquet", "xlsx")
# The formats that each command can write. `info`, `sketch` and `index` have their own.
_WRITTEN = {"distances": (*_TABLES, "npy", "phylip"), "nearest": _TABLES, "cluster": _TABLES, "link": _TABLES}
_NEVER_WRITTEN = (
    ".arrow .bz2 .feather .h5 .h5ad .hdf5 .html .json .jsonl .mtx .npz .ods .pdf .pickle .pkl .png .rds .svg .xls "
    ".xlsm .xz .zip .zst"
)


def say(message: object, before: str = "") -> None:
    """A text, a warning or an error, with its options spelled as flags."""
    print(printable(before + spelled(message, as_flag)), file=sys.stderr, flush=True)


def is_gzip(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


def _suffix(path: Path) -> str:
    return (path.with_suffix("") if is_gzip(path) else path).suffix.lower()


def format_of(path: Path | None) -> str | None:
    """It is None if the name does not say."""
    return None if path is None else _FORMATS.get(_suffix(path))


def _check_format(path: Path, command: str) -> None:
    written = _WRITTEN.get(command, ())
    named = format_of(path)
    cannot_pack = command in ("sketch", "index") or named in ("parquet", "xlsx")
    if named not in (None, *written) or _suffix(path) in _NEVER_WRITTEN.split() or (cannot_pack and is_gzip(path)):
        suffixes = [suffix for suffix, name in _FORMATS.items() if name in written]
        own = {"info": ".txt", "sketch": ".cabin", "index": ".index"}.get(command, ", ".join(suffixes))
        raise ValueError(f"`cabin {command}` cannot write what {path.name} says it is. Its endings are: {own}.")


def _is_standard_input(path: Path) -> bool:
    with suppress(OSError, ValueError, AttributeError):
        return path.is_file() and os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()))
    return False


def check_targets(arguments: Namespace) -> None:
    """Refuse what cannot be written, or must not be, before any work is done."""
    inputs = list(filter(None, (getattr(arguments, name) for name in INPUTS)))
    used = [path for path in inputs if not is_pipe(path)]
    for path in filter(None, (arguments.output, arguments.plot, arguments.tree)):
        if any(is_same_file(path, other) for other in used):
            raise ValueError(f"{path} is already named in this command, and would be lost. Choose another name.")
        if any(map(is_pipe, inputs)) and _is_standard_input(path):
            raise ValueError(f"{path} is the standard input of this command, and would be lost. Choose another name.")
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"Cannot write {path}: name a file in a folder that exists.")
        used.append(path)
    if arguments.output:
        _check_format(arguments.output, arguments.command)


def is_stream(path: Path | None) -> bool:
    return path is None or str(path) in ("-", "/dev/stdout") or (path.exists() and not path.is_file())


def free_bytes(path: Path | None) -> float:
    """Give the room on the disk that this output goes to. A pipe or a terminal takes any amount."""
    if path is not None and not is_stream(path):
        return shutil.disk_usage(path.resolve().parent).free
    with suppress(OSError, ValueError, TypeError):
        if stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode):
            return shutil.disk_usage(sys.stdout.fileno()).free
    return math.inf


@contextmanager
def destination(path: Path | None) -> Iterator[BinaryIO]:
    if path is None or str(path) in ("-", "/dev/stdout"):
        yield sys.stdout.buffer
        return
    with ExitStack() as stack:
        # A device or a named pipe must be written to, not replaced.
        file: Any = stack.enter_context(path.open("wb") if is_stream(path) else atomic_write(path))
        if is_gzip(path):
            file = stack.enter_context(gzip.GzipFile("", "wb", compresslevel=3, fileobj=file, mtime=0))
        yield file

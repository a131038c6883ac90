"""Messages on standard error. Results on standard output, or in a file that is either whole or untouched."""

import gzip
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from cabin.cli.arguments import INPUTS, as_flag
from cabin.readers.pipes import is_pipe
from cabin.support.atomic import atomic_write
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


def _is_gzip(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


def _suffix(path: Path) -> str:
    return (path.with_suffix("") if _is_gzip(path) else path).suffix.lower()


def format_of(path: Path | None) -> str | None:
    """It is None if the name does not say."""
    return None if path is None else _FORMATS.get(_suffix(path))


def _check_format(path: Path, command: str) -> None:
    written = _WRITTEN.get(command, ())
    named = format_of(path)
    cannot_pack = command in ("sketch", "index") or named in ("parquet", "xlsx")
    if named not in (None, *written) or _suffix(path) in _NEVER_WRITTEN.split() or (cannot_pack and _is_gzip(path)):
        suffixes = [suffix for suffix, name in _FORMATS.items() if name in written]
        own = {"info": ".txt", "sketch": ".cabin", "index": ".index"}.get(command, ", ".join(suffixes))
        raise ValueError(f"`cabin {command}` cannot write what {path.name} says it is. Its endings are: {own}.")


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
    if arguments.output:
        _check_format(arguments.output, arguments.command)


def is_stream(path: Path | None) -> bool:
    return path is None or str(path) in ("-", "/dev/stdout") or (path.exists() and not path.is_file())


@contextmanager
def destination(path: Path | None) -> Iterator[BinaryIO]:
    if path is None or str(path) in ("-", "/dev/stdout"):
        yield sys.stdout.buffer
        return
    with ExitStack() as stack:
        # A device or a named pipe must be written to, not replaced.
        file: Any = stack.enter_context(path.open("wb") if is_stream(path) else atomic_write(path))
        if _is_gzip(path):
            file = stack.enter_context(gzip.GzipFile("", "wb", compresslevel=3, fileobj=file, mtime=0))
        yield file

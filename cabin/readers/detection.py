"""Tell a file's format."""

import gzip
import itertools
import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

from cabin.readers.errors import ReadError
from cabin.readers.foreign import ZARR, refusal_by_bytes, refusal_by_lines
from cabin.readers.formats import FORMATS, ZIP
from cabin.readers.text import Encoding, numbered_lines
from cabin.support.options import option

_FIRST_LINES = 30
_FIRST_BYTES = 16


def parquet_parts(folder: Path) -> list[Path]:
    """The files of a dataset, without those that Spark and its kin keep beside them."""
    found = []
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "_")):
            continue
        if path.is_dir() and ("=" in path.name or path.name.isdecimal()):
            found += parquet_parts(path)
        elif path.is_file() and (path.suffix in (".parquet", ".parq", ".pq") or _first_bytes(path)[:4] == b"PAR1"):
            found.append(path)
    return found


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_FIRST_BYTES)


def _zipped_format(path: Path) -> str | None:
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        for name, known in FORMATS.items():
            if known.member and any(re.fullmatch(known.member, member) for member in archive.namelist()):
                return name
        raise ReadError(path, "it is a zip archive, or a spreadsheet other than .xlsx. Unpack it, or save it as CSV.")
    return None


def _by_signature(start: bytes) -> str | None:
    return next(
        (name for name, known in FORMATS.items() if known.signature and start.startswith(known.signature)), None
    )


def _binary_format(path: Path) -> str | None:
    start = inner = _first_bytes(path)
    if not start:
        raise ReadError(path, "the file is empty.")
    if start.startswith(b"\x1f\x8b"):
        with suppress(OSError, EOFError, zlib.error), gzip.open(path) as file:
            inner = file.read(_FIRST_BYTES)
        if _by_signature(inner):
            raise ReadError(path, "only text formats are read through gzip. Decompress it first.")
    if problem := refusal_by_bytes(inner):
        raise ReadError(path, problem)
    return _zipped_format(path) if start.startswith(ZIP) else _by_signature(start)


def _first_lines(path: Path) -> list[str]:
    """But for a long run of comments, of which the first is enough."""
    lines = (
        text
        for number, text in numbered_lines(path, Encoding(errors="replace"))
        if number < _FIRST_LINES or text[0] != "%"
    )
    return list(itertools.islice(lines, 2 * _FIRST_LINES))


def detect_format(path: Path) -> str:
    """By the first bytes, then what the first lines declare, then the name, then how those lines look."""
    if path.is_dir():
        if any((path / name).exists() for name in (".zgroup", ".zarray", "zarr.json")):
            raise ReadError(path, ZARR)
        return "parquet" if not any(path.glob("*matrix.mtx*")) and parquet_parts(path) else "10x"
    if binary := _binary_format(path):
        return binary
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    by_name = next((name for name, known in FORMATS.items() if suffix in known.suffixes.split()), None)
    if by_name and FORMATS[by_name].signature:
        return by_name
    lines = _first_lines(path)
    if problem := refusal_by_lines(lines, suffix):
        raise ReadError(path, f"{problem} If it is a table after all, say " + option("format", "csv") + ".")
    for name, known in FORMATS.items():
        if known.declaration and re.search(known.declaration, "\n".join(lines), re.IGNORECASE | re.MULTILINE):
            return name
    texts = (name for name, known in FORMATS.items() if not known.signature)
    return by_name or next((name for name in texts if FORMATS[name].reader_class().recognises(path, lines)), "csv")

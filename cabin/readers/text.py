"""The one place where text files are decompressed, decoded and cut into whole lines."""

import codecs
import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from cabin.readers.encodings import is_of_another_script
from cabin.readers.errors import ReadError
from cabin.support.messages import warn
from cabin.support.progress import Progress

CHUNK_BYTES = 2**22
MAX_LINE_BYTES = 2**28
_BGZIP_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # UTF-16 without a mark shows as a zero in every other byte.
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        high, low = start[offset:200:2], start[1 - offset : 200 : 2]
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _decompressed(raw: BinaryIO) -> BinaryIO | gzip.GzipFile:
    compressed = raw.read(2) == b"\x1f\x8b"
    raw.seek(0)
    return gzip.GzipFile(fileobj=raw) if compressed else raw


def is_cut_bgzip(path: Path) -> bool:
    """Each of its blocks is a whole gzip file, so only the lack of the last, empty one shows a cut."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(len(_BGZIP_END))
        file.seek(max(path.stat().st_size - len(_BGZIP_END), 0))
        return start[:4] == _BGZIP_END[:4] and start[12:14] == b"BC" and file.read()[16:] != _BGZIP_END[16:]


def _pieces(path: Path, encoding: str | None, progress: Progress | None, size: int) -> Iterator[bytes]:
    with path.open("rb") as raw:
        stream, total = _decompressed(raw), max(path.stat().st_size, 1)
        piece = stream.read(size)
        encoding = _marked_encoding(piece) or encoding
        decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
        while piece:
            yield decoder.decode(piece).encode() if decoder else piece
            if progress:
                progress(raw.tell() / total)
            piece = stream.read(size)
        if decoder:
            yield decoder.decode(b"", final=True).encode()


def line_chunks(
    path: Path, encoding: str | None = None, progress: Progress | None = None, size: int | None = None
) -> Iterator[tuple[int, bytes]]:
    """Yield (number of the first line, whole lines that each end in a line feed).

    A marked or given encoding is converted to UTF-8; other bytes pass unchanged.
    """
    line, rest = 1, b""
    try:
        for piece in _pieces(path, encoding, progress, size or CHUNK_BYTES):
            text = rest + piece
            # A final CR may be half of a CRLF.
            cut = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
            text, rest = _line_feeds(text[:cut]), text[cut:]
            if len(rest) > MAX_LINE_BYTES:
                raise ReadError(path, f"the line is longer than the limit of {MAX_LINE_BYTES:,} bytes.", line)
            if text:
                yield line, text
                line += count_lines(text)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        problem = f"the gzip data is cut short or corrupt at or after this line ({error})."
        raise ReadError(path, f"{problem} Download or copy the file again.", line) from None
    except UnicodeError as error:
        problem = f"the text at or after this line is cut short, corrupt or in another encoding ({error})."
        raise ReadError(path, f"{problem} Save it again as UTF-8.", line) from None
    if rest:
        yield line, _line_feeds(rest + b"\n")


def count_lines(text: bytes) -> int:
    """Several times as fast as ``bytes.count``."""
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def _line_feeds(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def line_at(chunk: bytes, offset: int) -> tuple[int, str]:
    """How many lines precede a place in a chunk, and the start of its line, for an error message."""
    start = chunk.rfind(b"\n", 0, offset) + 1
    text = chunk[start : chunk.index(b"\n", start)][:60]
    return chunk.count(b"\n", 0, start), text.decode(errors="replace")


def numbered_lines(path: Path, progress: Progress | None = None) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, for reading a header."""
    for first, chunk in line_chunks(path, progress=progress, size=2**16):
        for number, line in enumerate(chunk.split(b"\n"), first):
            if text := line.decode(errors="replace").strip():
                yield number, text


def decoded(raw: bytes) -> str:
    """Of a format that declares no encoding: UTF-8 or, failing that, Windows-1252."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        if is_of_another_script(raw):
            warn("Some text is not UTF-8, and the guess of Windows-1252 is doubtful. Save the file as UTF-8.")
        return raw.decode("cp1252", errors="backslashreplace")


def most_text_bytes(path: Path) -> int:
    """gzip shrinks nothing by more than 1,032 to 1. A last line may lack its line feed."""
    with path.open("rb") as raw:
        return path.stat().st_size * (1 if _decompressed(raw) is raw else 1032) + 1

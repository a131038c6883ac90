"""The one place where text files are decompressed, decoded and cut into whole lines."""

import codecs
import gzip
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from cabin.readers.errors import ReadError
from cabin.support.options import option
from cabin.support.progress import Progress

CHUNK_BYTES = 2**22
MAX_LINE_BYTES = 2**28
MOST_CELL_CHARACTERS = 2**24
LONG_CELL = f"a cell is longer than the limit of {MOST_CELL_CHARACTERS:,} characters"
# It is twice the rows of a spreadsheet, which may be saved with all of them.
MOST_BLANK_LINES = 2**21
_BGZIP_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
# The encoding is guessed from the first piece of this size that is not ASCII, whatever the size of the chunks.
_PIECE_BYTES = 2**18


@dataclass(frozen=True)
class Encoding:
    """What is known of a file's encoding beforehand."""

    given: str | None = None
    # That of a file which this one is compared with. A few rows are too little to guess by.
    earlier: str | None = None
    # It is told of a guess, with a line as that reads it.
    on_guess: Callable[[str, str], None] = lambda *_: None
    errors: str = "strict"

    def of(self, piece: bytes) -> str:
        if self.given:
            return self.given
        import chardet

        among = None if self.earlier is None else ["utf-8", "utf-8-sig", "utf-16", self.earlier]
        era = chardet.EncodingEra.MODERN_WEB
        guess = chardet.detect(
            piece, encoding_era=era, max_bytes=len(piece), prefer_superset=True, include_encodings=among
        )
        name = guess["encoding"] or "utf-8"
        if not name.lower().startswith("utf"):
            self.on_guess(
                name, next((line for line in piece.decode(name, "replace").splitlines() if not line.isascii()), "")
            )
        return name


_UNKNOWN = Encoding()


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


def _pieces(path: Path, encoding: Encoding, progress: Progress | None, size: int) -> Iterator[bytes]:
    with path.open("rb") as raw:
        stream = _decompressed(raw)
        total = max(path.stat().st_size, 1)
        decoder = None
        waiting = []
        while piece := stream.read(_PIECE_BYTES):
            if decoder is None and (encoding.given or not piece.isascii() or b"\0" in piece[:4]):
                decoder = codecs.getincrementaldecoder(encoding.of(piece))(encoding.errors)
            # Files that were joined have a byte-order mark within them too.
            waiting.append(decoder.decode(piece).replace("\ufeff", "").encode() if decoder else piece)
            if sum(map(len, waiting)) >= size:
                text = b"".join(waiting)
                waiting = []
                yield from (text[at : at + 2 * size] for at in range(0, len(text), 2 * size))
                if progress:
                    progress(raw.tell() / total)
        yield b"".join([*waiting, decoder.decode(b"", final=True).encode() if decoder else b""])


def line_chunks(
    path: Path, encoding: Encoding = _UNKNOWN, progress: Progress | None = None, size: int | None = None
) -> Iterator[tuple[int, bytes]]:
    """Yield the number of a first line, and whole lines in UTF-8 that each end in a line feed."""
    line = 1
    n_blank = 0
    # The pieces of a line that has not ended. Joining them only once keeps the time linear.
    rest: list[bytes] = []
    n_waiting = 0
    try:
        for piece in _pieces(path, encoding, progress, size or CHUNK_BYTES):
            cut = piece.rfind(b"\n") + 1
            # A final CR may be half of a CRLF.
            cut = max(cut, piece.rfind(b"\r", cut, -1) + 1)
            if n_waiting + (0 if cut else len(piece)) > MAX_LINE_BYTES:
                raise ReadError(path, f"the line is longer than the limit of {MAX_LINE_BYTES:,} bytes.", line)
            if not cut:
                rest.append(piece)
                n_waiting += len(piece)
                continue
            text = _line_feeds(b"".join([*rest, piece[:cut]]))
            rest = [piece[cut:]]
            n_waiting = len(piece) - cut
            n_lines = count_lines(text)
            n_blank = n_blank + n_lines if text.isspace() else 0
            if n_blank > MOST_BLANK_LINES:
                raise ReadError(path, f"more than {MOST_BLANK_LINES:,} lines in a row are blank. Remove them.", line)
            yield line, text
            line += n_lines
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        problem = f"the gzip data is cut short or corrupt at or after this line ({error})."
        raise ReadError(path, f"{problem} Download or copy the file again.", line) from None
    except UnicodeError as error:
        problem = f"the text at or after this line is cut short, corrupt or in another encoding ({error})."
        raise ReadError(
            path, f"{problem} Name that with " + option("encoding") + ", or save it as UTF-8.", line
        ) from None
    if n_waiting:
        yield line, _line_feeds(b"".join([*rest, b"\n"]))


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


def numbered_lines(
    path: Path, encoding: Encoding = _UNKNOWN, progress: Progress | None = None
) -> Iterator[tuple[int, str]]:
    """Yield the lines that are not blank, trimmed, with their numbers."""
    for first, chunk in line_chunks(path, encoding, progress, size=2**16):
        for number, line in enumerate(chunk.decode().split("\n"), first):
            if text := line.strip():
                yield number, text


def most_text_bytes(path: Path) -> int:
    """gzip shrinks nothing by more than 1,032 to 1. A last line may lack its line feed."""
    with path.open("rb") as raw:
        return path.stat().st_size * (1 if _decompressed(raw) is raw else 1032) + 1

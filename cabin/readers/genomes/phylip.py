"""PHYLIP alignments. A file does not say which of four layouts it has, so each is tried.

A name ends at a blank (relaxed) or after ten characters (strict). Sequences are whole, one after another, or
interleaved in blocks.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from cabin.kernels.threads import split_range
from cabin.readers.errors import MAX_ROWS, ReadError
from cabin.readers.genomes.alignments import MOST_SITES, AlignmentReader, Sequences
from cabin.readers.genomes.alphabets import count_strange_letters
from cabin.readers.text import CHUNK_BYTES, line_chunks
from cabin.support.progress import Progress

MOST_BYTES = 2**32
_HEADER = re.compile(rb"\s*(\d{1,18})\s+(\d{1,18})(\s+[A-Za-z ]+)?\s*")
_START = re.compile(r"\d+[ \t]+\d+([ \t]+[A-Za-z ]+)?\n\S.*?(?:[A-Za-z?-]{4}|[01?-]{10})")
_STRICT_WIDTH = 10
# No more than this are sure to be given to ``recognises``.
_LINES_SEEN = 50

# Names, and their sequences.
Parsed = tuple[list[bytes], list[bytes]]


def _letters(text: bytes) -> bytes:
    return text.translate(None, b" \t")


def _split(line: bytes, strict: bool) -> tuple[bytes, bytes]:
    if strict:
        return line[:_STRICT_WIDTH].strip(), _letters(line[_STRICT_WIDTH:])
    name, *rest = line.split(None, 1)
    return name, _letters(b"".join(rest))


def _sequential(lines: list[bytes], n_sites: int, strict: bool) -> Parsed:
    names = []
    sequences = []
    waiting = iter(lines)
    for line in waiting:
        name, letters = _split(line, strict)
        pieces = [letters]
        length = len(letters)
        while length < n_sites and (more := next(waiting, None)):
            pieces.append(_letters(more))
            length += len(pieces[-1])
        names.append(name)
        sequences.append(b"".join(pieces))
    return names, sequences


def _interleaved(lines: list[bytes], n_rows: int, strict: bool) -> Parsed:
    firsts = [_split(line, strict) for line in lines[:n_rows]]
    later = (map(_letters, lines[n_rows + row :: n_rows]) for row in range(len(firsts)))
    sequences = [b"".join([letters, *more]) for (_, letters), more in zip(firsts, later, strict=True)]
    return [name for name, _ in firsts], sequences


def _fits(parsed: Parsed, n_rows: int, n_sites: int) -> bool:
    return len(parsed[1]) == n_rows and all(len(letters) == n_sites for letters in parsed[1])


def _has_declared_sizes(lines: list[str]) -> bool:
    """Whether the first sequences are as many and as long as the first line says, whatever their letters."""
    if not (lines and (header := _HEADER.fullmatch(lines[0].encode()))):
        return False
    n_rows = int(header[1])
    n_sites = int(header[2])
    rest = [line.encode() for line in lines[1:]]
    if n_sites < 2 or not 0 < min(n_rows, _LINES_SEEN) <= len(rest):
        return False
    for strict in (False, True):
        lengths = {len(_split(line, strict)[1]) for line in rest[:n_rows]}
        is_interleaved = len(lengths) == 1 and _STRICT_WIDTH <= min(lengths) < n_sites and len(rest) != n_rows
        # A table of two columns goes on past the declared rows.
        if (lengths == {n_sites} and len(rest) <= n_rows) or is_interleaved:
            return True
    return False


class Phylip(AlignmentReader):
    title = "PHYLIP"

    @classmethod
    def recognises(cls, path: Path, lines: list[str]) -> bool:
        is_like = _START.match("".join(f"{line[:1000]}\n" for line in lines))
        # A table of two columns would have two words in every line, and short ones.
        return _has_declared_sizes(lines) or (
            bool(is_like) and len(lines[1]) > min(int(lines[0].split()[1][:9]), 40) > 3
        )

    def _lines(self) -> Iterator[bytes]:
        n_bytes = 0
        for line, chunk in line_chunks(self.path, self.encoding):
            if (n_bytes := n_bytes + len(chunk)) > MOST_BYTES:
                raise ReadError(self.path, f"it passes the limit of {MOST_BYTES:,} bytes. Save it as FASTA.", line)
            yield from (text for text in chunk.split(b"\n") if text.strip())

    def _sizes(self, first: bytes) -> tuple[int, int]:
        header = _HEADER.fullmatch(first)
        if not header:
            start = first[:40].decode(errors="replace")
            problem = f"a PHYLIP alignment starts with its numbers of sequences and sites, not {start!r}."
            raise ReadError(self.path, f"{problem} A distance matrix is no input.")
        n_rows = int(header[1])
        n_sites = int(header[2])
        if not (0 < n_rows <= MAX_ROWS and 0 < n_sites <= MOST_SITES and n_rows * n_sites <= MOST_BYTES):
            limit = f"the limits are {MOST_SITES:,} sites and {MOST_BYTES:,} letters in all, and none may be 0"
            raise ReadError(self.path, f"the header declares {n_rows:,} sequences of {n_sites:,} sites, but {limit}.")
        return n_rows, n_sites

    def open(self) -> None:
        waiting = self._lines()
        n_rows, n_sites = self._sizes(next(waiting, b""))
        lines = list(waiting)
        attempts = []
        for strict in (False, True):
            attempts += [_interleaved(lines, n_rows, strict), _sequential(lines, n_sites, strict)]
            fitting = [parsed for parsed in attempts if _fits(parsed, n_rows, n_sites)]
            if fitting:
                self._names, self._sequences = self._likelier(fitting)
                return super().open()
        raise self._misfit(attempts, n_rows, n_sites)

    def _likelier(self, fitting: list[Parsed]) -> Parsed:
        """If both orders fit the sizes, the wrong one has taken names for letters."""
        if fitting[0] == fitting[-1]:
            return fitting[0]
        one, other = (count_strange_letters(b"".join(sequences)) for _, sequences in fitting)
        if one == other:
            raise ReadError(self.path, "it could be interleaved or sequential. Save it as FASTA.")
        return fitting[0] if one < other else fitting[1]

    def _misfit(self, attempts: list[Parsed], n_rows: int, n_sites: int) -> ReadError:
        names, found = max(attempts, key=lambda parsed: sum(len(letters) == n_sites for letters in parsed[1]))
        odd = next((row for row, letters in enumerate(found) if len(letters) != n_sites), None)
        fault = (
            f"there are {len(found):,}"
            if odd is None
            else f"{names[odd][:60].decode(errors='replace')!r} has {len(found[odd]):,}"
        )
        return ReadError(
            self.path,
            f"the header declares {n_rows:,} sequences of {n_sites:,} sites, but {fault}. The file is cut short, holds "
            "several alignments, or is not aligned. Correct it, or save it as FASTA.",
        )

    def sequences(self, progress: Progress | None) -> Iterator[Sequences]:
        n_sites = len(self._sequences[0])
        for rows in split_range(len(self._names), max(1, CHUNK_BYTES // n_sites)):
            names = [name.decode(errors="replace") for name in self._names[rows]]
            ends = list(range(0, (len(names) + 1) * n_sites, n_sites))
            yield Sequences(b"".join(self._sequences[rows]), names, ends[:-1], ends[1:])

"""Aligned FASTA."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from cabin.data.dataset import Dataset
from cabin.readers.errors import ReadError
from cabin.readers.genomes.alignments import MOST_SITES, AlignmentReader, Sequences
from cabin.readers.reader import StartAgain
from cabin.readers.text import line_chunks
from cabin.support.progress import Progress


def _headings(text: bytes) -> Iterator[int]:
    """Where the lines that start with > start."""
    at = text.find(b">")
    while at >= 0:
        if not at or text[at - 1] == ord("\n"):
            yield at
        at = text.find(b">", at + 1)


class Fasta(AlignmentReader):
    title = "FASTA"
    # A name ends at its first blank, as it does for the field's other tools, unless that would make two names one.
    _has_whole_names = False

    def _records(self, text: bytes, headings: list[int], end: int) -> Sequences:
        starts = [text.index(b"\n", at) for at in headings]
        names = [text[at + 1 : start].decode().strip() for at, start in zip(headings, starts, strict=True)]
        return Sequences(text, names, starts, [*headings[1:], end])

    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        headings: dict[str, int] = {}
        for batch in super().batches(progress):
            whole = batch.row_names or []
            names = whole if self._has_whole_names else [[*heading.split(), ""][0] for heading in whole]
            if any(
                headings.setdefault(name, hash(heading)) != hash(heading)
                for name, heading in zip(names, whole, strict=True)
            ):
                self._has_whole_names = True
                self.note("some names differ only after a space, so whole headings name the rows")
                raise StartAgain
            yield replace(batch, row_names=names)

    @classmethod
    def recognises(cls, path: Path, lines: list[str]) -> bool:
        return bool(re.match(r"(;.*\n)*>.*\n[A-Za-z0-9?*. -]+\n", "".join(f"{line[:1000]}\n" for line in lines)))

    def _require_only_comments(self, start: bytes, first_line: int) -> None:
        for line, text in enumerate(start.split(b"\n"), first_line):
            if text.strip() and not text.startswith((b";", b"#")):
                raise ReadError(
                    self.path, f"a FASTA file starts with >name, not {text[:40].decode(errors='replace')!r}.", line
                )

    def sequences(self, progress: Progress | None) -> Iterator[Sequences]:
        # The record that the chunks so far have left open.
        pieces: list[bytes] = []
        for line, chunk in line_chunks(self.path, self.encoding, progress=progress):
            headings = list(_headings(chunk))
            rest = chunk[: headings[0]] if headings else chunk
            if pieces:
                pieces.append(rest)
            else:
                self._require_only_comments(rest, line)
            if sum(map(len, pieces)) > MOST_SITES:
                raise ReadError(self.path, f"a sequence passes the limit of {MOST_SITES:,} bytes. Use VCF.", line)
            if headings:
                yield from self._closed(pieces)
                pieces = [chunk[headings[-1] :]]
            if len(headings) > 1:
                yield self._records(chunk, headings[:-1], headings[-1])
        yield from self._closed(pieces)

    def _closed(self, pieces: list[bytes]) -> Iterator[Sequences]:
        if text := b"".join(pieces):
            yield self._records(text, [0], len(text))

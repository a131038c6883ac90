"""Make each site of a VCF file one line with genotypes. A line that goes is left blank, to keep the line numbers."""

import functools
import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

_CHROM, _POS, _REF, _ALT, _FILTER, _FORMAT, _SAMPLES = 0, 1, 3, 4, 6, 8, 9
_PARTS_ALLELES = re.compile(rb"[/|]")

Chunks = Iterable[tuple[int, bytes]]


class _NotOneSite(Exception):
    """Some sample has more alleles on these lines than chromosomes, or a genotype is not valid."""


@functools.lru_cache(2**12)
def _joined_genotype(genotypes: tuple[bytes, ...], numbers: tuple[tuple[int, ...], ...]) -> bytes:
    """``numbers`` are, for each line, the new numbers of its alleles."""
    calls = [_PARTS_ALLELES.split(genotype.lstrip(b"/|")) for genotype in genotypes]
    try:
        others = [
            [own[int(a)] for a in call if a not in (b"0", b".")] for call, own in zip(calls, numbers, strict=True)
        ]
    except (ValueError, IndexError):
        raise _NotOneSite from None
    alleles, ploidy = [allele for found in others for allele in found], max(map(len, calls))
    if len(alleles) > ploidy:
        raise _NotOneSite
    # A tool may write a dot, and not 0, for an allele that another line has.
    if any(call.count(b".") > len(alleles) - len(own) for call, own in zip(calls, others, strict=True)):
        return b"."
    return b"/".join(b"%d" % allele for allele in [*alleles, *[0] * (ploidy - len(alleles))])


def _joined_line(lines: list[list[bytes]]) -> bytes:
    alts: list[bytes] = []
    numbers = []
    for fields in lines:
        own = [] if fields[_ALT] == b"." else fields[_ALT].split(b",")
        # Only alleles in angle brackets can differ though they are spelled alike.
        if any(alt in alts and not alt.startswith(b"<") for alt in own):
            raise _NotOneSite
        numbers.append((0, *range(len(alts) + 1, len(alts) + len(own) + 1)))
        alts += own
    samples = [[sample.partition(b":")[0] for sample in fields[_SAMPLES].split(b"\t")] for fields in lines]
    if len(set(map(len, samples))) > 1:
        raise _NotOneSite
    fields, renumbered = lines[0][:_FORMAT], tuple(numbers)
    fields[_ALT] = b",".join(alts) or b"."
    fields[_FILTER] = next((line[_FILTER] for line in lines if line[_FILTER] not in (b"PASS", b".")), fields[_FILTER])
    return b"\t".join([*fields, b"GT", *(_joined_genotype(calls, renumbered) for calls in zip(*samples, strict=True))])


def _place(line: bytes) -> list[bytes]:
    return line[:200].split(b"\t", _POS + 1)[: _POS + 1]


def _with_whole_places(chunks: Chunks) -> Iterator[tuple[int, list[bytes]]]:
    """The lines of a chunk's last position are held back for the next."""
    first, held = 0, list[bytes]()
    for line, chunk in chunks:
        first, lines = line - len(held), held + chunk.split(b"\n")[:-1]
        last = _place(lines[-1]) if lines else []
        n_held = len(list(itertools.takewhile(last.__eq__, map(_place, reversed(lines))))) if last[1:] != [b"0"] else 0
        yield first, lines[: len(lines) - n_held]
        first, held = first + len(lines) - n_held, lines[len(lines) - n_held :]
    yield first, held


class WholeSites:
    def __init__(self) -> None:
        self.n_without_genotypes = self.n_joined = self.n_left_apart = self.n_sharing_a_position = 0

    def of(self, chunks: Chunks) -> Iterator[tuple[int, bytes]]:
        for first, lines in _with_whole_places(chunks):
            sites = defaultdict(list)
            for at, line in enumerate(lines):
                fields = line.split(b"\t", _SAMPLES)
                if len(fields) <= _SAMPLES:
                    continue
                if b"GT" not in fields[_FORMAT].split(b":"):
                    lines[at], self.n_without_genotypes = b"", self.n_without_genotypes + 1
                # Variants that were never placed are all at 0.
                elif fields[_POS] != b"0" and fields[_FORMAT].startswith(b"GT"):
                    sites[fields[_CHROM], fields[_POS], fields[_REF].upper()].append(at)
            self.n_sharing_a_position += len(sites) - len({site[:2] for site in sites})
            for positions in sites.values():
                if len(positions) > 1:
                    self._join(lines, positions)
            yield first, b"\n".join([*lines, b""])

    def _join(self, lines: list[bytes], positions: list[int]) -> None:
        try:
            joined = _joined_line([lines[at].split(b"\t", _SAMPLES) for at in positions])
        except _NotOneSite:
            self.n_left_apart += 1
            return
        for at in positions:
            lines[at] = joined if at == positions[0] else b""
        self.n_joined += 1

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
    """These lines cannot be joined, and are parsed as they stand, which reports any that is corrupt."""


@functools.lru_cache(2**12)
def _joined_genotype(genotypes: tuple[bytes, ...], numbers: tuple[tuple[int, ...], ...]) -> bytes | None:
    """``numbers`` are, for each line, the new numbers of its alleles. It is None if the lines disagree."""
    calls = [_PARTS_ALLELES.split(genotype.lstrip(b"/|")) for genotype in genotypes]
    try:
        others = [
            [own[int(a)] for a in call if a not in (b"0", b".")] for call, own in zip(calls, numbers, strict=True)
        ]
    except (ValueError, IndexError):
        raise _NotOneSite from None
    # Every line that lists an allele says how many copies of it there are.
    copies: dict[int, int] = {}
    for own, found in zip(numbers, others, strict=True):
        if any(copies.setdefault(allele, found.count(allele)) != found.count(allele) for allele in own[1:]):
            return None
    alleles = [allele for allele, count in copies.items() for _ in range(count)]
    ploidy = max(map(len, calls))
    if len(alleles) > ploidy:
        return None
    # A tool may write a dot, and not 0, for an allele that another line has.
    if any(call.count(b".") > len(alleles) - len(own) for call, own in zip(calls, others, strict=True)):
        return b"."
    return b"/".join(b"%d" % allele for allele in [*alleles, *[0] * (ploidy - len(alleles))])


def _depths(fields: list[bytes]) -> list[bytes]:
    """Give each sample's DP on a line, which is empty if it has none."""
    keys = fields[_FORMAT].split(b":")
    position = keys.index(b"DP") if b"DP" in keys else len(keys)
    return [b"".join(sample.split(b":")[position : position + 1]) for sample in fields[_SAMPLES].split(b"\t")]


def _joined_line(lines: list[list[bytes]], checks_calls: bool) -> bytes:
    """If it ``checks_calls``, a line may repeat another, and a call on which they disagree is missing."""
    alts: list[bytes] = []
    numbers = []
    for fields in lines:
        own = [0]
        for alt in [] if fields[_ALT] == b"." else fields[_ALT].split(b","):
            # Only alleles in angle brackets can differ though they are spelled alike.
            if alt not in alts or alt.startswith(b"<"):
                alts.append(alt)
                own.append(len(alts))
            elif checks_calls:
                own.append(alts.index(alt) + 1)
            else:
                raise _NotOneSite
        numbers.append(tuple(own))
    samples = [[sample.partition(b":")[0] for sample in fields[_SAMPLES].split(b"\t")] for fields in lines]
    if len(set(map(len, samples))) > 1:
        raise _NotOneSite
    genotypes = [_joined_genotype(calls, tuple(numbers)) for calls in zip(*samples, strict=True)]
    if None in genotypes and not checks_calls:
        raise _NotOneSite
    depths = (b":0" if set(own) == {b"0"} else b"" for own in zip(*map(_depths, lines), strict=True))
    fields = lines[0][:_FORMAT]
    fields[_ALT] = b",".join(alts) or b"."
    fields[_FILTER] = next((line[_FILTER] for line in lines if line[_FILTER] not in (b"PASS", b".")), fields[_FILTER])
    calls = ((genotype or b".") + depth for genotype, depth in zip(genotypes, depths, strict=True))
    return b"\t".join([*fields, b"GT:DP", *calls])


def _place(line: bytes) -> list[bytes]:
    return line[:200].split(b"\t", _POS + 1)[: _POS + 1]


def _with_whole_places(chunks: Chunks) -> Iterator[tuple[int, list[bytes]]]:
    """The lines of a chunk's last position are held back for the next."""
    first = 0
    held = list[bytes]()
    for line, chunk in chunks:
        first = line - len(held)
        lines = held + chunk.split(b"\n")[:-1]
        last = _place(lines[-1]) if lines else []
        n_held = len(list(itertools.takewhile(last.__eq__, map(_place, reversed(lines))))) if last[1:] != [b"0"] else 0
        yield first, lines[: len(lines) - n_held]
        first = first + len(lines) - n_held
        held = lines[len(lines) - n_held :]
    yield first, held


class WholeSites:
    def __init__(self, checks_calls: bool) -> None:
        self._checks_calls = checks_calls
        self.n_without_genotypes = self.n_joined = self.n_sharing_a_position = 0

    def of(self, chunks: Chunks) -> Iterator[tuple[int, bytes]]:
        for first, lines in _with_whole_places(chunks):
            sites = defaultdict(list)
            for at, line in enumerate(lines):
                fields = line.split(b"\t", _SAMPLES)
                if len(fields) <= _SAMPLES:
                    continue
                if b"GT" not in fields[_FORMAT].split(b":"):
                    lines[at] = b""
                    self.n_without_genotypes = self.n_without_genotypes + 1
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
            joined = _joined_line([lines[at].split(b"\t", _SAMPLES) for at in positions], self._checks_calls)
        except _NotOneSite:
            return
        for at in positions:
            lines[at] = joined if at == positions[0] else b""
        self.n_joined += 1

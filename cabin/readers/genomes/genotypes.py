"""Parse the lines of a VCF file's sites. The text ends in a line feed, which stops all the loops here.

A genotype's code comes from the letters of its alleles, so neither their order nor that of the ALT column matters.
docs/formats.md specifies it.
"""

import numpy as np

from cabin.data.reading import MISSING_CALL
from cabin.kernels.hashing import combine, mix
from cabin.kernels.jit import inline, kernel

OK, WRONG_WIDTH, NO_GENOTYPE, BAD_GENOTYPE, TOO_MANY_ALLELES = range(5)
MOST_ALLELES = 2**16
_NEWLINE, _TAB, _ZERO, _DOT, _COLON, _COMMA, _SLASH, _BAR, _G, _T, _D, _P = b"\n\t0.:,/|GTDP"
_REF = 3
_ALT = 4
_FORMAT = 8
_FAULTY = -2
_STAR, _SMALL_N, _BRACKET = b"*n<"
_NON_REF = np.frombuffer(b"<NON_REF>", np.uint8)
# The hash of an allele that says nothing of the sequence.
_UNKNOWN = np.uint64(1)


@inline
def _ends_field(byte: int) -> bool:
    return (byte == _TAB) | (byte == _NEWLINE)


@inline
def _field_end(text: np.ndarray, at: int) -> int:
    while not _ends_field(text[np.uint64(at)]):
        at += 1
    return at


@inline
def _is_unknown(text: np.ndarray, start: int, stop: int) -> bool:
    """N, or the * of a deletion that began earlier, or the <*> or <NON_REF> of any other allele."""
    all_n = True
    is_non_ref = stop - start == len(_NON_REF)
    for at in range(start, stop):
        all_n &= text[at] | 32 == _SMALL_N
        is_non_ref = is_non_ref and text[at] == _NON_REF[at - start]
    is_star = text[start] == _STAR or (text[start] == _BRACKET and text[start + 1] == _STAR)
    return all_n or is_star or is_non_ref


@inline
def _hash_alleles(text: np.ndarray, at: int, alleles: np.ndarray, n_alleles: int, is_careful: bool) -> int:
    """Add those of a field. Returns how many there are then, which may be more than fit."""
    if text[at] == _DOT and _ends_field(text[at + 1]):
        return n_alleles
    while n_alleles < len(alleles):
        start = at
        hashed = np.uint64(0)
        while text[at] != _COMMA and not _ends_field(text[at]):
            hashed = combine(hashed, text[at] | 32)
            at = at + 1
        if is_careful and _is_unknown(text, start, at):
            hashed = _UNKNOWN
        elif is_careful and text[start] == _BRACKET:
            # Two deletions of different lengths are both <DEL>.
            for earlier in range(n_alleles):
                hashed = combine(hashed, _COMMA) if alleles[earlier] == hashed else hashed
        alleles[n_alleles] = hashed
        n_alleles = n_alleles + 1
        if text[at] != _COMMA:
            return n_alleles
        at += 1
    return n_alleles + 1


@inline
def _genotype(text: np.ndarray, at: int, alleles: np.ndarray, n_alleles: int) -> tuple[int, int]:
    """(the code, where the genotype ends). A homozygote is its allele, whatever its ploidy."""
    # Since version 4.4, the first allele may state its phase too.
    at += (text[at] == _SLASH) | (text[at] == _BAR)
    first = -1
    mixed = False
    missing = False
    total = np.uint64(0)
    while True:
        start = at
        allele = 0
        while 0 <= np.int64(text[np.uint64(at)]) - _ZERO <= 9 and allele < n_alleles:
            allele = 10 * allele + np.int64(text[np.uint64(at)]) - _ZERO
            at = at + 1
        if at == start and text[at] == _DOT:
            missing = True
            at = at + 1
        elif at == start or allele >= n_alleles:
            return _FAULTY, at
        missing |= alleles[allele] == _UNKNOWN
        first = allele if first < 0 else first
        mixed = mixed | (allele != first)
        total = total + alleles[allele]
        if (text[at] != _SLASH) & (text[at] != _BAR):
            break
        at += 1
    if text[at] != _COLON and not _ends_field(text[at]):
        return _FAULTY, at
    if missing or not (mixed or first):
        return MISSING_CALL if missing else 0, at
    return np.int64(mix(total if mixed else alleles[first]) >> np.uint64(34)) + 1, at


@inline
def _ends_key(byte: int) -> bool:
    return _ends_field(byte) | (byte == _COLON)


@inline
def _position_of_depth(text: np.ndarray, start: int, stop: int) -> int:
    """Count the colons before DP in a FORMAT. It is 0 if there is no DP."""
    n_colons = 0
    for at in range(start, stop - 2):
        if text[at] == _COLON:
            n_colons += 1
            if text[at + 1] == _D and text[at + 2] == _P and _ends_key(text[at + 3]):
                return n_colons
    return 0


@inline
def _has_no_reads(text: np.ndarray, at: int, n_colons: int) -> bool:
    """``at`` is where a sample's genotype ends. Its last values may be left out."""
    while n_colons and not _ends_field(text[at]):
        n_colons -= text[at] == _COLON
        at += 1
    return not n_colons and text[at] == _ZERO and _ends_key(text[at + 1])


@kernel
def parse_sites(
    text: np.ndarray, n_samples: int, knows_unknown: bool, checks_depth: bool, starts: np.ndarray, indptr: np.ndarray,
    samples: np.ndarray, codes: np.ndarray,
) -> tuple[int, int, int]:  # fmt: skip
    """The calls that are not the reference's, site by site, and where each line starts: (sites, offset, status)."""
    alleles = np.empty(MOST_ALLELES, np.uint64)
    at = n_sites = count = 0
    while at < len(text):
        if text[at] == _NEWLINE:
            at += 1
            continue
        start = at
        n_alleles = 0
        depth = 0
        for field in range(_FORMAT + 1):
            if field in (_REF, _ALT):
                n_alleles = _hash_alleles(text, at, alleles, n_alleles, knows_unknown and field == _ALT)
            end = _field_end(text, at)
            if text[end] == _NEWLINE:
                return n_sites, start, WRONG_WIDTH
            if field == _FORMAT and not (
                text[at] == _G and text[at + 1] == _T and (end == at + 2 or text[at + 2] == _COLON)
            ):
                return n_sites, start, NO_GENOTYPE
            if field == _FORMAT and checks_depth:
                depth = _position_of_depth(text, at, end)
            at = end + 1
        if n_alleles > MOST_ALLELES:
            return n_sites, start, TOO_MANY_ALLELES
        for sample in range(n_samples):
            code, at = _genotype(text, at, alleles, n_alleles)
            if depth and code == 0 and _has_no_reads(text, at, depth):
                code = MISSING_CALL
            at = _field_end(text, at)
            if (text[at] == _NEWLINE) != (sample == n_samples - 1):
                return n_sites, start, WRONG_WIDTH
            if code == _FAULTY:
                return n_sites, start, BAD_GENOTYPE
            samples[count] = sample
            codes[count] = code
            at = at + 1
            count = count + (code != 0)
        starts[n_sites] = start
        indptr[n_sites + 1] = count
        n_sites += 1
    return n_sites, at, OK

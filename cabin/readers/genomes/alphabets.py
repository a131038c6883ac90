"""What each byte of a sequence means."""

import numpy as np

from cabin.data.reading import MISSING_CALL

# Beside these, a byte stands for its capital letter.
BLANK = 0
UNKNOWN = -2
AS_FIRST = -3
# (the letters that are calls, those that are not)
ALPHABETS = {
    "dna": ("ACGT", "NRYSWKMBDHVXO-?.~*"),
    "protein": ("ACDEFGHIKLMNPQRSTVWYUO*", "XBZJ-?.~"),
    "digits": ("0123456789", "N-?.~"),
}


def meanings(alphabet: str, dots_repeat: bool) -> np.ndarray:
    called, missing = ALPHABETS[alphabet]
    table = np.full(256, UNKNOWN, np.int32)
    table[list(b" \t\n\x1a")] = BLANK
    for letter in called + missing:
        table[[ord(letter), ord(letter.lower())]] = ord(letter) if letter in called else MISSING_CALL
    if alphabet == "dna":
        table[list(b"Uu")] = ord("T")
    if dots_repeat:
        table[ord(".")] = AS_FIRST
    return table


def guess_alphabet(sequences: np.ndarray) -> str | None:
    """It is None if the letters are too few to tell."""
    counts = np.bincount(sequences.ravel()[:: max(1, sequences.size // 2**18) | 1], minlength=256)

    def count(letters: str) -> int:
        return int(counts[list({*letters.encode(), *letters.lower().encode()})].sum())

    n_letters = count("ABCDEFGHIJKLMOPQRSTUVWYZ")
    if count(ALPHABETS["digits"][0]) > n_letters:
        return "digits"
    # No code for a base is one of these, and they are a third of a protein. So ten sites without one are DNA.
    if count("EFILPQ") > 0.02 * n_letters:
        return "protein"
    has_bases = sum(count(base) > 0 for base in ("A", "C", "G", "TU")) > 2
    return "dna" if count("ACGTU") >= 0.5 * n_letters or (has_bases and sequences.shape[1] >= 10) else None


def dots_repeat_the_first(sequences: np.ndarray) -> bool:
    """Some programs write only where a sequence differs from the first. Elsewhere a dot is a gap."""
    dots = sequences[:20] == ord(".")
    return len(dots) > 1 and not dots[0].any() and bool(dots[1:].mean() > 0.3)


def count_strange_letters(letters: bytes) -> int:
    """Those outside the alphabet that suits them best."""
    return min(len(letters.upper().translate(None, "".join(kinds).encode())) for kinds in ALPHABETS.values())

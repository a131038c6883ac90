"""What the formats of alignments have in common: sequences become their differences from a consensus."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from cabin.data.dataset import Dataset
from cabin.data.reading import MISSING_CALL
from cabin.kernels.jit import kernel
from cabin.kernels.lanes import LANE_BYTES, count_same_letters
from cabin.readers.errors import ReadError
from cabin.readers.genomes.alphabets import (
    ALPHABETS,
    AS_FIRST,
    BLANK,
    UNKNOWN,
    dots_repeat_the_first,
    guess_alphabet,
    meanings,
)
from cabin.readers.reader import Reader
from cabin.support.options import option
from cabin.support.progress import Progress

MOST_SITES = 2**28
# The consensus is that of the first sequences: so many, or as many as have so many sites between them.
_FIRST_SEQUENCES = 128
_FIRST_SITES = 2**25
_NO_LETTER = 0xFF


class Sequences(NamedTuple):
    """Each lies in ``text[start:stop]``, where blanks may be among its letters."""

    text: bytes
    names: list[str]
    starts: list[int]
    stops: list[int]

    def letters(self, number: int) -> bytes:
        return self.text[self.starts[number] : self.stops[number]].translate(None, b" \t\n\x1a")


@kernel
def _find_differences(
    text: np.ndarray, starts: np.ndarray, stops: np.ndarray, table: np.ndarray, consensus: np.ndarray,
    first: np.ndarray, indptr: np.ndarray, sites: np.ndarray, letters: np.ndarray,
) -> int:  # fmt: skip
    """Returns the number of the first sequence that is faulty, or -1. The consensus is padded by a vector."""
    count = 0
    for number in range(len(starts)):
        at = starts[number]
        stop = stops[number]
        site = 0
        while at < stop and site <= len(first):
            if at + LANE_BYTES <= stop:
                same = count_same_letters(text, at, consensus, site)
                at = at + same
                site = site + same
                if same == LANE_BYTES or site > len(first):
                    continue
            letter = table[text[at]]
            at = at + 1
            if letter == BLANK:
                continue
            if letter == UNKNOWN or site == len(first):
                return number
            if letter == AS_FIRST:
                letter = first[site]
            sites[count] = site
            letters[count] = letter
            count = count + (letter != consensus[site])
            site = site + 1
        if site != len(first):
            return number
        indptr[number + 1] = count
    return -1


class AlignmentReader(Reader):
    takes = ("alphabet", "min_called", "encoding")
    title: str

    @abstractmethod
    def sequences(self, progress: Progress | None) -> Iterator[Sequences]: ...

    def open(self) -> None:
        alphabet = self.options.alphabet or self.earlier.alphabet
        if alphabet not in (None, *ALPHABETS):
            raise ReadError(self.path, f"there is no alphabet {alphabet!r}. Choose from: {', '.join(ALPHABETS)}.")
        head = self._head()
        guessed = "" if alphabet else " (guessed; or say " + option("alphabet") + ")"
        if (alphabet := alphabet or guess_alphabet(head)) is None:
            problem = "its few letters could be ambiguous bases or amino acids. Say which, with "
            raise ReadError(
                self.path, problem + option("alphabet", "dna") + " or " + option("alphabet", "protein") + "."
            )
        self._alphabet = alphabet
        self.note(f"{self.title} alignment of {head.shape[1]:,} sites, alphabet {alphabet}" + guessed)
        dots_repeat = dots_repeat_the_first(head)
        if dots_repeat:
            self.note("a dot is the first sequence's letter")
        self._table = meanings(alphabet, dots_repeat)
        self._first = self._table[head[0]]
        self._consensus = self.earlier.consensus or ""
        if len(self._consensus) != head.shape[1]:
            self._consensus = self._consensus_of(head)
        self.reading.alphabet = alphabet
        self.reading.consensus = self._consensus
        self.reading.texts = {MISSING_CALL: "missing", **{ord(letter): letter for letter in ALPHABETS[alphabet][0]}}

    def _head(self) -> np.ndarray:
        """The first sequences, as a row of bytes each."""
        head: list[bytes] = []
        for part in self.sequences(None):
            for number, name in enumerate(part.names):
                letters = part.letters(number)
                if not head:
                    self._first_name = name
                    self._n_sites = len(letters)
                if not 0 < len(letters) == self._n_sites:
                    raise self._wrong_length(name, len(letters))
                head.append(letters)
                if len(head) == _FIRST_SEQUENCES or len(head) * self._n_sites > _FIRST_SITES:
                    return np.frombuffer(b"".join(head), np.uint8).reshape(len(head), -1)
        if not head:
            raise ReadError(self.path, "it holds no sequence.")
        return np.frombuffer(b"".join(head), np.uint8).reshape(len(head), -1)

    def _consensus_of(self, head: np.ndarray) -> str:
        """The commonest call of each site; where there is none, any will do."""
        calls = ALPHABETS[self._alphabet][0].encode()
        table = self._table.clip(0).astype(np.uint8)
        letters = np.where(self._table[ord(".")] == AS_FIRST and head == ord("."), table[head[0]], table[head])
        best = np.full(head.shape[1], calls[0], np.uint8)
        most = np.zeros(head.shape[1], np.uint8)
        for call in calls:
            counts = (letters == call).sum(axis=0, dtype=np.uint8)
            best[counts > most] = call
            most = np.maximum(most, counts)
        return best.tobytes().decode()

    def _wrong_length(self, name: str, length: int) -> ReadError:
        if not length:
            return ReadError(self.path, f"the sequence {name!r} is empty. Remove it, or get the whole file again.")
        return ReadError(
            self.path,
            f"the sequence {name!r} has {length:,} sites and {self._first_name!r} has {self._n_sites:,}: the file is "
            "not aligned, or is cut short. Align it first, as MAFFT and Nextclade do.",
        )

    def _fault_in(self, part: Sequences, number: int) -> ReadError:
        letters = part.letters(number)
        name = part.names[number]
        unknown = np.flatnonzero(self._table[np.frombuffer(letters, np.uint8)] == UNKNOWN)
        if not len(unknown):
            return self._wrong_length(name, len(letters))
        problem = f"the sequence {name!r} has {chr(letters[unknown[0]])!a} at site {unknown[0] + 1:,}"
        problem += f", which is not of the alphabet {self._alphabet}."
        return ReadError(self.path, f"{problem} Check " + option("alphabet") + ".")

    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        padded = np.frombuffer(self._consensus.encode() + bytes([_NO_LETTER]) * (LANE_BYTES + 1), np.uint8)
        for part in self.sequences(progress):
            indptr = np.zeros(len(part.names) + 1, np.int64)
            found = np.empty((2, len(part.text) + 1), np.int32)
            given = (np.frombuffer(part.text, np.uint8), np.array(part.starts), np.array(part.stops), self._table)
            if (faulty := _find_differences(*given, padded, self._first, indptr, *found)) >= 0:
                raise self._fault_in(part, faulty)
            sites, letters = (array[: indptr[-1]].copy() for array in found)
            if (letters == MISSING_CALL).any():
                self.note("read as missing: gaps, and unknown or ambiguous letters")
            yield Dataset(sp.csr_matrix((letters, sites, indptr), (len(part.names), self._n_sites)), part.names)

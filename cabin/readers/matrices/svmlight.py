"""svmlight files: a label and index:value pairs on each line."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from cabin.data.categories import spelling
from cabin.data.dataset import Dataset
from cabin.readers.errors import MAX_COLUMNS, ReadError
from cabin.readers.matrices import parsing
from cabin.readers.matrices.entries import FRACTIONAL
from cabin.readers.reader import Reader, StartAgain
from cabin.readers.text import line_at, line_chunks, numbered_lines
from cabin.support.options import option, or_say
from cabin.support.progress import Progress

_WEIGHTED = option("weighted_labels", True)
_ZERO_BASED = option("zero_based", True)
_FAULTS = {
    parsing.MALFORMED: "is not a label and index:value pairs. It is corrupt or cut short, or needs " + _WEIGHTED + ".",
    parsing.FRACTIONAL: FRACTIONAL,
    parsing.OUT_OF_RANGE: "has index 0, but indices were to count from 1. Say " + _ZERO_BASED + " for every file.",
}
_PAIR = re.compile(r"\d+:([-+]?\d+(\.0*)?|[-+]?[\d.]+[eE]\+?\d+|nan)", re.IGNORECASE)
_LINE = re.compile(r"(\S+\s+)?(qid:\d+\s+)?\d+:([-+.\deE]+|nan)(\s|$)")
_FIRST_LINES = 1000


def _indices(fields: list[str]) -> list[int]:
    return [
        int(index) for index in (field.partition(":")[0] for field in fields) if re.fullmatch(r"[0-9]{1,19}", index)
    ]


def _first_is_out_of_order(fields: list[str]) -> bool:
    indices = _indices(fields[:2])
    return len(indices) == 2 and indices[0] >= indices[1]


def _rises_after_first(fields: list[str]) -> bool:
    """In a file with sorted lines of some length, a first index that is out of order cannot be one."""
    indices = _indices(fields[1:])
    return indices == sorted(indices)


class Svmlight(Reader):
    takes = ("transpose", "zero_based", "weighted_labels")

    @classmethod
    def recognises(cls, path: Path, lines: list[str]) -> bool:
        lines = [line for line in lines if line[0] not in "#%"]
        return 2 * sum(bool(_LINE.match(line)) for line in lines) > len(lines)

    def open(self) -> None:
        self._is_zero_based = self.earlier.zero_based if self.options.zero_based is None else self.options.zero_based
        weighted = self.options.weighted_labels
        if weighted is None:
            weighted = self.earlier.weighted_labels
        self._weighted, self._about_weights = self._guess_weights() if weighted is None else (weighted, "")
        self.reading.weighted_labels = self._weighted
        self._count_from(0 if self._is_zero_based else 1)

    def _guess_weights(self) -> tuple[bool, str]:
        """Whether a first field such as 1:2 is a label with its weight, or a pair in a line without a label."""
        lines = [
            text.partition("#")[0].split() for _, text in itertools.islice(numbered_lines(self.path), _FIRST_LINES)
        ]
        doubtful = [fields for fields in lines if fields and ":" in fields[0] and not fields[0].startswith("qid:")]
        if any(not _PAIR.fullmatch(fields[0]) for fields in doubtful) or (
            any(map(_first_is_out_of_order, doubtful))
            and all(map(_rises_after_first, doubtful))
            and max(map(len, doubtful)) > 2
        ):
            return True, "; guessed that lines start with label:weight" + or_say("weighted_labels", False)
        guess = "; guessed that a line's first pair is no label:weight" + or_say("weighted_labels", True)
        return False, guess if doubtful else ""

    def _count_from(self, first: int) -> None:
        self.reading.zero_based = not first
        self._first = first
        self.notes[:] = [f"svmlight with indices from {first}; labels are not attributes" + self._about_weights]

    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        return self.turned(self._stored_batches(progress))

    def _stored_batches(self, progress: Progress | None) -> Iterator[Dataset]:
        width = 1
        for line, chunk in line_chunks(self.path, progress=progress):
            rows = np.zeros((3, chunk.count(b"\n") + 1), np.int64)
            pairs = np.empty((2, chunk.count(b":")), np.int64)
            n_rows, fault_at, status = parsing.parse_pairs(
                np.frombuffer(chunk, np.uint8), self._first, self._weighted, rows, pairs
            )
            if status == parsing.OUT_OF_RANGE and self._is_zero_based is None:
                self._count_from(0)
                raise StartAgain
            if status != parsing.OK:
                offset, content = line_at(chunk, fault_at)
                raise ReadError(self.path, f"the line that starts {content!r} " + _FAULTS[status], line + offset)
            columns, values = pairs[:, : rows[0, n_rows]]
            if (width := max(width, int(columns.max(initial=0)) + 1)) > MAX_COLUMNS:
                raise ReadError(self.path, f"an index at or after this line passes the limit of {MAX_COLUMNS:,}.", line)
            labels = [spelling(chunk[a:b].decode(errors="replace")) for a, b in rows[1:, :n_rows].T.tolist()]
            matrix = sp.csr_matrix((values, columns, rows[0, : n_rows + 1]), (n_rows, width))
            yield Dataset(self.tidied(matrix), labels=np.array(labels, object))

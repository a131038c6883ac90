"""svmlight files: a label and index:value pairs on each line."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from cabin.data.categories import Codes
from cabin.data.dataset import Dataset
from cabin.readers.errors import MAX_COLUMNS, ReadError
from cabin.readers.matrices import parsing
from cabin.readers.matrices.entries import FRACTIONAL
from cabin.readers.source import Source, StartAgain
from cabin.readers.text import Progress, line_at, line_chunks

_FAULTS = {
    parsing.MALFORMED: "is not a label and index:value pairs. The file is corrupt or cut short here.",
    parsing.FRACTIONAL: FRACTIONAL,
    parsing.OUT_OF_RANGE: "has index 0, but indices were to count from 1. Say --zero-based for every file.",
}


class Svmlight(Source):
    takes = ("zero_based",)

    def open(self) -> None:
        self._settled = self.earlier.get("zero_based") if self.options.zero_based is None else self.options.zero_based
        self._count_from(0 if self._settled else 1)

    def _count_from(self, first: int) -> None:
        self.reading["zero_based"], self._first = not first, first
        self.notes[:] = [f"svmlight with indices from {first}; labels are not attributes"]

    def batches(self, progress: Progress | None = None) -> Iterator[Dataset]:
        return self.turned(self._stored_batches(progress))

    def _stored_batches(self, progress: Progress | None) -> Iterator[Dataset]:
        width = 1
        for line, chunk in line_chunks(self.path, progress=progress):
            rows, pairs = np.zeros((3, chunk.count(b"\n") + 1), np.int64), np.empty((2, chunk.count(b":")), np.int64)
            n_rows, place, status = parsing.parse_pairs(np.frombuffer(chunk, np.uint8), self._first, rows, pairs)
            if status == parsing.OUT_OF_RANGE and self._settled is None:
                self._count_from(0)
                raise StartAgain
            if status != parsing.OK:
                offset, content = line_at(chunk, place)
                raise ReadError(self.path, f"the line that starts {content!r} {_FAULTS[status]}", line + offset)
            columns, values = pairs[:, : rows[0, n_rows]]
            if (width := max(width, int(columns.max(initial=0)) + 1)) > MAX_COLUMNS:
                raise ReadError(self.path, f"an index at or after this line passes the limit of {MAX_COLUMNS:,}.", line)
            labels = [Codes.spelling(chunk[a:b].decode(errors="replace")) for a, b in rows[1:, :n_rows].T.tolist()]
            matrix = sp.csr_matrix((values, columns, rows[0, : n_rows + 1]), (n_rows, width))
            yield Dataset(self.tidied(matrix), labels=np.array(labels, object))

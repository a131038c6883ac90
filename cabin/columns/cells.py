"""The one form in which every table arrives, whether from a file or from memory."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Cells:
    """A run of rows. Each cell is the number of its text, so that a text that recurs is looked at once."""

    # Of shape (n_columns, n_rows).
    numbers: np.ndarray
    texts: list[str]

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[str]]) -> "Cells":
        known: defaultdict[str, int] = defaultdict(itertools.count().__next__)
        numbers = np.fromiter(map(known.__getitem__, itertools.chain.from_iterable(rows)), np.int32)
        return cls(numbers.reshape(len(rows), -1).T, list(known))

    @classmethod
    def of_columns(cls, columns: Sequence[tuple[np.ndarray, list[str]]]) -> "Cells":
        """Each column comes as its own numbers, and the texts that they stand for."""
        numbers = np.empty((len(columns), len(columns[0][0])), np.int32)
        texts: list[str] = []
        for position, (own_numbers, own_texts) in enumerate(columns):
            np.add(own_numbers, len(texts), out=numbers[position], casting="unsafe")
            texts += own_texts
        return cls(numbers, texts)

    def __len__(self) -> int:
        return self.numbers.shape[1]

    def column(self, position: int) -> list[str]:
        return list(map(self.texts.__getitem__, self.numbers[position].tolist()))

    def row(self, number: int) -> list[str]:
        return list(map(self.texts.__getitem__, self.numbers[:, number].tolist()))

    def take(self, rows: slice | np.ndarray) -> "Cells":
        return Cells(self.numbers[:, rows], self.texts)

    def distinct(self, positions: Sequence[int]) -> list[int]:
        """List the numbers that occur in these columns."""
        occurs = np.zeros(len(self.texts), bool)
        for position in positions:
            occurs.put(self.numbers[position], True)
        return np.flatnonzero(occurs).tolist()

    def are_among(self, position: int, wanted: set[str]) -> np.ndarray:
        """Mark the rows whose cell in this column, once trimmed, is one of these."""
        is_wanted = np.zeros(len(self.texts), bool)
        is_wanted[[number for number in self.distinct([position]) if self.texts[number].strip() in wanted]] = True
        return is_wanted.take(self.numbers[position])

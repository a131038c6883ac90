"""Give a table's categories small numbers, in the order in which they are met. Missing is 0."""

import numpy as np

from cabin.kernels.hashing import GOLDEN
from cabin.kernels.jit import inline, kernel

# Rows of cells are padded with zeros to a multiple of this, so that their bits fill whole words.
CELLS_A_STEP = 64
# One more is kept for categories that are not known.
_MOST_SHORT_NUMBERS = 2**16 - 1


@inline
def _slot_of(slots: np.ndarray, categories: np.ndarray, category: int) -> np.uint64:
    mask = np.uint64(len(slots) - 1)
    slot = (np.uint64(np.int64(category)) * GOLDEN >> np.uint64(32)) & mask
    while slots[slot] and categories[slots[slot]] != category:
        slot = (slot + np.uint64(1)) & mask
    return slot


@kernel
def _new_slots(categories: np.ndarray, n_found: int) -> np.ndarray:
    slots = np.zeros(4 * len(categories), np.uint32)
    for number in range(1, n_found):
        slots[_slot_of(slots, categories, categories[number])] = number
    return slots


@kernel
def _number_until_full(
    indptr: np.ndarray, columns: np.ndarray, codes: np.ndarray, positions: np.ndarray, first_row: int,
    slots: np.ndarray, categories: np.ndarray, n_found: int, most: int, cells: np.ndarray,
) -> tuple[int, int]:  # fmt: skip
    for row in range(first_row, len(cells)):
        line = cells[row]
        for at in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            slot = _slot_of(slots, categories, codes[at])
            if not slots[slot] and codes[at]:
                if n_found == most:
                    return row, n_found
                slots[slot] = n_found
                categories[n_found] = codes[at]
                n_found += 1
            line[np.uint64(positions[np.uint64(columns[at])])] = slots[slot]
    return len(cells), n_found


@kernel
def _look_up(codes: np.ndarray, slots: np.ndarray, categories: np.ndarray, unseen: int, out: np.ndarray) -> None:
    for at in range(len(codes)):
        number = slots[_slot_of(slots, categories, codes[at])]
        out[at] = number if number or not codes[at] else unseen


class Numbering:
    def __init__(self, known: np.ndarray | None = None) -> None:
        """``known`` are the categories of an earlier numbering, which this one goes on from."""
        self._categories = np.zeros(1, np.int64) if known is None else known
        self._n_found = len(self._categories)
        self._grow()

    def _grow(self) -> None:
        room = np.zeros(max(4096, 2 << self._n_found.bit_length()), np.int64)
        room[: self._n_found] = self.categories()
        self._categories = room
        self._slots = _new_slots(room, self._n_found)

    def categories(self) -> np.ndarray:
        """What each number stands for."""
        return self._categories[: self._n_found].copy()

    def of_cells(self, indptr: np.ndarray, columns: np.ndarray, codes: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """The dense numbers of a CSR matrix, whose column c goes to ``positions[c]``."""
        width = -(-len(positions) // CELLS_A_STEP) * CELLS_A_STEP
        short = self._n_found <= _MOST_SHORT_NUMBERS
        cells = np.zeros((len(indptr) - 1, width), np.uint16 if short else np.uint32)
        row = 0
        while True:
            most = min(len(self._categories), np.iinfo(cells.dtype).max)
            table = (self._slots, self._categories, self._n_found, most)
            row, self._n_found = _number_until_full(indptr, columns, codes, positions, row, *table, cells)
            if row == len(cells):
                return cells
            if self._n_found == len(self._categories):
                self._grow()
            else:
                cells = cells.astype(np.uint32)

    def look_up(self, codes: np.ndarray, dtype: np.dtype) -> np.ndarray:
        """The numbers of some categories. All that are not known get the next number."""
        numbers = np.empty(codes.shape, dtype)
        _look_up(codes.ravel(), self._slots, self._categories, self._n_found, numbers.ravel())
        return numbers

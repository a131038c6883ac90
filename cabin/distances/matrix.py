"""Drive the all-pairs kernel over packed sketches."""

from typing import NamedTuple

import numpy as np

from cabin.distances import pairs
from cabin.kernels.planes import TILE_ROWS, list_planes, row_weights
from cabin.kernels.threads import over_ranges
from cabin.support.memory import allocate

BLOCKWISE = (
    "Work in blocks of rows instead: `for start in range(0, len(s), 1000): block = s[start:start + 1000].distances(s)`."
)


class Operand(NamedTuple):
    """Rows of 64-bit words, their weights from word ``Scoring.split`` on, and any further values of each."""

    words: np.ndarray
    weights: np.ndarray
    side: np.ndarray


class Scoring(NamedTuple):
    """How counts of shared bits become distances. See ``kernels.pairs``."""

    sizes: np.ndarray
    # From this weight of a OR b, a pair is beyond what the sketch can measure.
    saturated: int
    split: int = 0
    calibration: np.ndarray | None = None


def as_words(packed: np.ndarray) -> np.ndarray:
    """Packed bytes as 64-bit words, padded with zeros."""
    words = np.zeros((len(packed), (packed.shape[1] + 7) // 8), np.uint64)
    words.view(np.uint8)[:, : packed.shape[1]] = packed
    return words


def word_operand(words: np.ndarray) -> Operand:
    return Operand(words, row_weights(words), np.empty((len(words), 0), np.float32))


def plain_operand(packed: np.ndarray) -> Operand:
    return word_operand(as_words(packed))


class Queries:
    """Sketches made ready to be compared with many others."""

    def __init__(self, scoring: Scoring, operand: Operand, n_others: int) -> None:
        # Listing a query's bits pays off only against many rows.
        tiled = min(len(operand.words), n_others) >= pairs.MIN_QUERIES_FOR_TILES
        listed = list_planes(operand.words if tiled else operand.words[:0], scoring.split)
        self._scoring, self._arguments = scoring, (*operand, *listed)

    def fill(self, chosen: np.ndarray, rows: Operand, out: np.ndarray, tiles: range, symmetric: bool = False) -> bool:
        """Distances from the chosen queries to some tiles of rows. Returns whether any pair is saturated."""
        sizes, saturated, split, calibration = self._scoring
        arguments = (*self._arguments, chosen, *rows, sizes, split, calibration, out, symmetric)
        return pairs.fill_distances(*arguments, tiles.start, tiles.stop) >= saturated


def count_tiles(n_rows: int) -> int:
    return -(-n_rows // TILE_ROWS)


def all_pairs(scoring: Scoring, a: Operand, b: Operand | None = None) -> tuple[np.ndarray, bool]:
    """The matrix of distances, and whether any pair is saturated."""
    rows = a if b is None else b
    out = allocate((len(a.words), len(rows.words)), np.float32, BLOCKWISE)
    queries, everyone, n_tiles = Queries(scoring, a, len(rows.words)), np.arange(len(out)), count_tiles(out.shape[1])

    def from_the_right(start: int, stop: int) -> bool:
        # In the symmetric case the last tiles take longest.
        return queries.fill(everyone, rows, out, range(n_tiles - stop, n_tiles - start), b is None)

    return out, any(over_ranges(from_the_right, n_tiles, out.size))


def bit_distances(packed: np.ndarray) -> np.ndarray:
    """The plain Hamming distance between packed rows: the same formula with n(x) = |x|."""
    n_bits = 8 * packed.shape[1]
    return all_pairs(Scoring(np.arange(n_bits + 1, dtype=np.float32), n_bits + 1), plain_operand(packed))[0]

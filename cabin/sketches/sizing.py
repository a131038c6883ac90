"""How many bits a sketch needs: by the paper's theorem, and in practice."""

import math
from typing import NamedTuple

import numpy as np

from cabin.data import elements
from cabin.data.rows import Rows


class TheoremSize(NamedTuple):
    n_bits: int
    error_bound: float


def theorem_size(density: float, delta: float = 0.05) -> TheoremSize:
    """The size of sketch that the paper's theorem asks for, and the error that it then guarantees.

    For rows of at most s values, sketches of s·√(s/2 · ln(6/δ)) bits give an estimate within 11·√(s · ln(7/δ)) of the
    Hamming distance, with probability at least 1 − δ. Both are loose: ``Cabin(n_bits="auto")`` uses far fewer bits
    and errs far less.

    Parameters
    ----------
    density : float
        The greatest number of values in a row, s.
    delta : float between 0 and 1, default 0.05
        The chance δ that an estimate may be outside the bound.

    Returns
    -------
    n_bits : int
        The size.
    error_bound : float
        The error that is guaranteed at that size.

    Examples
    --------
    >>> import cabin
    >>> n_bits, error_bound = cabin.theorem_size(457, delta=0.05)
    >>> n_bits, round(error_bound)
    (15116, 523)
    """
    if not 1 <= density < math.inf:
        raise ValueError(f"density is the most non-zeros in a row and must be at least 1, got {density}.")
    if not 0 < delta < 1:
        raise ValueError(f"delta is a probability and must lie strictly between 0 and 1, got {delta}.")
    return TheoremSize(
        n_bits=math.ceil(density * math.sqrt(density / 2 * math.log(6 / delta))),
        error_bound=11 * math.sqrt(density * math.log(7 / delta)),
    )


def practical_size(lengths: np.ndarray) -> int:
    """Four bits for each value of a long row (the 95th percentile), in whole words.

    For two unrelated rows of s values, BinEm adds a variance of 2s at any size d, and collisions
    about 5s²/d. At d = 4s collisions are the smaller part, and more bits buy little. The size is also at
    least the longest row, so that no pair saturates.
    """
    wanted = max(256.0, 4 * float(np.percentile(lengths, 95)), float(lengths.max()))
    return 64 * math.ceil(wanted / 64)


def bits_a_row(rows: Rows) -> int:
    """What a row takes without loss: as a field for each column or, if that is less, as a list of its values."""
    numbers, _, entries = elements.number_elements(rows.attributes, rows.categories)
    is_pair = entries[:, elements.CATEGORY] != 0
    has_missing = elements.count_elements(numbers, entries)[~is_pair] < len(rows)
    n_choices = np.bincount(entries[is_pair, elements.PARENT], minlength=len(entries))[~is_pair] + has_missing
    # A column that a sample lacks still takes a bit.
    as_fields = np.ceil(np.log2(n_choices)).sum() + rows.n_columns - len(n_choices)
    n_categories = len(np.unique(entries[is_pair, elements.CATEGORY]))
    bits_a_value = max(rows.n_columns - 1, 1).bit_length() + max(n_categories - 1, 0).bit_length()
    return math.ceil(min(as_fields, bits_a_value * len(numbers) / len(rows)))

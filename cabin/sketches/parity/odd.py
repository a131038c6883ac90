"""Odd Sketch (Mitzenmacher, Pagh and Pham) of a row's set elements: each flips one bit."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cabin.data.rows import Rows
from cabin.kernels.threads import over_ranges
from cabin.sketches.parity import encoding
from cabin.sketches.parity.recipe import CELL_BITS, MARGIN, ParityRecipe


@dataclass(frozen=True, eq=False)
class OddRecipe(ParityRecipe):
    """A value that differs flips two bits, so that none is hidden, as one in a cell may be."""

    algorithm = "odd"
    file_version = 2

    @staticmethod
    def learn(sparse: Rows, n_bits: int, seed: int, **options: Any) -> dict[str, Any]:
        if options.get("cell_bits", CELL_BITS) != CELL_BITS:
            raise ValueError("With by_element there are no cells: leave cell_bits out.")
        if n_bits < 8:
            raise ValueError(f"n_bits must be at least 8, got {n_bits}.")
        return {"cell_bits": 1}

    def encode(self, rows: Rows, out: np.ndarray) -> None:
        arguments = (rows.indptr, rows.attributes, rows.categories, np.uint64(self.seed), self.n_bits, out)
        over_ranges(lambda *part: encoding.element_parities(*arguments, *part), len(rows), len(rows.attributes))

    def _expected_share(self, h: np.ndarray) -> np.ndarray:
        return -np.expm1(2 * h * math.log1p(-2 / self.n_bits)) / 2

    @cached_property
    def _estimates(self) -> np.ndarray:
        m = self.n_bits
        limit = max(1, math.floor(m / 2 - MARGIN * math.sqrt(m) / 2))
        return np.abs(np.log1p(-2 * np.arange(limit + 1) / m) / (2 * math.log1p(-2 / m))).astype(np.float32)

    def _spread(self, h: np.ndarray) -> np.ndarray:
        load = 8 * h / self.n_bits
        # One collision too many costs a whole unit, however unlikely it is.
        return np.sqrt(self.n_bits * (np.expm1(load) - load) / 16 + np.minimum(h, 1) / 16)

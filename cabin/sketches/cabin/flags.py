"""BinSketch of a table of flags. Elsewhere a table's 0 is a category, but here it must mean "not set"."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from cabin.data.reference import departures
from cabin.data.rows import Rows
from cabin.sketches.cabin.recipe import UNSET, BinSketchRecipe


def _as_matrix(rows: Rows, columns: tuple[str, ...]) -> Rows:
    """A 1 for each value that is set, with the columns in the given order."""
    matrix = replace(rows.where(~np.isin(rows.categories, UNSET)), columns=columns).to_csr()
    return Rows(matrix.indptr.astype(np.int64), matrix.indices, np.ones(matrix.nnz, np.int32), len(columns))


@dataclass(frozen=True, eq=False)
class FlagsRecipe(BinSketchRecipe):
    """Columns are matched by name and then known by their fitted place, so the bits are those of the same array."""

    # Of each of ``columns``.
    places: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64), repr=False)

    algorithm = "binsketch-flags"
    file_version = 2

    @classmethod
    def fit(cls, rows: Rows, n_bits: int | str, seed: int, reference: str | None, **options: Any) -> tuple[Self, Rows]:
        names = rows.columns or ()
        recipe, sparse = super().fit(_as_matrix(rows, names), n_bits, seed, reference)
        places = np.array(sorted(range(len(names)), key=names.__getitem__), np.int64)
        return replace(recipe, columns=tuple(sorted(names)), places=places), sparse

    def sparse(self, rows: Rows) -> Rows:
        rows.require_columns(self.columns)
        names = tuple(name for _, name in sorted(zip(self.places, self.columns or (), strict=True)))
        return departures(_as_matrix(rows, names), self.reference)

"""The paper's sketch and estimator."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from cabin.data.categories import code_of
from cabin.data.reference import departures
from cabin.data.rows import Rows
from cabin.data.zeros import ZERO
from cabin.distances.matrix import distance_matrix
from cabin.kernels.threads import over_ranges
from cabin.sketches.cabin import encoding
from cabin.sketches.recipe import Recipe
from cabin.sketches.sizing import practical_size
from cabin.sketches.source import SketchSource
from cabin.sketches.unions import UnionScoring, collision_variance, set_sizes
from cabin.support.options import option

# Where the average column is used this often, hashing each column once is cheaper than each value.
_USES_TO_MEMOISE = 24
UNSET = np.array([code_of("0"), code_of("false")])


def _without_zeros(rows: Rows) -> Rows:
    """Beside NaN an array's 0 has a code of its own, and is still not set."""
    return rows.without(np.array([ZERO])) if rows.reading.keep_zeros else rows


class BinSketchRecipe(Recipe):
    algorithm = "binsketch"
    _applies_binem = False

    @classmethod
    def fit(cls, rows: Rows, n_bits: int | str, seed: int, reference: str | None, **options: Any) -> tuple[Self, Rows]:
        return super().fit(rows if cls._applies_binem else _without_zeros(rows), n_bits, seed, reference, **options)

    def sparse(self, rows: Rows) -> Rows:
        return super().sparse(rows if self._applies_binem else _without_zeros(rows))

    def encode(self, rows: Rows, out: np.ndarray) -> None:
        seed = np.uint64(self.seed)
        n_values = len(rows.attributes)
        pays = rows.columns is None and n_values > _USES_TO_MEMOISE * rows.n_columns
        memoised = rows.n_columns if pays and self.n_bits <= encoding.MOST_MEMOISED_BITS else 0
        settings = (seed, self.n_bits, self._applies_binem, encoding.memoise_hashes(memoised, seed, self.n_bits))
        arguments = (rows.indptr, rows.attributes, rows.categories, *settings, out)
        over_ranges(lambda *part: encoding.cabin_bits(*arguments, *part), len(rows), n_values)

    @property
    def _scale(self) -> int:
        """BinEm keeps half of the differences."""
        return 2 if self._applies_binem else 1

    @cached_property
    def scoring(self) -> UnionScoring:
        return UnionScoring((self._scale * set_sizes(self.n_bits)).astype(np.float32), self.n_bits)

    def standard_errors(self, packed: np.ndarray, others: np.ndarray) -> np.ndarray:
        out = distance_matrix(SketchSource(packed, self.scoring), SketchSource(others, self.scoring))
        scale = self._scale
        d = self.n_bits
        sizes = self.scoring.sizes
        theirs = self.scoring.norms(others).astype(float) / scale
        for row, own in zip(out, self.scoring.norms(packed).astype(float) / scale, strict=True):
            union = (row / scale + own + theirs) / 2
            own_part, their_part, shared = (collision_variance(size, d) for size in (own, theirs, own + theirs - union))
            collisions = 4 * collision_variance(union, d) - 3 * (own_part + their_part) + 2 * shared
            # Each differing attribute's random bit adds 1. A difference or two may have left no trace at all.
            of_binem = row + 2 if self._applies_binem else 0
            saturated = scale * union > (sizes[-1] + sizes[-2]) / 2
            row[:] = np.where(saturated, np.inf, np.sqrt(scale**2 * np.maximum(collisions, 0) + of_binem))
        return out

    def saturation(self, longest_row: int) -> str:
        message = (
            f"The {self.n_bits:,}-bit sketches are saturated: some pairs have every bit set between them, so their "
            "estimates are unreliable. " + option("n_bits", practical_size(np.array([longest_row]))) + " would do."
        )
        if self.reference.size:
            return message
        return message + " If the rows are mostly alike, " + option("reference", "mode") + " would help too."


class CabinRecipe(BinSketchRecipe):
    algorithm = "cabin"
    _applies_binem = True


def _as_matrix(rows: Rows, columns: tuple[str, ...]) -> Rows:
    """A 1 for each value that is set, with the columns in the given order."""
    matrix = rows.without(UNSET).on_columns(columns).to_csr()
    return Rows(matrix.indptr.astype(np.int64), matrix.indices, np.ones(matrix.nnz, np.int32), len(columns))


@dataclass(frozen=True, eq=False)
class FlagsRecipe(BinSketchRecipe):
    """BinSketch of a table of flags. Elsewhere a table's 0 is a category, but here it must mean "not set".

    Columns are matched by name and then known by their fitted position, so the bits are those of the same array.
    """

    # The fitted position of each of ``columns``. Sketch files store it under this name.
    places: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64), repr=False)

    algorithm = "binsketch-flags"

    @classmethod
    def fit(cls, rows: Rows, n_bits: int | str, seed: int, reference: str | None, **options: Any) -> tuple[Self, Rows]:
        names = rows.columns or ()
        recipe, sparse = super().fit(_as_matrix(rows, names), n_bits, seed, reference)
        positions = np.array(sorted(range(len(names)), key=names.__getitem__), np.int64)
        return replace(recipe, columns=tuple(sorted(names)), places=positions), sparse

    def sparse(self, rows: Rows) -> Rows:
        rows.require_columns(self.columns)
        names = tuple(name for _, name in sorted(zip(self.places, self.columns or (), strict=True)))
        return departures(_as_matrix(rows, names), self.reference)

"""What the scikit-learn transformers that make sketches have in common."""

from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin

from cabin.data.estimator import CategoricalTransformer, resolve_seed
from cabin.data.reference import NO_REFERENCE, commonest_values, departures
from cabin.data.rows import Rows
from cabin.sketches.recipe import MAX_BITS, Recipe
from cabin.sketches.sizing import practical_size
from cabin.sketches.sketches import Sketches, apply_recipe
from cabin.support.checks import is_count
from cabin.support.memory import allocate


class Sketcher(ClassNamePrefixFeaturesOutMixin, CategoricalTransformer):
    """A subclass makes its recipe; the recipe does the work."""

    _recipe_class: ClassVar[type[Recipe]]

    def __init__(self, n_bits: int | str = "auto", random_state: Any = 0, *, reference: str | None = None) -> None:
        self.n_bits = n_bits
        self.random_state = random_state
        self.reference = reference

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check ``X`` and settle the recipe."""
        self._fit_rows(self._rows_to_fit(X))
        return self

    def fit_sketch(self, X: Any) -> Sketches:
        """``fit(X).sketch(X)``, reading ``X`` once."""
        rows = self._rows_to_fit(X)
        self._fit_rows(rows)
        return apply_recipe(self.recipe_, rows, X)

    def sketch(self, X: Any) -> Sketches:
        """The packed sketches of the rows of ``X``."""
        rows = self._rows_like_fitted(X)
        return apply_recipe(self.recipe_, rows, X)

    def transform(self, X: Any) -> np.ndarray:
        """The sketches as a 0/1 matrix of shape (n_rows, n_bits), one byte a bit."""
        packed = self.sketch(X).packed
        out = allocate((len(packed), self.n_bits_), np.uint8, "`sketch` keeps the bits packed, in an eighth.")
        for start in range(0, len(packed), 4096):
            block = slice(start, start + 4096)
            out[block] = np.unpackbits(packed[block], axis=1, count=self.n_bits_, bitorder="little")
        return out

    def _fit_rows(self, rows: Rows) -> None:
        automatic = isinstance(self.n_bits, str) and self.n_bits == "auto"
        if not (automatic or (is_count(self.n_bits) and int(self.n_bits) <= MAX_BITS)):
            raise ValueError(f'n_bits must be "auto" or an integer from 1 to {MAX_BITS:,}, got {self.n_bits!r}.')
        if self.reference not in (None, "mode"):
            raise ValueError(f'reference must be None or "mode", got {self.reference!r}.')
        reference = commonest_values(rows) if self.reference else NO_REFERENCE
        sparse = departures(rows, reference)
        n_bits = min(self._automatic_size(sparse), MAX_BITS) if automatic else int(self.n_bits)
        shared = {"columns": rows.columns and tuple(sorted(rows.columns)), "reference": reference}
        self.recipe_ = self._make_recipe(sparse, n_bits, resolve_seed(self.random_state), **shared)
        self.n_bits_ = self._n_features_out = n_bits
        self.model_bytes_ = self.recipe_.model_bytes

    def _automatic_size(self, rows: Rows) -> int:
        return practical_size(rows.lengths)

    def _make_recipe(self, rows: Rows, n_bits: int, seed: int, **shared: Any) -> Recipe:
        return self._recipe_class(n_bits, seed, **shared)

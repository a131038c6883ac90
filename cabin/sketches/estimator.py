"""What the scikit-learn transformers that make sketches have in common."""

from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin

from cabin.data.conversion import row_names_of
from cabin.data.estimator import CategoricalTransformer, resolve_seed
from cabin.data.rows import Rows
from cabin.sketches.recipe import Recipe
from cabin.sketches.sketches import Sketches, apply_recipe, pack_sketches
from cabin.support.memory import allocate


class Sketcher(ClassNamePrefixFeaturesOutMixin, CategoricalTransformer):
    """A subclass names its recipe; the recipe does the work."""

    _recipe_class: ClassVar[type[Recipe]]

    def __init__(self, n_bits: int | str = "auto", random_state: Any = 0, *, reference: str | None = None) -> None:
        self.n_bits = n_bits
        self.random_state = random_state
        self.reference = reference

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check ``X`` and settle the recipe."""
        self._fit(X)
        return self

    def fit_sketch(self, X: Any) -> Sketches:
        """``fit(X).sketch(X)``, reading ``X`` once."""
        sparse = self._fit(X)
        return pack_sketches(self.recipe_, sparse, row_names_of(X), self._reading)

    def sketch(self, X: Any) -> Sketches:
        """The packed sketches of the rows of ``X``."""
        rows = self._rows_like_fitted(X)
        return apply_recipe(self.recipe_, rows, row_names_of(X), self._reading)

    def transform(self, X: Any) -> np.ndarray:
        """The sketches as a 0/1 matrix of shape (n_rows, n_bits), one byte a bit."""
        packed = self.sketch(X).packed
        out = allocate((len(packed), self.n_bits_), np.uint8, "`sketch` keeps the bits packed, in an eighth.")
        for start in range(0, len(packed), 4096):
            block = slice(start, start + 4096)
            out[block] = np.unpackbits(packed[block], axis=1, count=self.n_bits_, bitorder="little")
        return out

    def _fit(self, X: Any) -> Rows:
        """Returns the rows in the recipe's sparse form."""
        self.recipe_, sparse = self._fit_recipe(self._rows_to_fit(X))
        self.n_bits_ = self._n_features_out = self.recipe_.n_bits
        self.model_bytes_ = self.recipe_.model_bytes
        return sparse

    def _fit_recipe(self, rows: Rows) -> tuple[Recipe, Rows]:
        return self._recipe_class.fit(rows, self.n_bits, resolve_seed(self.random_state), self.reference)

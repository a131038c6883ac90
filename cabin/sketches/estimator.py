"""What the scikit-learn transformers that make sketches have in common."""

from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin

from cabin.data.conversion import LearnedBits
from cabin.data.estimator import CategoricalTransformer, resolve_seed
from cabin.data.rows import Rows
from cabin.kernels.threads import split_range
from cabin.sketches.recipe import Recipe
from cabin.sketches.sketches import Sketches, apply_recipe, pack_sketches
from cabin.support.memory import allocate

_ROWS_AT_A_TIME = 4096


class Sketcher(ClassNamePrefixFeaturesOutMixin, CategoricalTransformer):
    """A subclass names its recipe; the recipe does the work."""

    _recipe_class: ClassVar[type[Recipe]]

    def __init__(self, n_bits: int | str = "auto", random_state: Any = 0, *, reference: str | None = None) -> None:
        self.n_bits = n_bits
        self.random_state = random_state
        self.reference = reference

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check ``X``, and fix how rows are sketched."""
        self._fit(X)
        return self

    def fit_sketch(self, X: Any) -> Sketches:
        """``fit(X).sketch(X)``, reading ``X`` once."""
        rows, sparse = self._fit(X)
        return pack_sketches(self.recipe_, rows, sparse)

    def sketch(self, X: Any) -> Sketches:
        """The packed sketches of the rows of ``X``."""
        rows = self._checked(X)
        return apply_recipe(self.recipe_, rows, self._like.reading)

    def transform(self, X: Any) -> np.ndarray:
        """The sketches as a 0/1 matrix of shape (n_rows, n_bits), one byte a bit."""
        sketches = Sketcher.sketch(self, X)
        out = allocate((len(sketches), self.n_bits_), np.uint8, "`sketch` keeps the bits packed, in an eighth.")
        for rows in split_range(len(sketches), _ROWS_AT_A_TIME):
            out[rows] = np.unpackbits(sketches.packed[rows], axis=1, count=self.n_bits_, bitorder="little")
        if not self.recipe_.side_bytes:
            return out
        bits = out.view(LearnedBits)
        bits.sketches = sketches
        return bits

    def _fit(self, X: Any) -> tuple[Rows, Rows]:
        """Returns the rows, as they are and in the recipe's sparse form."""
        rows = self._data_to_fit(X)
        self.recipe_, sparse = self._fit_recipe(rows)
        self.n_bits_ = self._n_features_out = self.recipe_.n_bits
        self.model_bytes_ = self.recipe_.model_bytes
        return rows, sparse

    def _fit_recipe(self, rows: Rows) -> tuple[Recipe, Rows]:
        return self._recipe_class.fit(rows, self.n_bits, resolve_seed(self.random_state), self.reference)

"""What the scikit-learn transformers that make sketches have in common."""

from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import ClassNamePrefixFeaturesOutMixin

from cabin.data.calls import counting_missing, counts_missing
from cabin.data.reading import Reading
from cabin.data.rows import Rows
from cabin.inputs.conversion import LearnedBits, as_rows
from cabin.inputs.estimator import CategoricalTransformer, resolve_seed
from cabin.kernels.threads import split_range
from cabin.sketches.recipe import Recipe
from cabin.sketches.sketches import Sketches, apply_recipe, pack_sketches
from cabin.support.memory import allocate

_ROWS_AT_A_TIME = 4096


class Sketcher(ClassNamePrefixFeaturesOutMixin, CategoricalTransformer):
    """A subclass names its recipe; the recipe does the work."""

    _recipe_class: ClassVar[type[Recipe]]

    def __init__(
        self, n_bits: int | str = "auto", random_state: Any = 0, *, reference: str | None = None,
        skip_missing: bool | None = None,
    ) -> None:  # fmt: skip
        self.n_bits = n_bits
        self.random_state = random_state
        self.reference = reference
        self.skip_missing = skip_missing

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the rows, and fix how rows are sketched: the size, the hashes and anything that is learned.

        Parameters
        ----------
        X : anything that ``hamming`` takes
            The rows.
        y : ignored
            scikit-learn's pipelines pass it.

        Returns
        -------
        self
            This estimator, fitted.
        """
        self._fit(X)
        return self

    def fit_sketch(self, X: Any) -> Sketches:
        """Do ``fit(X).sketch(X)``, but go through ``X`` once.

        Parameters
        ----------
        X : anything that ``hamming`` takes
            The rows.

        Returns
        -------
        Sketches
            One for each row.
        """
        rows, sparse = self._fit(X)
        return pack_sketches(self.recipe_, rows, sparse)

    def sketch(self, X: Any) -> Sketches:
        """Sketch some rows.

        Parameters
        ----------
        X : anything that ``hamming`` takes
            Rows with the columns that were fitted.

        Returns
        -------
        Sketches
            One for each row, with eight bits packed into a byte.
        """
        rows = self._checked(X)
        return apply_recipe(self.recipe_, rows, self._like.reading)

    def transform(self, X: Any) -> np.ndarray:
        """Sketch some rows, as a matrix of 0s and 1s for scikit-learn.

        This package's estimators take the matrix of a sketcher that learns for the sketches that it stands for, and
        refuse a copy or a part of it. They take any other sketcher's matrix as ordinary data, whose distance is the
        number of bits that differ. For estimated distances in a pipeline, use ``NeighborsTransformer(sketcher)``.

        Parameters
        ----------
        X : anything that ``hamming`` takes
            Rows with the columns that were fitted.

        Returns
        -------
        uint8 array of shape (n_rows, n_bits)
            It takes a byte for each bit.
        """
        sketches = Sketcher.sketch(self, X)
        out = allocate((len(sketches), self.n_bits_), np.uint8, "`sketch` keeps the bits packed, in an eighth.")
        for rows in split_range(len(sketches), _ROWS_AT_A_TIME):
            out[rows] = np.unpackbits(sketches.packed[rows], axis=1, count=self.n_bits_, bitorder="little")
        if not self.recipe_.side_bytes:
            return out
        bits = out.view(LearnedBits)
        bits.sketches = sketches
        return bits

    def _converted(self, X: Any, like: Reading | None = None) -> Rows:
        rows = as_rows(X, like)
        return counting_missing(rows) if counts_missing(self.skip_missing) else rows

    def _fit(self, X: Any) -> tuple[Rows, Rows]:
        """Returns the rows, as they are and in the recipe's sparse form."""
        rows = self._data_to_fit(X)
        self.recipe_, sparse = self._fit_recipe(rows)
        self.n_bits_ = self._n_features_out = self.recipe_.n_bits
        self.model_bytes_ = self.recipe_.model_bytes
        return rows, sparse

    def _fit_recipe(self, rows: Rows) -> tuple[Recipe, Rows]:
        return self._recipe_class.fit(rows, self.n_bits, resolve_seed(self.random_state), self.reference)

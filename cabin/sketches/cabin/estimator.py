"""The scikit-learn transformers of the paper's sketch and of its two steps."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from sklearn.base import OneToOneFeatureMixin

from cabin.data.estimator import CategoricalTransformer, resolve_seed
from cabin.data.rows import Rows
from cabin.kernels.threads import over_ranges
from cabin.sketches.cabin import encoding
from cabin.sketches.cabin.recipe import BinSketchRecipe, CabinRecipe, FlagsRecipe, holds_flags
from cabin.sketches.estimator import Sketcher
from cabin.sketches.recipe import Recipe


class Cabin(Sketcher):
    """The paper's sketch of categorical rows: BinEm, then BinSketch.

    Parameters
    ----------
    n_bits : int or "auto"
        Bits per row. "auto" takes four for each value of a long row of the fitted data.
    random_state : int, NumPy generator or None
        The hash seed. With an integer, a row's sketch is the same on any machine and in any release.
    reference : None or "mode"
        With "mode", ``fit`` learns each column's commonest value and only departures from it are sketched.
        Hamming distances are the same, and dense tables need far fewer bits.

    Attributes
    ----------
    n_bits_ : int
    model_bytes_ : int
        The size of the fitted state, which is stored once and not counted in ``n_bits``.

    Examples
    --------
    >>> X = [[1, 0, 2, 3], [1, 0, 2, 3], [0, 4, 2, 1]]  # 0 is "missing"
    >>> sketches = Cabin(n_bits=64, random_state=0).fit(X).sketch(X)
    >>> sketches.packed.shape, float(sketches.distances()[0, 1])
    ((3, 8), 0.0)
    """

    _recipe_class = CabinRecipe


class BinSketch(Sketcher):
    """Cabin's second step, for binary rows: OR the attributes into ``n_bits`` buckets.

    Any non-zero counts as 1, and ``distances`` estimates the Hamming distance between the binary rows.
    It takes the same parameters as ``Cabin``, and with them gives Cabin's bits from BinEm's output.
    With a reference, the rows must hold only 0 and 1. In a table too, 0 and false are not set, provided that
    the fitted rows hold one.
    """

    def _fit_recipe(self, rows: Rows) -> tuple[Recipe, Rows]:
        kind = FlagsRecipe if holds_flags(rows) else BinSketchRecipe
        return kind.fit(rows, self.n_bits, resolve_seed(self.random_state), self.reference)


def binary_embedding(rows: Rows, seed: int) -> np.ndarray:
    """Which stored values BinEm keeps."""
    kept = np.empty(len(rows.categories), np.bool_)
    arguments = (rows.attributes, rows.categories, np.uint64(seed), kept)
    over_ranges(lambda *part: encoding.binem_bits(*arguments, *part), len(kept), len(kept))
    return kept


class BinEm(OneToOneFeatureMixin, CategoricalTransformer):
    """Cabin's first step: each (attribute, category) pair becomes 0 or 1 at random, with equal chance.

    Twice the Hamming distance between two outputs is an unbiased estimate of that between the inputs.
    """

    def __init__(self, random_state: Any = 0) -> None:
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        self._data_to_fit(X)
        self.seed_ = resolve_seed(self.random_state)
        return self

    def transform(self, X: Any) -> sp.csr_matrix:
        """A sparse 0/1 matrix of the shape of ``X``. A table's columns come in the order that was fitted."""
        rows = replace(self._checked(X), columns=self._like.columns)
        return (rows.where(binary_embedding(rows, self.seed_)).to_csr() != 0).astype(np.uint8)

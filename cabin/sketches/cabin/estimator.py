"""The scikit-learn transformers of the paper's sketch and of its two steps."""

from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from sklearn.base import OneToOneFeatureMixin

from cabin.data.rows import Rows
from cabin.inputs.estimator import CategoricalTransformer, resolve_seed
from cabin.kernels.threads import over_ranges
from cabin.sketches.cabin import encoding
from cabin.sketches.cabin.recipe import BinSketchRecipe, CabinRecipe, FlagsRecipe
from cabin.sketches.estimator import Sketcher
from cabin.sketches.recipe import Recipe


class Cabin(Sketcher):
    """The paper's sketch of categorical rows: ``BinEm``, then ``BinSketch``.

    Parameters
    ----------
    n_bits : int or "auto", default "auto"
        Bits for each row. "auto" takes four for each value of a long row of the fitted data.
    random_state : int, NumPy generator or None, default 0
        The seed of the hashes. With an integer, a row gives the same bits on any machine and in any release.
    reference : None or "mode", default None
        With "mode", ``fit`` learns each column's commonest value, and only where a row departs from it is sketched.
        That changes no Hamming distance, and full tables then need far fewer bits.
    skip_missing : False, optional
        Sketches cannot skip missing calls, so data that has any is refused, unless False lets them count.

    Attributes
    ----------
    n_bits_ : int
        The bits for each row that are in use.
    model_bytes_ : int
        The size of what was learned. It is stored once, and is not counted in ``n_bits``.

    Examples
    --------
    >>> import cabin
    >>> X = [[1, 0, 2, 3], [1, 0, 2, 3], [0, 4, 2, 1]]  # 0 is "missing"
    >>> sketches = cabin.Cabin(n_bits=64, random_state=0).fit(X).sketch(X)
    >>> sketches.packed.shape, float(sketches.distances()[0, 1])
    ((3, 8), 0.0)
    """

    _recipe_class = CabinRecipe


class BinSketch(Sketcher):
    """Cabin's second step, for binary rows. Each attribute has one of the sketch's bits, and sets it if it is 1.

    Any value but 0 counts as 1, and the sketches estimate the Hamming distance between the binary rows. In a table
    too, 0 and false are not set. Given the output of ``BinEm`` and the same parameters, it makes the bits that
    ``Cabin`` makes.

    Parameters
    ----------
    n_bits : int or "auto", default "auto"
        Bits for each row. "auto" takes four for each value of a long row of the fitted data.
    random_state : int, NumPy generator or None, default 0
        The seed of the hashes. With an integer, a row gives the same bits on any machine and in any release.
    reference : None or "mode", default None
        As in ``Cabin``. With "mode", the rows must hold only 0 and 1.
    skip_missing : False, optional
        As in ``Cabin``.

    Attributes
    ----------
    n_bits_ : int
        The bits for each row that are in use.
    model_bytes_ : int
        The size of what was learned. It is stored once, and is not counted in ``n_bits``.

    Examples
    --------
    >>> import cabin
    >>> X = [[1, 0, 2, 3], [0, 4, 2, 1]]
    >>> in_two_steps = cabin.BinSketch(n_bits=64).fit_sketch(cabin.BinEm().fit_transform(X))
    >>> in_two_steps.packed.tolist() == cabin.Cabin(n_bits=64).fit_sketch(X).packed.tolist()
    True
    """

    def _fit_recipe(self, rows: Rows) -> tuple[Recipe, Rows]:
        kind = BinSketchRecipe if rows.columns is None else FlagsRecipe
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

    Parameters
    ----------
    random_state : int, NumPy generator or None, default 0
        The seed of the hashes. With an integer, a row gives the same bits on any machine and in any release.

    Attributes
    ----------
    seed_ : int
        The seed that is in use.

    Examples
    --------
    >>> import cabin
    >>> binary = cabin.BinEm().fit_transform([[1, 0, 2, 3], [1, 4, 2, 1]])
    >>> binary.toarray().tolist()
    [[0, 0, 1, 1], [0, 1, 1, 0]]
    """

    def __init__(self, random_state: Any = 0) -> None:
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the rows, and fix the seed.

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
        self._data_to_fit(X)
        self.seed_ = resolve_seed(self.random_state)
        return self

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """Name the columns of the output.

        Parameters
        ----------
        input_features : array of str, optional
            scikit-learn's pipelines pass it.

        Returns
        -------
        array of str
            The input's names or, if a table's columns are not compared one for one, those of its attributes.
        """
        names = super().get_feature_names_out(input_features)
        return (
            names
            if len(names) == self._like.n_columns
            else np.array(self._like.columns or range(self._like.n_columns), str).astype(object)
        )

    def transform(self, X: Any) -> sp.csr_matrix:
        """Turn categorical rows into binary ones.

        Parameters
        ----------
        X : anything that ``hamming`` takes
            Rows with the columns that were fitted.

        Returns
        -------
        CSR matrix of the shape of X
            Of 0s and 1s. A table's columns come in the order that was fitted.
        """
        rows = self._checked(X).on_columns(self._like.columns)
        return (rows.where(binary_embedding(rows, self.seed_)).to_csr() != 0).astype(np.uint8)

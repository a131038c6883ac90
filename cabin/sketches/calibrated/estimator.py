"""The data-aware sketcher."""

from typing import Any

from cabin.sketches.calibrated.recipe import CalibratedRecipe
from cabin.sketches.estimator import Sketcher


class CalibratedSketch(Sketcher):
    """A sketch that learns from the data, and errs several times less than ``Cabin`` with the same bits.

    Each value is two set elements, its attribute and its (attribute, category) pair, so none is dropped at random.
    The commonest elements get a bit each, and the rest are ORed into a hashed tail. A row's length and a few
    learned scores predict how much two tails share, and the tails' bits correct or overrule that prediction.

    It takes the parameters of ``Cabin``. ``n_bits``, at least 32, counts every bit of a row. Sketches compare
    only if they come from the same fit, which should see a few hundred typical rows or more.

    Examples
    --------
    >>> X = [[1, 0, 2, 3], [1, 0, 2, 3], [0, 4, 2, 1]]
    >>> CalibratedSketch(n_bits=128).fit_sketch(X).distances()[0].round().tolist()
    [0.0, 0.0, 3.0]
    """

    _recipe_class = CalibratedRecipe

    def __init__(self, n_bits: int | str = "auto", random_state: Any = 0, *, reference: str | None = "mode") -> None:
        super().__init__(n_bits, random_state, reference=reference)

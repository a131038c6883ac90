"""The scikit-learn transformer."""

from typing import Any

from cabin.sketches.estimator import Sketcher
from cabin.sketches.lowrank.recipe import LowRankRecipe


class LowRankSketch(Sketcher):
    """A learned sketch for data without near-duplicates, where it finds better neighbours than ``CalibratedSketch``.

    Both keep a row's length and a bit for each of the commonest elements. This one has no hashed tail: those bits go
    to more elements, and to many quantised scores of the other elements on their principal components.
    So two rows that share rare values in a way that it has not learned, such as near-duplicates, seem far apart. Its
    distances also take several times as long, and its model has some megabytes.

    It takes the parameters of ``Cabin``. ``n_bits``, at least 32, counts every bit of a row.

    Examples
    --------
    >>> X = [[1, 0, 2, 3], [1, 0, 2, 3], [0, 4, 2, 1]]
    >>> LowRankSketch(n_bits=128).fit_sketch(X).distances()[0].round().tolist()
    [0.0, 0.0, 3.0]
    """

    _recipe_class = LowRankRecipe

    def __init__(self, n_bits: int | str = "auto", random_state: Any = 0, *, reference: str | None = "mode") -> None:
        super().__init__(n_bits, random_state, reference=reference)

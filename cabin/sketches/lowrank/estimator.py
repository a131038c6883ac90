"""The scikit-learn transformer."""

from typing import Any

from cabin.sketches.estimator import Sketcher
from cabin.sketches.lowrank.recipe import LowRankRecipe


class LowRankSketch(Sketcher):
    """A learned sketch for data without near-duplicates, where it finds better neighbours than ``CalibratedSketch``.

    Both keep a row's length, and a bit for each of the commonest attributes and values. This one hashes nothing. It
    spends those bits on more such values, and on the row's scores along the principal components of the rest. So two
    rows that share rare values in a way that it has not learned, such as near-duplicates, seem far apart. Its
    distances also take several times as long, and its model has some megabytes.

    Parameters
    ----------
    n_bits : int or "auto", default "auto"
        Bits for each row, at least 32. They include its length and its scores. "auto" is as in ``Cabin``.
    random_state : int, NumPy generator or None, default 0
        The seed of every random choice. With None, each fit draws a new one.
    reference : None or "mode", default "mode"
        As in ``Cabin``.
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
    >>> X = [[1, 0, 2, 3], [1, 0, 2, 3], [0, 4, 2, 1]]
    >>> cabin.LowRankSketch(n_bits=128).fit_sketch(X).distances()[0].round().tolist()
    [0.0, 0.0, 3.0]
    """

    _recipe_class = LowRankRecipe

    def __init__(
        self, n_bits: int | str = "auto", random_state: Any = 0, *, reference: str | None = "mode",
        skip_missing: bool | None = None,
    ) -> None:  # fmt: skip
        super().__init__(n_bits, random_state, reference=reference, skip_missing=skip_missing)

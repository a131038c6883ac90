"""The data-aware sketcher."""

from typing import Any

from cabin.sketches.calibrated.recipe import CalibratedRecipe
from cabin.sketches.estimator import Sketcher


class CalibratedSketch(Sketcher):
    """A sketch that learns from the data, and errs several times less than ``Cabin`` with the same bits.

    It drops no value at random. The commonest attributes and values get a bit each, and the rest are hashed into the
    remaining bits. A row's length and a few learned scores predict how much two rows share, and the hashed bits
    correct that prediction. Sketches compare only if they come from the same fit, which should see a few hundred
    typical rows or more.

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
    >>> cabin.CalibratedSketch(n_bits=128).fit_sketch(X).distances()[0].round().tolist()
    [0.0, 0.0, 3.0]
    """

    _recipe_class = CalibratedRecipe

    def __init__(
        self, n_bits: int | str = "auto", random_state: Any = 0, *, reference: str | None = "mode",
        skip_missing: bool | None = None,
    ) -> None:  # fmt: skip
        super().__init__(n_bits, random_state, reference=reference, skip_missing=skip_missing)

"""The sketcher for near-duplicates."""

from typing import Any

import numpy as np

from cabin.columns.coding import codes_of
from cabin.data.categories import as_string, column_attributes, tidy
from cabin.data.rows import Rows
from cabin.data.zeros import ZERO
from cabin.inputs.estimator import resolve_seed
from cabin.sketches.estimator import Sketcher
from cabin.sketches.parity.recipe import CELL_BITS, OddRecipe, ParityRecipe
from cabin.sketches.recipe import Recipe
from cabin.sketches.sketches import Sketches


class ParitySketch(Sketcher):
    """A sketch for near-duplicates, whose error depends on the distance and not on the rows' lengths.

    Each attribute picks a bucket of ``cell_bits`` bits and XORs a hash of its value into it, so whatever two rows
    share cancels. The idea is that of Odd Sketch (Mitzenmacher, Pagh and Pham) and FSketch (Bera, Pratap and
    Verma). It learns nothing from the data, and ``sketch`` works without ``fit``.

    Parameters
    ----------
    n_bits : int or "auto", default "auto"
        Bits for each row. "auto" is 1,024.
    random_state : int, NumPy generator or None, default 0
        The seed of the hashes. With an integer, a row gives the same bits on any machine and in any release.
    reference : None or "mode", default None
        As in ``Cabin``. This sketch gains nothing by it.
    skip_missing : False, optional
        As in ``Cabin``.
    cell_bits : int from 1 to 8, default 5
        Wider buckets hide fewer differences, and narrower ones can measure greater distances.
    by_element : bool, default False
        Use no buckets: a value flips one bit for its attribute, and one for its (attribute, category) pair. That is
        Odd Sketch itself. It is more precise for the nearest pairs, and less so for far ones.

    Attributes
    ----------
    n_bits_ : int
        The bits for each row that are in use.
    model_bytes_ : int
        The size of what was learned. It is stored once, and is not counted in ``n_bits``.
    max_distance_ : float
        A pair beyond the sketch's range is given as this, with a ``SaturationWarning`` and an infinite
        standard error.

    Examples
    --------
    >>> import cabin
    >>> model = cabin.ParitySketch(n_bits=1000)
    >>> sketches = model.fit_sketch([[1, 2, 3], [1, 2, 4]])
    >>> model.update(sketches, row=1, column=2, old=4, new=3)
    >>> float(sketches.distances()[0, 1])
    0.0
    """

    def __init__(
        self,
        n_bits: int | str = "auto",
        random_state: Any = 0,
        *,
        reference: str | None = None,
        skip_missing: bool | None = None,
        cell_bits: int = CELL_BITS,
        by_element: bool = False,
    ) -> None:
        super().__init__(n_bits, random_state, reference=reference, skip_missing=skip_missing)
        self.cell_bits = cell_bits
        self.by_element = by_element

    def sketch(self, X: Any) -> Sketches:
        if hasattr(self, "recipe_") or self.reference or not isinstance(self.random_state, int | np.integer):
            return super().sketch(X)
        return ParitySketch(**self.get_params()).fit_sketch(X)

    @staticmethod
    def update(sketches: Sketches, row: int, column: Any, old: Any, new: Any) -> None:
        """Change one value of one sketched row in place, in a time that does not depend on the row's length.

        Parameters
        ----------
        sketches : Sketches
            Parity sketches that are not memory-mapped.
        row : int
            The row's number, from 0.
        column : str or int
            A table's column by its name, or a matrix's by its position.
        old : a category
            The value that was sketched. A wrong one cannot be noticed, and spoils that row's sketch.
        new : a category
            The value that replaces it.
        """
        recipe = sketches.recipe
        if not isinstance(recipe, ParityRecipe):
            raise ValueError(f"Only parity sketches can be updated; these are {recipe.algorithm} sketches.")
        if not sketches.packed.flags.writeable:
            raise ValueError("These sketches are read-only. Load them without mmap=True.")
        attribute, codes = _element(sketches, column, [old, new])
        position = np.searchsorted(recipe.reference[0], attribute)
        if position < recipe.reference.shape[1] and recipe.reference[0, position] == attribute:
            codes ^= recipe.reference[1, position]
        codes = codes[codes != 0]
        change = Rows(np.array([0, len(codes)]), np.full(len(codes), attribute), codes, 0)
        recipe.encode(change, sketches.packed[row][None])
        sketches._shared.n_edits += 1

    def _fit_recipe(self, rows: Rows) -> tuple[Recipe, Rows]:
        seed = resolve_seed(self.random_state)
        kind = OddRecipe if self.by_element else ParityRecipe
        recipe, sparse = kind.fit(rows, self.n_bits, seed, self.reference, cell_bits=self.cell_bits)
        self.max_distance_ = recipe.max_distance
        return recipe, sparse


def _element(sketches: Sketches, column: Any, values: list[Any]) -> tuple[int, np.ndarray]:
    """The attribute of a column, and the codes of some values."""
    recipe = sketches.recipe
    if recipe.columns is None:
        zero = ZERO if sketches.reading.keep_zeros else 0
        codes = [0 if value is None or value != value else value or zero for value in values]
        if not isinstance(column, int | np.integer) or column < 0 or any(code != int(code) for code in codes):
            raise ValueError("A matrix's column is a position from 0, and its values are whole numbers.")
        return int(column), np.array(codes, np.int64)
    name = tidy(as_string(column))
    compared = sketches.reading.compared.get(name)
    if compared is None or compared.kind not in ("category", "genotype"):
        raise ValueError(f"There is no column of categories {name!r} in the table that was sketched.")
    codes_of_cells = codes_of(compared, sketches.reading)
    texts = ("" if value is None or value != value else as_string(value) for value in values)
    return column_attributes([name])[0], np.array([codes_of_cells[text] for text in texts], np.int64)

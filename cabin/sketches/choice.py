"""Which sketch to make, as the user has asked."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

from cabin.data.calls import counts_missing
from cabin.data.rows import Rows
from cabin.sketches.algorithms import AUTO, SKETCHERS, recipe_class
from cabin.sketches.recipe import Recipe
from cabin.support.options import option


@dataclass(frozen=True)
class Choice:
    """What is None was not asked for."""

    # One of ``SKETCHERS``, or AUTO for the best in a trial.
    sketcher: str = AUTO
    n_bits: int | None = None
    seed: int | None = None
    # "mode" or "none".
    reference: str | None = None
    # Whether it is for relative distances, which a trial then judges by.
    relative: bool = False
    # Whether the user has agreed that a missing call counts as a difference.
    counts_missing: bool = False
    # Whether it stands in for data that could have been used itself.
    could_be_exact: bool = False

    def __post_init__(self) -> None:
        for name, valid in (("sketcher", [AUTO, *SKETCHERS]), ("reference", ["mode", "none"])):
            if getattr(self, name) not in (None, *valid):
                raise ValueError(option(name, getattr(self, name)) + f" is not known. Choose from: {', '.join(valid)}.")
        if self.seed is not None and not (isinstance(self.seed, Integral) and 0 <= self.seed < 2**64):
            raise ValueError(option("seed") + " must be a whole number between 0 and 2**64 - 1.")

    @classmethod
    def of(
        cls, sketcher: str | None, n_bits: int | str | None, seed: int | None, reference: str | None, relative: bool,
        skip_missing: bool | None,
    ) -> "Choice":  # fmt: skip
        """Take the options as users give them."""
        size: Any = None if n_bits == AUTO else n_bits
        return cls(sketcher or AUTO, size, seed, reference, relative, counts_missing(skip_missing))

    @property
    def _recipe_class(self) -> type[Recipe]:
        return recipe_class(self.sketcher)

    def _takes_modes(self, is_table: bool) -> bool:
        if self.reference is not None:
            return self.reference == "mode"
        return self._recipe_class.takes_modes_of in (("all", "tables") if is_table else ("all",))

    def needs_rows(self, is_table: bool) -> bool:
        """Whether the recipe depends on the data at all."""
        if self.sketcher == AUTO or is_table or self._takes_modes(is_table):
            return True
        return self._recipe_class.learns or not (self.n_bits or self._recipe_class.usual_bits)

    def fit(self, rows: Rows) -> Recipe:
        if not (rows.n_columns and len(rows)):
            raise ValueError("The data has no columns or no rows, so there is nothing to sketch.")
        reference = "mode" if self._takes_modes(rows.columns is not None) else None
        n_bits = "auto" if self.n_bits is None else self.n_bits
        return self._recipe_class.fit(rows, n_bits, int(self.seed or 0), reference)[0]

    def require_made_by(self, recipe: Recipe, source: object) -> None:
        """Stored sketches fix the recipe, so a wish for another must not be ignored. ``source`` names them."""
        fixed = {"sketcher": recipe.algorithm, "n_bits": recipe.n_bits, "seed": recipe.seed}
        # Where most values are missing, the modes are too, and nothing tells the two references apart.
        if recipe.reference.size:
            fixed["reference"] = "mode"
        for name, value in fixed.items():
            if getattr(self, name) not in (None, AUTO, value):
                remedy = ". Leave that option out, or sketch the data again."
                raise ValueError(f"{source} was sketched with " + option(name, value) + remedy)

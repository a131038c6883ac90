"""Which sketch to make of a file, as its user has asked."""

from dataclasses import dataclass

from cabin.data.rows import Rows
from cabin.sketches.kinds import recipe_class
from cabin.sketches.recipe import Recipe

AUTO = "auto"
LEARNED = ("calibrated", "lowrank")


@dataclass(frozen=True)
class Choice:
    # An algorithm, or AUTO for the best in a trial.
    sketcher: str
    # What is None is chosen from the data.
    bits: int | None = None
    seed: int = 0
    # "mode" or "none".
    reference: str | None = None
    # Whether it is for relative distances, which a trial then judges by.
    relative: bool = False

    def _takes_modes(self, is_table: bool) -> bool:
        if self.reference is not None:
            return self.reference == "mode"
        # A parity sketch cancels what rows share by itself.
        return self.sketcher in LEARNED or (is_table and self.sketcher not in ("parity", "odd"))

    def needs_rows(self, is_table: bool) -> bool:
        """Whether the recipe depends on the data at all."""
        learns = self.sketcher in (AUTO, *LEARNED) or (self.sketcher == "cabin" and not self.bits)
        return learns or is_table or self._takes_modes(is_table)

    def fit(self, rows: Rows) -> Recipe:
        if not rows.n_columns:
            raise ValueError("The data has no columns, so there is nothing to sketch.")
        reference = "mode" if self._takes_modes(rows.columns is not None) else None
        return recipe_class(self.sketcher).fit(rows, self.bits or "auto", self.seed, reference)[0]

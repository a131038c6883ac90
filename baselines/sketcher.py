"""Any of the library's sketchers that has no method of its own."""

from dataclasses import dataclass
from pkgutil import resolve_name

import numpy as np
import scipy.sparse as sp

from baselines.cabin import CabinMethod
from baselines.method import Skip
from cabin.inputs.conversion import as_rows
from cabin.sketches.sketches import Sketches, apply_recipe


@dataclass
class LibrarySketch(CabinMethod):
    # The dotted name of its class.
    recipe: str

    label = "Sketch"
    in_paper = False

    def load(self) -> None:
        self._recipe_class = resolve_name(self.recipe)

    def sketch(self, X: sp.csr_matrix) -> Sketches:
        kind = self._recipe_class
        rows = as_rows(X)
        if self.dim < kind.fewest_bits:
            raise Skip(f"it needs at least {kind.fewest_bits} bits")
        training = rows if self.training is None else as_rows(self.training)
        recipe, _ = kind.fit(training, self.dim, self.seed, "mode" if kind.takes_modes_of == "all" else None)
        return apply_recipe(recipe, rows)

    def standard_errors(self) -> np.ndarray | None:
        try:
            return super().standard_errors()
        except NotImplementedError:
            return None

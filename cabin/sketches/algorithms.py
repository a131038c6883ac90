"""The sketchers, by the names that flags, files and the harness use. All else about one is declared by its recipe."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cabin.sketches.recipe import Recipe

AUTO = "auto"
# Each one's module in this package, and its class. They are imported on use, so that `cabin --help` need not wait.
SKETCHERS = {
    "cabin": ("cabin.recipe", "CabinRecipe"),
    "calibrated": ("calibrated.recipe", "CalibratedRecipe"),
    "lowrank": ("lowrank.recipe", "LowRankRecipe"),
    "parity": ("parity.recipe", "ParityRecipe"),
    "odd": ("parity.recipe", "OddRecipe"),
}
# Of binary rows. Only ``cabin.BinSketch`` makes them.
_OF_BINARY_ROWS = {"binsketch": ("cabin.recipe", "BinSketchRecipe"), "binsketch-flags": ("cabin.recipe", "FlagsRecipe")}


def recipe_class(algorithm: str) -> "type[Recipe]":
    module, name = (SKETCHERS | _OF_BINARY_ROWS)[algorithm]
    return getattr(import_module(f"cabin.sketches.{module}"), name)

"""The kinds of sketch, by the names that files and flags use."""

from importlib import import_module

from cabin.sketches.recipe import Recipe

# Imported on use, so that no algorithm's code depends on another's.
_RECIPES = {
    "cabin": ("cabin.recipe", "CabinRecipe"),
    "binsketch": ("cabin.recipe", "BinSketchRecipe"),
    "binsketch-flags": ("cabin.recipe", "FlagsRecipe"),
    "parity": ("parity.recipe", "ParityRecipe"),
    "odd": ("parity.recipe", "OddRecipe"),
    "lowrank": ("lowrank.recipe", "LowRankRecipe"),
    "calibrated": ("calibrated.recipe", "CalibratedRecipe"),
}


def recipe_class(algorithm: str) -> type[Recipe]:
    module, name = _RECIPES[algorithm]
    return getattr(import_module(f"cabin.sketches.{module}"), name)

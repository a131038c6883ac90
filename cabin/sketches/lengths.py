"""How many values each sketched row had, for relative distances."""

from dataclasses import replace

import numpy as np

from cabin.data.rows import Rows
from cabin.distances.matrix import distance_matrix
from cabin.sketches.recipe import Recipe
from cabin.sketches.source import SaturationWarning, SketchSource
from cabin.support.messages import warn


def row_lengths(recipe: Recipe, source: SketchSource) -> np.ndarray:
    """A sketch with a reference holds only departures from it. Its row's length is its distance to an empty row."""
    departing, n_reference = source.lengths(), recipe.reference.shape[1]
    if source.saturation is not None and not source.history.warned and (departing >= source.ceiling).any():
        source.history.warned = True
        warn(
            f"Some rows are longer than these sketches can measure, {source.ceiling:.0f} values, so their relative "
            "distances are too large. The range grows with n_bits.",
            SaturationWarning,
        )
    if not n_reference:
        return departing
    # An empty row departs from the reference by the reference itself.
    empty = recipe.pack(
        Rows(np.array([0, n_reference]), recipe.reference[0], recipe.reference[1], 2**62, recipe.columns)
    )
    quiet = replace(source, saturation=None)
    estimates = distance_matrix(replace(quiet, packed=empty), quiet)[0]
    most = departing + n_reference if recipe.columns is None else np.float32(len(recipe.columns))
    return np.minimum(np.maximum(estimates, np.abs(departing - n_reference)), most)

"""Sketch a file a run of rows at a time, and keep a sample on which to measure the result."""

from collections.abc import Iterable, Iterator

import numpy as np

from cabin.data.conversion import as_rows, row_names_of
from cabin.data.dataset import Dataset
from cabin.data.reading import Reading
from cabin.data.sampling import Sample
from cabin.sketches.recipe import Recipe
from cabin.sketches.sketches import Sketches, apply_recipe


class SketchStream:
    """One reading of a file. Iterate over it once."""

    def __init__(
        self, recipe: Recipe, batches: Iterable[Dataset], reading: Reading, sample: Sample | None = None
    ) -> None:
        """Without a sample of these rows, one is drawn on the way."""
        self._recipe, self._batches, self._reading = recipe, batches, reading
        self._draws, self.sample = sample is None, sample or Sample()
        self._labels: list[np.ndarray] | None = None

    def __iter__(self) -> Iterator[Sketches]:
        for batch in self._batches:
            if self._draws:
                self.sample.add(batch)
            if self._labels is not None and batch.labels is not None:
                self._labels.append(batch.labels)
            yield apply_recipe(self._recipe, as_rows(batch), row_names_of(batch), self._reading)

    def gather(self) -> tuple[Sketches, np.ndarray | None]:
        """All the sketches, and the rows' labels if they have any."""
        labels: list[np.ndarray] = []
        self._labels = labels
        return Sketches.concatenate(self), np.concatenate(labels) if labels else None

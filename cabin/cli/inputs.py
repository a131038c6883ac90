"""From the files on the command line to rows or sketches."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import scipy.sparse as sp

import cabin
from cabin.cli.arguments import SKETCHERS, default_sketcher
from cabin.cli.status import progress, say
from cabin.data.conversion import as_rows
from cabin.data.dataset import Dataset, join
from cabin.data.sampling import Sample
from cabin.readers.formats import open_source, options_from
from cabin.readers.options import Options
from cabin.readers.source import Source
from cabin.sketches.file import is_sketch_file
from cabin.sketches.recipe import Recipe
from cabin.sketches.sketches import Sketches, apply_recipe, load_sketches

Result = TypeVar("Result")
_SKETCHING_FLAGS = ("sketcher", "bits", "seed", "reference")


def reading_flags(arguments: Namespace) -> dict[str, Any]:
    return {option.name: getattr(arguments, option.name) for option in fields(Options) if option.name in arguments}


def new_sketcher(arguments: Namespace, name: str, is_table: bool, bits: int | None = None) -> Any:
    sketcher = getattr(cabin, SKETCHERS[name])(bits or arguments.bits or "auto", arguments.seed or 0)
    # A parity sketch cancels what rows share by itself.
    reference = arguments.reference or ("mode" if is_table and name != "parity" else sketcher.reference)
    return sketcher.set_params(reference=None if reference == "none" else reference)


def earlier_reading(sketches: Sketches) -> dict[str, Any]:
    """How their data was read or, if it came from no file, at least its columns."""
    return sketches._reading or {"columns": sketches.recipe.columns or ()}


def describe(recipe: Recipe) -> str:
    modes = ", of departures from each column's commonest value" * bool(recipe.reference.size)
    return f"{recipe.algorithm} sketches of {recipe.n_bits:,} bits{modes}"


def require_recipe_flags(arguments: Namespace, recipe: Recipe, path: Path) -> None:
    """A sketch file settles the recipe, so a flag that asks for another must not be ignored."""
    reference = "mode" if recipe.reference.size else "none"
    settled = dict(zip(_SKETCHING_FLAGS, (recipe.algorithm, recipe.n_bits, recipe.seed, reference), strict=True))
    for flag, value in settled.items():
        # Where most values are missing, the modes are too, and nothing tells the two references apart.
        flag_is_moot = (flag == "seed" and arguments.command == "cluster") or (flag, value) == ("reference", "none")
        if getattr(arguments, flag) not in (None, value) and not flag_is_moot:
            raise ValueError(
                f"{path} was sketched with --{flag} {value}. Leave the flag out, or sketch the data again."
            )


class DataFile:
    def __init__(self, path: Path, flags: dict[str, Any], earlier: dict[str, Any] | None = None) -> None:
        self.path, self._n_said = path, 0
        self.source: Source = open_source(path, options_from(flags), earlier)
        self.labels: np.ndarray | None = None

    def say_notes(self) -> None:
        if notes := self.source.notes[self._n_said :]:
            say(f"{self.path}: {'; '.join(notes)}")
        self._n_said = len(self.source.notes)

    def consume(self, use: Callable[[Iterator[Dataset]], Result], doing: str = "Reading") -> Result:
        try:
            with progress(f"{doing} {self.path}") as update:
                return self.source.consume(use, update)
        finally:
            self.say_notes()

    def whole(self) -> Dataset:
        data = self.consume(join)
        self.labels = data.labels
        return data

    def sketch(
        self, arguments: Namespace, use: Callable[[Iterator[Sketches]], Result], recipe: Recipe | None = None
    ) -> Result:
        """Hand ``use`` the sketches a run of rows at a time. Without a recipe, one is fitted first."""
        sample = None
        if recipe is None:
            name = arguments.sketcher or default_sketcher(arguments.command)
            learns = name == "calibrated" or (name == "cabin" and not arguments.bits)
            is_table = "columns" in self.source.reading
            if learns or is_table or arguments.reference == "mode":
                sample = self.consume(Sample)
                recipe = fit(arguments, sample.data)
                if not sample.is_whole:
                    say(f"Fitted on a random {sample.data.matrix.shape[0]:,} of the {sample.n_rows:,} rows.")
                    sample = None
            else:
                recipe = fit(arguments, Dataset(sp.csr_matrix((1, 1), dtype=np.int32)))

        def sketched(batches: Iterator[Dataset]) -> Iterator[Sketches]:
            labels = []
            for batch in batches:
                if batch.labels is not None and arguments.command == "cluster":
                    labels.append(batch.labels)
                yield replace(apply_recipe(recipe, as_rows(batch), batch), _reading=self.source.reading)
            self.labels = np.concatenate(labels) if labels else None

        if sample:
            return use(sketched(iter([sample.data])))
        return self.consume(lambda batches: use(sketched(batches)), "Sketching")


def fit(arguments: Namespace, data: Dataset) -> Recipe:
    name = arguments.sketcher or default_sketcher(arguments.command)
    recipe = new_sketcher(arguments, name, data.is_table).fit(data).recipe_
    say(f"Using {describe(recipe)}.")
    return recipe


def open_sketches(arguments: Namespace, path: Path) -> Sketches | None:
    """None if it is a data file."""
    if not is_sketch_file(path):
        return None
    if arguments.exact or arguments.rerank:
        flag = "--exact" if arguments.exact else "--rerank"
        raise ValueError(f"{path} is a sketch file, but {flag} needs the data itself. Name the data file instead.")
    sketches = load_sketches(path, mmap=True)
    require_recipe_flags(arguments, sketches.recipe, path)
    if (flags := reading_flags(arguments)) and not (arguments.query or arguments.like):
        raise ValueError(f"{path} is a sketch file, to which --{min(flags).replace('_', '-')} does not apply.")
    return sketches


def load(arguments: Namespace) -> tuple[Dataset | Sketches, np.ndarray | None]:
    """The command's file, as data if --exact and otherwise as sketches, and its labels if it has any."""
    if (sketches := open_sketches(arguments, arguments.file)) is not None:
        return sketches, None
    file = DataFile(arguments.file, reading_flags(arguments))
    return file.whole() if arguments.exact else file.sketch(arguments, Sketches.concatenate), file.labels

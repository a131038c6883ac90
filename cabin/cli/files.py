"""A file that is named on the command line: opened, read with a progress bar, and reported on."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from cabin.cli.arguments import SKETCHING_FLAGS
from cabin.cli.status import progress, say
from cabin.data.dataset import Dataset
from cabin.data.reading import Reading
from cabin.readers.formats import open_reader, options_from
from cabin.readers.options import Options
from cabin.sketches.choice import AUTO
from cabin.sketches.file import is_sketch_file
from cabin.sketches.recipe import Recipe
from cabin.sketches.sketches import Sketches, load_sketches
from cabin.support.options import joined

Result = TypeVar("Result")


def reading_flags(arguments: Namespace) -> dict[str, Any]:
    return {option.name: getattr(arguments, option.name) for option in fields(Options) if option.name in arguments}


class DataFile:
    def __init__(self, path: Path, flags: dict[str, Any], earlier: Reading | None = None) -> None:
        self.path, self._n_said = path, 0
        self.source = open_reader(path, options_from(flags), earlier)

    def consume(self, use: Callable[[Iterator[Dataset]], Result], doing: str = "Reading") -> Result:
        try:
            with progress(f"{doing} {self.path}") as update:
                return self.source.consume(use, update)
        finally:
            unsaid, cautions = self.source.notes[self._n_said :], self.source.cautions
            if notes := [note for note in unsaid if note not in cautions]:
                say(f"{self.path}: " + joined("; ", notes))
            for caution in filter(cautions.__contains__, unsaid):
                say(f"Warning: {self.path}: " + caution + ".")
            self._n_said = len(self.source.notes)


def require_recipe_flags(arguments: Namespace, recipe: Recipe, path: Path) -> None:
    """A sketch file settles the recipe, so a flag that asks for another must not be ignored."""
    reference = "mode" if recipe.reference.size else "none"
    settled = zip(SKETCHING_FLAGS, (recipe.algorithm, recipe.n_bits, recipe.seed, reference), strict=True)
    for flag, value in settled:
        # Where most values are missing, the modes are too, and nothing tells the two references apart.
        flag_is_moot = (flag == "seed" and arguments.command == "cluster") or (flag, value) == ("reference", "none")
        if getattr(arguments, flag) not in (None, AUTO, value) and not flag_is_moot:
            raise ValueError(
                f"{path} was sketched with --{flag} {value}. Leave the flag out, or sketch the data again."
            )


def open_sketches(arguments: Namespace, path: Path) -> Sketches | None:
    """None if it is a data file."""
    if not is_sketch_file(path):
        return None
    needs = {
        "--exact": arguments.exact,
        "--rerank": arguments.rerank,
        "--skip-missing": arguments.skip_missing,
        "`link`": arguments.command == "link",
    }
    if asked := [what for what, is_asked in needs.items() if is_asked]:
        raise ValueError(f"{path} is a sketch file, but {asked[0]} needs the data itself. Name the data file instead.")
    sketches = load_sketches(path, mmap=True)
    require_recipe_flags(arguments, sketches.recipe, path)
    if (flags := reading_flags(arguments)) and not (arguments.query or arguments.like):
        raise ValueError(f"{path} is a sketch file, to which --{min(flags).replace('_', '-')} does not apply.")
    return sketches

"""Sketch a data file as the flags ask, and say what was done and how well it does."""

from argparse import Namespace
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from cabin.cli.arguments import default_sketcher
from cabin.cli.files import DataFile
from cabin.cli.missing import check_unskipped
from cabin.cli.status import progress, say
from cabin.data.conversion import as_rows
from cabin.data.dataset import Dataset
from cabin.data.rows import Rows
from cabin.data.sampling import Sample
from cabin.sketches.accuracy import estimated_nearest, measure
from cabin.sketches.choice import AUTO, Choice
from cabin.sketches.recipe import Recipe
from cabin.sketches.sketches import Sketches
from cabin.sketches.streaming import SketchStream
from cabin.sketches.trial import MOST_BITS, most_bits, settle

Result = TypeVar("Result")


def choice_of(arguments: Namespace) -> Choice:
    sketcher = arguments.sketcher or default_sketcher(arguments.command)
    if (arguments.seed or 0) >= 2**64:
        raise ValueError("--seed must be between 0 and 2**64 - 1.")
    return Choice(sketcher, arguments.bits, arguments.seed or 0, arguments.reference, arguments.relative)


def describe(recipe: Recipe) -> str:
    modes = ", of departures from each column's commonest value" if recipe.reference.size else ""
    return f"{recipe.algorithm} sketches of {recipe.n_bits:,} bits{modes}"


def fit(choice: Choice, rows: Rows) -> Recipe:
    recipe = choice.fit(rows)
    say(f"Using {describe(recipe)}.")
    return recipe


def _better_flag(arguments: Namespace, follows_a_file: bool) -> str:
    if follows_a_file:
        return "Sketch all of the data anew with --sketcher auto."
    sketch = "--sketcher auto"
    if arguments.sketcher == AUTO:
        sketch = "a larger --bits"
    elif arguments.bits:
        sketch = "--sketcher auto without --bits"
    return f"Use {sketch}." if arguments.command == "sketch" else f"Use --exact, or {sketch}."


def say_accuracy(arguments: Namespace, recipe: Recipe, sample: Rows, stored: Sketches | None = None) -> None:
    """``stored`` are the sketches of a file whose recipe this is."""
    accuracy = measure(recipe, sample)
    if accuracy is None:
        say("The sketch's error is not measured, since one row has no neighbour.")
        return
    where = ""
    # A few new rows lie farther from each other than from the many that they are to be compared with.
    if stored is not None and len(stored) > len(sample) and (nearest := estimated_nearest(stored)) < accuracy.nearest:
        accuracy, where = accuracy._replace(nearest=nearest), " in the sketch file, by estimate"
    figures = (
        f"In a sample of {len(sample):,} rows, the error between near rows is {accuracy.error:,.2f} (RMSE), "
        f"and a row is typically {accuracy.nearest:,.2f} from its nearest neighbour{where}."
    )
    if accuracy.is_poor:
        remedy = _better_flag(arguments, follows_a_file=stored is not None)
        figures = f"Warning: these sketches cannot tell near rows apart. {figures} {remedy}"
    say(figures)


def _fit_on_file(arguments: Namespace, file: DataFile) -> tuple[Recipe, Sample | None]:
    choice = choice_of(arguments)
    if not choice.needs_rows(is_table=bool(file.source.reading.columns)):
        return fit(choice, as_rows(np.zeros((1, 1), np.int32))), None
    sample = file.consume(Sample.of)
    with progress("Choosing a sketch"):
        choice = settle(choice, sample.rows, most_bits(sample.n_rows) if arguments.short_of_memory else MOST_BITS)
    recipe = fit(choice, sample.rows)
    if not sample.is_whole:
        say(f"Fitted on a random {len(sample.rows):,} of the {sample.n_rows:,} rows.")
    return recipe, sample


def sketch_file(
    arguments: Namespace, file: DataFile, use: Callable[[SketchStream], Result], like: Sketches | None = None,
    measured: bool = False,
) -> tuple[Result, Sample]:  # fmt: skip
    """Hand ``use`` the sketches, by the recipe of ``like`` or a new one. Its error is stated, unless ``measured``."""
    recipe, sample = _fit_on_file(arguments, file) if like is None else (like.recipe, None)

    def sketch(batches: Iterable[Dataset]) -> tuple[Result, Sample]:
        stream = SketchStream(recipe, batches, file.source.reading, sample)
        return use(stream), stream.sample

    if sample is not None and sample.is_whole:
        result, drawn = sketch([sample.data])
    else:
        result, drawn = file.consume(sketch, "Sketching")
    check_unskipped(arguments, drawn.rows)
    if not measured:
        say_accuracy(arguments, recipe, drawn.rows, like)
    return result, drawn

"""Sketch a file or data in memory: choose a recipe on a sample, apply it, and say how well it does."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from cabin.data.calls import counting_missing, require_sketchable
from cabin.data.dataset import Dataset
from cabin.data.rows import Rows
from cabin.data.sampling import Sample, Sampler
from cabin.inputs.conversion import as_rows
from cabin.readers.opening import opened
from cabin.readers.reader import Reader
from cabin.sketches import file
from cabin.sketches.accuracy import estimated_nearest, measure
from cabin.sketches.algorithms import AUTO
from cabin.sketches.choice import Choice
from cabin.sketches.recipe import Recipe
from cabin.sketches.sizing import bits_a_row
from cabin.sketches.sketches import Sketches, apply_recipe, contents_of, load_sketches
from cabin.sketches.trial import Recommendation, needs_no_trial, no_sketch_advice, try_sketchers
from cabin.support.atomic import is_same_file
from cabin.support.messages import tell, warn
from cabin.support.options import option

Result = TypeVar("Result")
FilePath = str | os.PathLike[str]


def sketch(
    data: Any, sketcher: str | None = AUTO, n_bits: int | None = None, seed: int | None = None, *,
    reference: str | None = None, relative: bool = False, skip_missing: bool | None = None,
    like: Sketches | FilePath | None = None, output: FilePath | None = None, **options: Any,
) -> Sketches:  # fmt: skip
    """Sketch a file, or data in memory, as ``cabin sketch`` does: the same arguments give the same bits.

    It warns if the sketches err by more than near rows differ. The classes such as ``Cabin`` have defaults of their
    own, so to compare new rows with a sketch file, use ``like``.

    Parameters
    ----------
    data : a path, or anything that ``hamming`` takes
        A file is read a part at a time, so it may be larger than memory.
    sketcher : {"auto", "cabin", "calibrated", "lowrank", "parity", "odd"}, default "auto"
        "auto" takes the sketcher and the size that ``recommend`` gives. "cabin" is the paper's. "odd" is
        ``ParitySketch(by_element=True)``.
    n_bits : int, optional
        Bits for each row. By default they are chosen from the data.
    seed : int, default 0
        The seed of the hashes and of any fitting.
    reference : {"mode", "none"}, optional
        Whether to sketch only where a row departs from each column's commonest value. By default tables are sketched
        in that way, except by "parity" and "odd", which do not need it.
    relative : bool, default False
        Let "auto" choose for relative distances.
    skip_missing : False, optional
        Sketches cannot skip missing calls, so data that has any is refused, unless False lets them count.
    like : Sketches or the path of a sketch file, optional
        Read and sketch the data as theirs was, so that the two can be compared.
    output : str or path, optional
        Write a sketch file. For a data file the sketches are then never all in memory, and what is returned is mapped
        from the sketch file.
    **options
        How to read a file, as in ``read``.

    Returns
    -------
    Sketches
        One for each row.

    Examples
    --------
    >>> import cabin
    >>> cabin.sketch([[1, 0, 2], [1, 3, 2], [4, 3, 5]], "parity", n_bits=500)
    <Sketches: 3 rows of 500 bits, parity>
    """
    choice = Choice.of(sketcher, n_bits, seed, reference, relative, skip_missing)
    old = sketches_to_follow(like, choice)
    if _is_path(data, options):
        if output is not None:
            write_sketches(data, options, choice, old, output)
            return load_sketches(output, mmap=True)
        with opened(data, options, None if old is None else old.reading) as reader:
            sketches, sample = sketch_file(reader, choice, old, Sketches.concatenate)
    else:
        rows = as_rows(data, None if old is None else old.reading)
        rows = counting_missing(rows) if choice.counts_missing else rows
        sample = Sample.of(rows)
        sketches = apply_recipe(choose_recipe(choice, sample), rows) if old is None else old.comparable(rows)
        if output is not None:
            sketches.save(output)
    report_accuracy(choice, sketches.recipe, sample.rows, old)
    return sketches


def recommend(
    data: Any, n_bits: int | None = None, seed: int | None = None, *, reference: str | None = None,
    relative: bool = False, **options: Any,
) -> Recommendation:  # fmt: skip
    """Try each sketcher on a sample of the rows, at a few sizes, and recommend one, as ``cabin info`` does.

    Parameters
    ----------
    data : a path, or anything that ``hamming`` takes
        The rows.
    n_bits : int, optional
        Try this size alone.
    seed : int, default 0
        The seed of the hashes and of any fitting.
    reference : {"mode", "none"}, optional
        As in ``sketch``.
    relative : bool, default False
        Judge the sketchers by the neighbours that they find under relative distance.
    **options
        How to read a file, as in ``read``.

    Returns
    -------
    Recommendation
        The ``sketcher`` and the ``n_bits`` to use, and all the scores.

    Examples
    --------
    >>> import cabin
    >>> advice = cabin.recommend([[1, 0, 2], [1, 3, 2], [4, 3, 5]], n_bits=64)
    >>> advice.n_bits, advice.trial["sketcher"].tolist()
    (64, ['cabin', 'calibrated', 'parity', 'odd'])
    """
    choice = Choice.of(AUTO, n_bits, seed, reference, relative, None)
    if not _is_path(data, options):
        return try_sketchers(Sample.of(as_rows(data)).rows, choice)
    with opened(data, options) as reader:
        return try_sketchers(reader.consume(Sampler).sample().rows, choice)


def _is_path(data: Any, options: dict[str, Any]) -> bool:
    if options and not isinstance(data, str | os.PathLike):
        raise TypeError(f"There is no option {min(options)!r} for data in memory. Those of `read` need a path.")
    return isinstance(data, str | os.PathLike)


def sketches_to_follow(like: Sketches | FilePath | None, choice: Choice) -> Sketches | None:
    if like is None:
        return None
    sketches = like if isinstance(like, Sketches) else load_sketches(like, mmap=True)
    choice.require_made_by(sketches.recipe, like)
    return sketches


def _best_recipe(choice: Choice, sample: Rows, rows: Rows) -> Recipe:
    if len(sample) < 2:
        # Nothing can be measured or learned, and this sketch needs neither.
        return replace(choice, sketcher="parity").fit(rows)
    row_bits = bits_a_row(sample)
    recipe = replace(choice, sketcher="calibrated").fit(rows) if needs_no_trial(choice, row_bits) else None
    # No trial could find a better sketch than one that loses nothing.
    if recipe is None or not recipe.is_exact_for(sample):
        best = try_sketchers(sample, choice)
        recipe = replace(choice, sketcher=best.sketcher, n_bits=best.n_bits).fit(rows)
    if recipe.n_bits >= row_bits:
        tell(no_sketch_advice(recipe.n_bits, row_bits) + " It is made all the same, since a sketch was asked for.")
    return recipe


def choose_recipe(choice: Choice, sample: Sample, rows: Rows | None = None) -> Recipe:
    """Any trial is on the sample. The recipe is then fitted on ``rows`` or, without them, on the sample too."""
    require_sketchable(sample.rows)
    fitted = sample.rows if rows is None else rows
    recipe = _best_recipe(choice, sample.rows, fitted) if choice.sketcher == AUTO else choice.fit(fitted)
    tell(f"Using {recipe}.")
    if rows is None and not sample.is_whole:
        tell(f"Fitted on a random {len(sample.rows):,} of the {sample.n_rows:,} rows.")
    return recipe


def sketch_file(
    reader: Reader, choice: Choice, like: Sketches | None, use: Callable[[Iterable[Sketches]], Result]
) -> tuple[Result, Sample]:
    """Hand ``use`` the sketches in runs, by the recipe of ``like`` or a new one. Also returns a sample of the rows."""
    sample = None
    if choice.counts_missing:
        reader.reading.counts_missing = True
    if like is not None:
        recipe = like.recipe
    elif choice.needs_rows(is_table=bool(reader.reading.kinds) and not reader.reading.split):
        sample = reader.consume(Sampler).sample()
        recipe = choose_recipe(choice, sample)
        if sample.is_whole:
            return use([apply_recipe(recipe, sample.rows)]), sample
    else:
        recipe = choose_recipe(choice, Sample.of(as_rows(np.zeros((1, 1), np.int32))))

    def in_one_pass(batches: Iterator[Dataset]) -> tuple[Result, Sample]:
        sampler = Sampler()

        def sketch_batch(batch: Dataset) -> Sketches:
            if sample is None:
                sampler.add(batch)
            return apply_recipe(recipe, as_rows(batch))

        return use(map(sketch_batch, batches)), sample or sampler.sample()

    return reader.consume(in_one_pass, "Sketching")


def write_sketches(
    path: FilePath, options: dict[str, Any], choice: Choice, like: Sketches | None, output: FilePath
) -> int:
    """From a data file to a sketch file, in bounded memory. Returns the number of rows."""
    if is_same_file(Path(output).expanduser(), Path(path).expanduser()):
        raise ValueError(f"{output} is the data itself, and would be lost. Choose another name.")
    with opened(path, options, None if like is None else like.reading) as reader:
        recipe, sample = sketch_file(reader, choice, like, lambda parts: file.write(output, map(contents_of, parts)))
    report_accuracy(choice, recipe, sample.rows, like)
    return sample.n_rows


def _remedy(choice: Choice, follows_others: bool) -> str:
    better: str = option("sketcher", AUTO)
    if follows_others:
        return "Sketch all of the data anew with " + better + "."
    if choice.sketcher == AUTO:
        better = "a larger " + option("n_bits")
    elif choice.n_bits:
        better += " without " + option("n_bits")
    return "Use " + (option("exact", True) + ", or " + better if choice.could_be_exact else better) + "."


def report_accuracy(choice: Choice, recipe: Recipe, sample: Rows, stored: Sketches | None = None) -> None:
    """``stored`` are earlier sketches whose recipe this is."""
    if len(sample) > 1 and recipe.is_exact_for(sample):
        tell(f"In a sample of {len(sample):,} rows, every value has bits of its own, so the distances are exact.")
        return
    accuracy = measure(recipe, sample)
    if accuracy is None:
        tell("The sketch's error is not measured, since one row has no neighbour.")
        return
    where = ""
    # A few new rows lie farther from each other than from the many that they are to be compared with.
    if stored is not None and len(stored) > len(sample) and (nearest := estimated_nearest(stored)) < accuracy.nearest:
        accuracy = accuracy._replace(nearest=nearest)
        where = " in the sketch file, by estimate"
    figures = (
        f"In a sample of {len(sample):,} rows, the error between near rows is {accuracy.error:,.2f} (RMSE), "
        f"and a row is typically {accuracy.nearest:,.2f} from its nearest neighbour{where}."
    )
    if accuracy.is_poor:
        warn(f"These sketches cannot tell near rows apart. {figures} " + _remedy(choice, stored is not None))
    else:
        tell(figures)

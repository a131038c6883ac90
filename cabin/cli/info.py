"""`cabin info`."""

import shlex
from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from cabin.cli.inputs import DataFile, describe, open_sketches, reading_flags
from cabin.cli.output import check_targets, destination
from cabin.cli.status import printable
from cabin.data.dataset import Dataset
from cabin.data.sampling import Sample
from cabin.sketches.sketches import Sketches
from cabin.sketches.trial import Trial, run_trial

_MOST_CATEGORIES_COUNTED = 10**6
# Up to this many rows, all exact distances take a second or two.
_FEW_ROWS = 10_000


class _Census:
    """Counts over every row, and a sample of them."""

    def __init__(self, batches: Iterator[Dataset]) -> None:
        self.n_values = self.longest = 0
        self.categories = np.empty(0, np.int64)
        self.sample = Sample(map(self._count, batches))

    def _count(self, batch: Dataset) -> Dataset:
        self.n_values += batch.matrix.nnz
        self.longest = max(self.longest, int(np.diff(batch.matrix.indptr).max(initial=0)))
        if len(self.categories) <= _MOST_CATEGORIES_COUNTED:
            self.categories = np.union1d(self.categories, np.unique(batch.matrix.data))
        return batch


def _facts(facts: dict[str, str]) -> list[str]:
    return [f"{name:<12}{value}" for name, value in facts.items()]


def _about_sketches(sketches: Sketches) -> list[str]:
    recipe = sketches.recipe
    return _facts(
        {
            "Holds": f"{describe(recipe)}, seed {recipe.seed}",
            "Rows": f"{len(sketches):,}, {'unnamed' if sketches.row_names is None else 'named'}",
            "Made from": f"a table of {len(recipe.columns):,} columns" if recipe.columns else "a matrix of codes",
            "Size": f"{sketches.packed.size:,} bytes of sketches, and {recipe.model_bytes:,} of fitted state",
        }
    )


def _about_trial(trial: Trial, arguments: Namespace, n_rows: int) -> list[str]:
    best = min(trial.scores, key=lambda score: score.loss)
    rows = f"{trial.n_scored:,} {'held-out' if trial.held_out else 'fitted'} rows"
    return [
        "",
        f"Trial at {trial.n_bits:,} bits a row, on {rows}. They are {trial.mean_distance:,.1f} apart on average, "
        f"and {trial.mean_nearest:,.1f} from their nearest neighbour.",
        f"{'Sketcher':<12}{'RMSE':>8}{'RMSE, nearest':>16}{'Recall@10':>12}{'Model (bytes)':>16}",
        *(
            f"{s.sketcher:<12}{s.rmse:>8.2f}{s.near_rmse:>16.2f}{s.recall:>12.2f}{s.model_bytes:>16,}"
            for s in trial.scores
        ),
        "",
        f"Recommended: {best.sketcher} at {trial.n_bits:,} bits, with an expected error of {best.rmse:.2f} (RMSE).",
        f"  cabin sketch {shlex.quote(str(arguments.file))} --sketcher {best.sketcher} --bits {trial.n_bits} -o OUT",
        *["With so few rows, --exact is quick too, and has no error."] * (n_rows <= _FEW_ROWS),
    ]


def _about_data(arguments: Namespace) -> list[str]:
    file = DataFile(arguments.file, reading_flags(arguments))
    census = file.consume(_Census)
    n_rows, n_columns = census.sample.n_rows, census.sample.data.matrix.shape[1]
    capped = len(census.categories) > _MOST_CATEGORIES_COUNTED
    lines = _facts(
        {
            "Read as": f"\n{'':12}".join(file.source.notes),
            "Shape": f"{n_rows:,} rows × {n_columns:,} columns",
            "Density": f"{census.n_values:,} values, {100 * census.n_values / max(n_rows * n_columns, 1):.3g}% of the "
            f"cells; {census.n_values / n_rows:,.1f} a row, and at most {census.longest:,}",
            "Categories": f"{'at least ' * capped}{len(census.categories):,} distinct values",
            "Missing": f"{'a blank or a missing token' if census.sample.data.is_table else 'a zero'}; it differs from "
            "every value, and equals missing",
        }
    )
    if n_rows < 2 or not n_columns:
        return lines
    return lines + _about_trial(run_trial(arguments, census.sample.data), arguments, n_rows)


def run(arguments: Namespace) -> None:
    check_targets(arguments)
    sketches = open_sketches(arguments, arguments.file)
    lines = _about_data(arguments) if sketches is None else _about_sketches(sketches)
    with destination(arguments.output) as file:
        file.write(printable("\n".join([*lines, ""])).encode(errors="backslashreplace"))

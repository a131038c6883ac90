"""`cabin info`."""

import shlex
from argparse import Namespace

from cabin.cli.arguments import as_flag
from cabin.cli.files import DataFile, open_sketches, reading_flags
from cabin.cli.output import destination
from cabin.cli.sketching import choice_of, describe
from cabin.cli.status import printable
from cabin.data.sampling import Census
from cabin.sketches.sketches import Sketches
from cabin.sketches.trial import Trial
from cabin.support.options import spelled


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


def _about_trial(trial: Trial, arguments: Namespace) -> list[str]:
    best, rows = trial.best, f"{trial.n_scored:,} {'held-out' if trial.held_out else 'fitted'} rows"
    flags = f"--sketcher {best.choice.sketcher} --bits {best.choice.bits}"
    for flag in ("seed", "reference"):
        if getattr(arguments, flag) is not None:
            flags += f" --{flag} {getattr(arguments, flag)}"
    return [
        "",
        f"Trial on {rows}. They are {trial.mean_distance:,.1f} apart on average, "
        f"and {best.near.nearest:,.1f} from their nearest neighbour.",
        f"{'Sketcher':<12}{'Bits':>7}{'RMSE':>8}{'RMSE, nearest':>16}{'Recall@10':>12}{'Model (bytes)':>16}",
        *(
            f"{s.choice.sketcher:<12}{s.choice.bits:>7,}{s.rmse:>8.2f}{s.near.error:>16.2f}{s.recall:>12.2f}"
            f"{s.model_bytes:>16,}"
            for s in trial.scores
        ),
        "",
        f"Recommended: {best.choice.sketcher} at {best.choice.bits:,} bits, "
        f"with an expected error of {best.rmse:.2f} (RMSE).",
        f"  cabin sketch {shlex.quote(str(arguments.file_as_given))} {flags} -o OUT",
        "`distances` and `nearest` need no sketch: with no flag they are exact.",
    ]


def _about_data(arguments: Namespace) -> list[str]:
    file = DataFile(arguments.file, reading_flags(arguments))
    census = file.consume(Census)
    n_rows, n_columns = census.sample.n_rows, census.sample.data.matrix.shape[1]
    bound = "" if census.has_every_category else "at least "
    lines = _facts(
        {
            "Read as": f"\n{'':12}".join(spelled(note, as_flag) for note in file.source.notes),
            "Shape": f"{n_rows:,} rows × {n_columns:,} columns",
            "Density": f"{census.n_values:,} values, {100 * census.n_values / max(n_rows * n_columns, 1):.3g}% of the "
            f"cells; {census.n_values / n_rows:,.1f} a row, and at most {census.longest:,}",
            "Categories": f"{bound}{len(census.categories):,} distinct values",
            "Missing": f"{'a blank or a missing token' if census.sample.data.is_table else 'a zero'}; it differs from "
            "every value, and equals missing",
        }
    )
    if file.source.reading.has_consensus:
        lines[-3:] = _facts(
            {
                "Held as": f"differences from a consensus: {census.n_values / n_rows:,.1f} a row, with missing calls",
                "Missing": "skipped by `distances`, `nearest` and `link`; in a sketch, a difference from every call",
            }
        )
    if n_rows < 2 or not n_columns:
        return lines
    return lines + _about_trial(Trial(census.sample.rows, choice_of(arguments)), arguments)


def run(arguments: Namespace) -> None:
    sketches = open_sketches(arguments, arguments.file)
    lines = _about_data(arguments) if sketches is None else _about_sketches(sketches)
    with destination(arguments.output) as file:
        file.write(printable("\n".join([*lines, ""])).encode(errors="backslashreplace"))

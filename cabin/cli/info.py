"""`cabin info`."""

import itertools
import shlex
from argparse import Namespace

from cabin.cli.arguments import as_flag
from cabin.cli.inputs import choice_of, reading_flags, stored_sketches
from cabin.cli.output import destination
from cabin.data.calls import has_missing_calls
from cabin.data.reading import Reading
from cabin.data.sampling import CountingSampler
from cabin.readers.opening import opened
from cabin.search.file import INDEX_FILE
from cabin.search.index import Index
from cabin.sketches.sizing import bits_a_row
from cabin.sketches.sketches import Sketches
from cabin.sketches.trial import Recommendation, needs_no_trial, no_sketch_advice, try_sketchers
from cabin.support.messages import printable
from cabin.support.options import spelled

_MOST_COLUMNS_LISTED = 100
_HEADINGS = ("Column", "Kind", "Why")
_EXACT_ADVICE = "`distances` and `nearest` are exact with no flag, and `cabin index` saves an index."


def _facts(facts: dict[str, str]) -> list[str]:
    return [f"{name:<12}{value}" for name, value in facts.items()]


def _about_columns(reading: Reading) -> list[str]:
    """In a wide table, neighbouring columns that are alike share a line."""
    lines = []
    for (kind, why), run in itertools.groupby(reading.kinds, lambda name: reading.kinds[name][:2]):
        names = [" ".join(name.split()) or '""' for name in run]
        if len(reading.kinds) > _MOST_COLUMNS_LISTED and len(names) > 3:
            names = [f"{names[0]} to {names[-1]} ({len(names):,})"]
        lines += [(name, kind, why) for name in names]
    if not lines:
        return []
    width = min(max(len(name) for name, _, _ in [_HEADINGS, *lines]), 50)
    return ["", *(f"{name:<{width}}  {kind:<8}  {why}" for name, kind, why in [_HEADINGS, *lines])]


def _about_sketches(sketches: Sketches) -> list[str]:
    recipe = sketches.recipe
    return _facts(
        {
            "Holds": f"{recipe}, seed {recipe.seed}",
            "Rows": f"{len(sketches):,}, {'unnamed' if sketches.row_names is None else 'named'}",
            "Made from": f"a table of {len(recipe.columns):,} columns" if recipe.columns else "a matrix of codes",
            "Size": f"{sketches.packed.size:,} bytes of sketches, and {recipe.model_bytes:,} of fitted state",
        }
    )


def _about_index(index: Index) -> list[str]:
    searches = [index.recall.described(k) for k in index.recall.tunings] if index.recall else []
    holds = repr(index).strip("<>").replace("Index:", "an index of")
    facts = {"Holds": holds, "Rows": "unnamed" if index.row_names is None else "named"}
    return _facts(facts | ({"Search": f"\n{'':12}".join(searches)} if searches else {}))


def _about_trial(advice: Recommendation, arguments: Namespace, lacks_calls: bool) -> list[str]:
    if not advice.is_worthwhile:
        return ["", str(advice), _EXACT_ADVICE]
    flags = f"--sketcher {advice.sketcher} --bits {advice.n_bits}"
    for flag in ("seed", "reference"):
        if getattr(arguments, flag) is not None:
            flags += f" --{flag} {getattr(arguments, flag)}"
    if lacks_calls:
        flags += " --no-skip-missing"
    command = f"  cabin sketch {shlex.quote(str(arguments.file_as_given))} {flags} -o OUT"
    return ["", str(advice), command, "`distances` and `nearest` need no sketch: with no flag they are exact."]


def _about_data(arguments: Namespace) -> list[str]:
    with opened(arguments.file, reading_flags(arguments)) as reader:
        counts = reader.consume(CountingSampler)
    rows, _, n_rows = counts.sample()
    facts = {
        "Read as": f"\n{'':12}".join(spelled(note, as_flag) for note in reader.notes),
        "Shape": f"{n_rows:,} rows × {rows.n_columns:,} columns",
    }
    a_row = counts.n_values / n_rows
    share = counts.n_values / max(n_rows * rows.n_columns, 1)
    if reader.reading.has_consensus:
        facts["Held as"] = f"differences from a consensus: {a_row:,.1f} a row, with missing calls"
    else:
        in_rows = f"{a_row:,.1f} a row, and at most {counts.longest_row:,}"
        missing = "a blank or a missing token" if rows.columns else "NaN" if rows.reading.keep_zeros else "a zero"
        facts["Density"] = f"{counts.n_values:,} values, {100 * share:.3g}% of the cells; {in_rows}"
        facts["Categories"] = (
            f"{'' if counts.has_every_category else 'at least '}{len(counts.categories):,} distinct values"
        )
        facts["Missing"] = f"{missing}; it differs from every value, and equals missing"
    if reader.reading.holds_calls:
        facts["Missing"] = "skipped by `distances`, `nearest` and `link`; a sketch can only count it as a difference"
    lines = _facts(facts) + _about_columns(reader.reading)
    if n_rows < 2 or not rows.n_columns:
        return lines
    choice = choice_of(arguments)
    row_bits = bits_a_row(rows)
    if needs_no_trial(choice, row_bits):
        return [*lines, "", no_sketch_advice(None, row_bits), _EXACT_ADVICE]
    return lines + _about_trial(try_sketchers(rows, choice), arguments, has_missing_calls(rows))


def run(arguments: Namespace) -> None:
    if INDEX_FILE.recognises(arguments.file):
        index = Index.load(arguments.file)
        lines = _about_index(index) + _about_columns(index.reading)
    elif (sketches := stored_sketches(arguments, arguments.file)) is not None:
        lines = _about_sketches(sketches) + _about_columns(sketches.reading)
    else:
        lines = _about_data(arguments)
    with destination(arguments.output) as file:
        file.write(printable("\n".join([*lines, ""])).encode(errors="backslashreplace"))

"""`cabin sketch`."""

from argparse import Namespace
from collections.abc import Iterator

from cabin.cli.inputs import DataFile, earlier_reading, reading_flags, require_recipe_flags
from cabin.cli.output import check_targets, is_stream
from cabin.cli.status import say
from cabin.sketches import file as sketch_file
from cabin.sketches.sketches import Sketches, contents_of, load_sketches


def run(arguments: Namespace) -> None:
    check_targets(arguments)
    if is_stream(arguments.output):
        raise ValueError("A sketch file cannot be written to a pipe or a device. Name a file with -o.")
    recipe, earlier = None, None
    if arguments.like:
        old = load_sketches(arguments.like, mmap=True)
        require_recipe_flags(arguments, old.recipe, arguments.like)
        recipe, earlier = old.recipe, earlier_reading(old)

    def write(parts: Iterator[Sketches]) -> int:
        return sketch_file.write(arguments.output, map(contents_of, parts))

    n_rows = DataFile(arguments.file, reading_flags(arguments), earlier).sketch(arguments, write, recipe)
    say(f"Wrote {n_rows:,} sketches to {arguments.output} ({arguments.output.stat().st_size / 1e6:,.2f} MB).")

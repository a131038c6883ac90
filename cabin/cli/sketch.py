"""`cabin sketch`."""

from argparse import Namespace

from cabin.cli.files import DataFile, reading_flags, require_recipe_flags
from cabin.cli.output import is_stream
from cabin.cli.sketching import sketch_file
from cabin.cli.status import say
from cabin.readers.formats import earlier_reading
from cabin.sketches import file
from cabin.sketches.sketches import contents_of, load_sketches
from cabin.sketches.streaming import SketchStream


def run(arguments: Namespace) -> None:
    if is_stream(arguments.output):
        raise ValueError("A sketch file cannot be written to a pipe or a device. Name a file with -o.")
    old, earlier = None, None
    if arguments.like:
        old = load_sketches(arguments.like, mmap=True)
        require_recipe_flags(arguments, old.recipe, arguments.like)
        earlier = earlier_reading(old._reading, old.recipe.columns)

    def write(parts: SketchStream) -> int:
        return file.write(arguments.output, map(contents_of, parts))

    n_rows, _ = sketch_file(arguments, DataFile(arguments.file, reading_flags(arguments), earlier), write, old)
    say(f"Wrote {n_rows:,} sketches to {arguments.output} ({arguments.output.stat().st_size / 1e6:,.2f} MB).")

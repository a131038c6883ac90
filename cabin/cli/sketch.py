"""`cabin sketch`."""

from argparse import Namespace

from cabin.cli.inputs import choice_of, reading_flags
from cabin.cli.output import is_stream, say
from cabin.sketches.making import sketches_to_follow, write_sketches


def run(arguments: Namespace) -> None:
    if is_stream(arguments.output):
        raise ValueError("A sketch file cannot be written to a pipe or a device. Name a file with -o.")
    choice = choice_of(arguments)
    like = sketches_to_follow(arguments.like, choice)
    n_rows = write_sketches(arguments.file, reading_flags(arguments), choice, like, arguments.output)
    say(f"Wrote {n_rows:,} sketches to {arguments.output} ({arguments.output.stat().st_size / 1e6:,.2f} MB).")

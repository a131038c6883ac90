"""`cabin index`."""

from argparse import Namespace

from cabin.cli.indexes import open_index
from cabin.cli.output import is_stream, say


def run(arguments: Namespace) -> None:
    if is_stream(arguments.output):
        raise ValueError("An index file cannot be written to a pipe or a device. Name a file with -o.")
    index = open_index(arguments, arguments.output.parent).searched
    index.share_for(arguments.k)
    index.save(arguments.output)
    megabytes = arguments.output.stat().st_size / 1e6
    say(f"Wrote an index of {len(index):,} rows to {arguments.output} ({megabytes:,.2f} MB).")

"""What the commands say and refuse because of missing values."""

from argparse import Namespace

from cabin.cli.arguments import asks_for_sketch
from cabin.cli.status import say
from cabin.data.calls import count_missing
from cabin.data.profiles import Profiles
from cabin.data.rows import Rows

_CANNOT_SKIP = "Sketches do not say which values are missing, so they cannot skip them."


def refuse_skipping_by_sketch(arguments: Namespace) -> None:
    if arguments.skip_missing and asks_for_sketch(arguments):
        raise ValueError(f"{_CANNOT_SKIP} For --skip-missing, leave out the flags that ask for a sketch.")


def check_unskipped(arguments: Namespace, sample: Rows) -> None:
    """Of data that is sketched or clustered, where a missing call counts as a difference."""
    reading = sample.reading
    has_missing_calls = reading.has_missing_calls or (reading.is_allele_profile and count_missing(sample))
    if arguments.skip_missing is False or not has_missing_calls:
        return
    if arguments.command in ("distances", "nearest") and reading.has_consensus:
        raise ValueError(
            f"This file has missing calls, which are skipped by default. {_CANNOT_SKIP} Use the data with no flag "
            "that asks for a sketch, or count them as differences with --no-skip-missing."
        )
    say(
        "Warning: here each missing call counts as a difference from a called one. Only exact `distances`, `nearest` "
        "and `link` can pass over them, with --skip-missing."
    )


def require_choice(arguments: Namespace, data: Rows | Profiles) -> None:
    """In a table of allele numbers, the groups depend too much on it for a default."""
    if arguments.skip_missing is None and data.reading.profile and (n_missing := count_missing(data)):
        raise ValueError(
            f"{arguments.file} has failed calls ({n_missing:,}). Say --skip-missing to compare only the loci that both "
            "rows have, as typing tools do, or --no-skip-missing to count a failed call as a difference."
        )

"""The `cabin` command."""

import atexit
import errno
import gc
import os
import signal
import sys

from cabin.cli.arguments import parse
from cabin.support.messages import take_any_text

_OUT_OF_MEMORY = "Out of memory. `cabin sketch` needs little, and the other commands take the file that it writes."


def main(argv: list[str] | None = None) -> int:
    take_any_text(sys.stdout)
    take_any_text(sys.stderr)
    arguments = parse(argv)
    # Imported late, so that --help and slips need not wait for the scientific libraries.
    from cabin.cli.output import say
    from cabin.cli.running import run_command

    if argv is None:
        # Collecting all of numba's objects at exit takes longer than a small job, and frees nothing that matters.
        atexit.register(gc.freeze)
    # So that a file that is half written is removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        run_command(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        say("Interrupted.")
        return 130
    except OSError as error:
        if error.errno == errno.EPIPE or (os.name == "nt" and error.errno == errno.EINVAL and not error.filename):
            # The reader of a pipe has all that it wants. Python would complain when it flushes on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        say(f"cabin: {error.filename}: {error.strerror}." if error.filename else f"cabin: {error}")
        return 2
    except (ValueError, MemoryError) as error:
        say(error if str(error) else _OUT_OF_MEMORY, "cabin: ")
        return 2
    return 0

"""The `cabin` command."""

import atexit
import gc
import os
import signal
import sys
import warnings
from argparse import Namespace
from importlib import import_module

from cabin.cli.arguments import as_flag, parse
from cabin.cli.status import say
from cabin.support.options import spelled

_OUT_OF_MEMORY = "Out of memory. `cabin sketch` needs little, and the other commands take the file that it writes."


def _run(arguments: Namespace) -> None:
    # Imported late, so that --help and slips need not wait for the scientific libraries.
    from cabin.cli.output import check_targets
    from cabin.cli.start import announcing_compilation, pipes_as_files

    check_targets(arguments)
    with pipes_as_files(arguments), announcing_compilation():
        import_module(f"cabin.cli.{arguments.command}").run(arguments)


def main(argv: list[str] | None = None) -> int:
    arguments = parse(argv)
    if argv is None:
        # Collecting all of numba's objects at exit takes longer than a small job, and frees nothing that matters.
        atexit.register(gc.freeze)
    # So that a file that is half written is removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings(action="default", category=UserWarning):
            warnings.showwarning = lambda message, *_: say(f"Warning: {spelled(message, as_flag)}")
            _run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has all that it wants. Python would complain when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        say("Interrupted.")
        return 130
    except OSError as error:
        say(f"cabin: {error.filename}: {error.strerror}." if error.filename else f"cabin: {error}")
        return 2
    except (ValueError, MemoryError) as error:
        say(f"cabin: {spelled(error, as_flag) or _OUT_OF_MEMORY}")
        return 2
    return 0

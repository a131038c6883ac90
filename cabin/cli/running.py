"""What surrounds every command: pipes, and the library's notes, warnings and progress."""

import logging
import warnings
from argparse import Namespace
from contextlib import ExitStack
from importlib import import_module

from numba.core import event

from cabin.cli.arguments import INPUTS
from cabin.cli.output import check_targets, say
from cabin.readers.pipes import as_file, is_pipe
from cabin.support.progress import show_progress


class FirstCompilation(event.Listener):
    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            self.said = True
            say("Compiling for this machine. That takes up to a minute, and later runs are spared it.")

    def on_end(self, _: object) -> None:
        pass


def _say_note(record: logging.LogRecord) -> bool:
    """As a filter, it keeps the note from any other handler."""
    say(record.msg)
    return False


def run_command(arguments: Namespace) -> None:
    check_targets(arguments)
    pipes = {name: path for name in INPUTS if (path := getattr(arguments, name)) and is_pipe(path)}
    if len(set(pipes.values())) < len(pipes):
        raise ValueError("A pipe can be read only once. Save one of the inputs to a file.")
    arguments.file_as_given = arguments.file
    notes = logging.getLogger("cabin")
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="default", category=UserWarning))
        warnings.showwarning = lambda message, *_: say(message, "Warning: ")
        stack.callback(notes.setLevel, notes.level)
        stack.callback(notes.removeFilter, _say_note)
        notes.setLevel(logging.INFO)
        notes.addFilter(_say_note)
        stack.enter_context(show_progress())
        stack.enter_context(event.install_listener("numba:compile", FirstCompilation()))
        for name, path in pipes.items():
            setattr(arguments, name, stack.enter_context(as_file(path)))
        import_module(f"cabin.cli.{arguments.command}").run(arguments)

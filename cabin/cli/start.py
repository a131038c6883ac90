"""What surrounds every command."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

from numba.core import event

from cabin.cli.status import renamed, say
from cabin.readers.pipes import as_file, is_pipe, shown_name

_INPUTS = ("file", "query", "like", "previous")


@contextmanager
def pipes_as_files(arguments: Namespace) -> Iterator[None]:
    """Replace each input that is a pipe by a copy of it. Messages go on naming the pipe."""
    pipes = {name: path for name in _INPUTS if (path := getattr(arguments, name)) and is_pipe(path)}
    if len(set(pipes.values())) < len(pipes):
        raise ValueError("A pipe can be read only once. Save one of the inputs to a file.")
    arguments.file_as_given = arguments.file
    with ExitStack() as stack:
        for name, path in pipes.items():
            copy = stack.enter_context(as_file(path))
            setattr(arguments, name, copy)
            stack.enter_context(renamed(str(copy), shown_name(path)))
        yield


class _FirstCompilation(event.Listener):
    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            self.said = True
            say("Compiling for this machine. That takes up to a minute, and later runs are spared it.")

    def on_end(self, _: object) -> None:
        pass


def announcing_compilation() -> AbstractContextManager[object]:
    return event.install_listener("numba:compile", _FirstCompilation())

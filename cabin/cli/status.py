"""Messages and progress, on standard error."""

import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from cabin.cli.arguments import as_flag
from cabin.support.options import spelled

_SECONDS_BETWEEN_LOG_LINES = 10
_names: dict[str, str] = {}


@contextmanager
def renamed(path: str, name: str) -> Iterator[None]:
    """Meanwhile, messages give this name in place of the path."""
    _names[path] = name
    try:
        yield
    finally:
        del _names[path]


def printable(text: str) -> str:
    """Names from users' files must not be able to steer the terminal."""
    for path, name in _names.items():
        text = text.replace(path, name)
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda control: repr(control[0])[1:-1], text)


def say(text: str) -> None:
    print(printable(spelled(text, as_flag)), file=sys.stderr, flush=True)


@contextmanager
def progress(title: str, results_on_stdout: bool = False) -> Iterator[Callable[[float], None]]:
    """A function that takes the share done. It draws a bar on a terminal, and otherwise logs a line now and then."""
    on_terminal, logged = sys.stderr.isatty(), time.monotonic()
    columns = (TextColumn(printable(title), markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    shown = on_terminal and not (results_on_stdout and sys.stdout.isatty())
    console = Console(stderr=True, quiet=not shown)
    with Progress(*columns, console=console, transient=True, disable=not shown, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)

        def update(share: float) -> None:
            nonlocal logged
            bar.update(task, completed=share)
            if not on_terminal and time.monotonic() - logged > _SECONDS_BETWEEN_LOG_LINES:
                say(f"{title}: {share:.0%}")
                logged = time.monotonic()

        yield update

"""How far a long call has come, and how long it will take."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from cabin.support.messages import printable

# Told the share of the work that is done.
Progress = Callable[[float], None]

_SECONDS_TO_FIRST_BAR = 1
_SECONDS_BETWEEN_BARS = 0.1
_SECONDS_BETWEEN_LOG_LINES = 10
# A forecast times runs of rows this far through the job. Each grows until it takes long enough to be timed.
_TIMED_AT = (1 / 6, 1 / 2, 5 / 6)
_SECONDS_A_RUN = 0.05
# None is: in a notebook alone.
_is_shown: ContextVar[bool | None] = ContextVar("progress is shown", default=None)


@contextmanager
def show_progress(shown: bool = True) -> Iterator[None]:
    """Within a ``with`` block, let long calls show how far they have come. In a notebook they do so anyway.

    Parameters
    ----------
    shown : bool, default True
        False hides progress, in a notebook too.

    Returns
    -------
    context manager
        Progress is written to standard error until its block ends.

    Examples
    --------
    >>> import cabin
    >>> with cabin.show_progress():
    ...     distances, indices = cabin.Index([[1, 2], [1, 3]]).nearest(k=1)
    """
    token = _is_shown.set(shown)
    try:
        yield
    finally:
        _is_shown.reset(token)


class _Display:
    """A bar or, in a log file, a line now and then."""

    def __init__(self, title: str) -> None:
        self._title = printable(title)
        self._is_bar = "ipykernel" in sys.modules or sys.stderr.isatty()
        self._due = time.monotonic() + (_SECONDS_TO_FIRST_BAR if self._is_bar else _SECONDS_BETWEEN_LOG_LINES)
        self._bar: Any = None

    def _start_bar(self) -> None:
        # Imported late, since most calls end before a bar is due.
        from rich import progress as bars
        from rich.console import Console

        # In a notebook it is drawn as in a terminal, since rich's own way needs ipywidgets.
        console = Console(file=sys.stderr, force_terminal=True, force_jupyter=False, force_interactive=True)
        title = bars.TextColumn("{task.description}", markup=False)
        columns = (bars.BarColumn(20), bars.TaskProgressColumn(), bars.TimeRemainingColumn(), title)
        self._bar = bars.Progress(*columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False)
        self._task = self._bar.add_task(self._title, total=1)
        self._bar.start()
        # A process that is killed could not bring the cursor back.
        console.show_cursor()

    def update(self, share: float) -> None:
        if (now := time.monotonic()) < self._due:
            return
        self._due = now + (_SECONDS_BETWEEN_BARS if self._is_bar else _SECONDS_BETWEEN_LOG_LINES)
        if not self._is_bar:
            print(f"{self._title}: {share:.0%}", file=sys.stderr, flush=True)
            return
        if self._bar is None:
            self._start_bar()
        self._bar.update(self._task, completed=share, refresh=True)

    def clear(self) -> None:
        if self._bar is not None:
            # A notebook cannot erase it, and should not be left with a bar that seems to have stalled.
            self._bar.update(self._task, completed=1)
            self._bar.stop()


@contextmanager
def progress(title: str) -> Iterator[Progress]:
    """Of calls within calls, only the outermost is shown."""
    shown = _is_shown.get()
    if not ("ipykernel" in sys.modules if shown is None else shown):
        yield lambda share: None
        return
    display = _Display(title)
    try:
        with show_progress(False):
            yield display.update
    finally:
        display.clear()


def duration(seconds: float) -> str:
    for unit, size in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"


def _seconds(work: Callable[[slice], object], start: int, size: int) -> float:
    """The lesser of two timings, since these rows may be the first to need some kernel or layout."""
    timings = []
    for _ in range(2):
        began = time.perf_counter()
        work(slice(start, start + size))
        timings.append(time.perf_counter() - began)
    return min(timings)


def forecast_seconds(work: Callable[[slice], object], n_rows: int, step: int) -> float:
    """For ``work`` on all rows, ``step`` at a time."""
    # The first call loads or compiles kernels, and lays the rows out.
    work(slice(0, 1))
    most = max(1, min(step, n_rows // 50))
    rates = []
    for share in _TIMED_AT:
        start = int(share * (n_rows - most))
        size = min(16, most)
        while (seconds := _seconds(work, start, size)) < _SECONDS_A_RUN and size < most:
            size = min(4 * size, most)
        rates.append(seconds / size)
    return n_rows * sum(rates) / len(rates)

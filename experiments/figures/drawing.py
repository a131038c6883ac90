"""From exhibits to files. If there are many figures, other processes draw them."""

import gc
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

import joblib
import psutil
from joblib.externals.loky import ProcessPoolExecutor

from experiments.figures.exhibit import Exhibit, FigureExhibit
from experiments.records.store import write_bytes

# Starting a process takes about as long as drawing half as many.
_FIGURES_A_PROCESS = 8


def _end_with(parent: int) -> None:
    with suppress(psutil.NoSuchProcess):
        psutil.Process(parent).wait()
    os._exit(1)


def _get_ready(parent: int) -> None:
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()
    # The drawing libraries are imported by now, and the collector need not search their objects again.
    gc.freeze()


@contextmanager
def _ignoring_interrupts() -> Iterator[None]:
    """Processes that start meanwhile inherit that, and so leave Ctrl-C to this one."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


class DrawingProcesses:
    """Processes for about so many figures, or none for a few. They start at once, and work beside the caller."""

    def __init__(self, n_figures: int) -> None:
        count = max(1, min(joblib.cpu_count(), n_figures // _FIGURES_A_PROCESS))
        # Each hands over one figure at a time, so that an interrupt waits for no more than those.
        self._feeders = ThreadPoolExecutor(count)
        self._processes: ProcessPoolExecutor | None = None
        if count > 1:
            self._processes = ProcessPoolExecutor(count, initializer=_get_ready, initargs=(os.getpid(),))
            with _ignoring_interrupts():
                # They are started by the first task.
                self._processes.submit(os.getpid)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._feeders.shutdown(cancel_futures=True)
        if self._processes:
            self._processes.shutdown()

    def _start(self, exhibit: Exhibit) -> Callable[[], dict[str, bytes]]:
        processes = self._processes
        if processes is None or not isinstance(exhibit, FigureExhibit):
            return exhibit.files
        return self._feeders.submit(lambda: processes.submit(exhibit.files).result()).result

    def start(self, exhibits: list[Exhibit]) -> Callable[[], dict[str, bytes]]:
        """Returns a function that waits for the files, and gives them by their names."""
        started = [(exhibit.name, self._start(exhibit)) for exhibit in exhibits]
        return lambda: {f"{name}.{kind}": content for name, files in started for kind, content in files().items()}


def files_of(exhibits: list[Exhibit]) -> dict[str, bytes]:
    with DrawingProcesses(sum(isinstance(exhibit, FigureExhibit) for exhibit in exhibits)) as drawers:
        return drawers.start(exhibits)()


def write_files(files: dict[str, bytes], folder: Path) -> list[Path]:
    for name, content in files.items():
        write_bytes(folder / name, content)
    return [folder / name for name in files]

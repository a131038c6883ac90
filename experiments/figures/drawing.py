"""From exhibits to files. If there are many figures, other processes draw them."""

import os
import signal
import threading
from contextlib import suppress

import joblib
import psutil

from experiments.figures.exhibit import Exhibit, FigureExhibit

# Starting a process takes about as long as drawing half as many.
_FIGURES_A_PROCESS = 8


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def end_with_it() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_it, daemon=True).start()


def files_of(exhibits: list[Exhibit]) -> dict[str, bytes]:
    """Give the contents of their files, by name."""
    figures = {exhibit.name: exhibit for exhibit in exhibits if isinstance(exhibit, FigureExhibit)}
    n_jobs = max(1, min(joblib.cpu_count(), len(figures) // _FIGURES_A_PROCESS))
    with joblib.parallel_config("loky", n_jobs=n_jobs, initializer=_follow, initargs=(os.getpid(),)):
        contents = joblib.Parallel(batch_size=1)(joblib.delayed(figure.files)() for figure in figures.values())
    drawn = dict(zip(figures, contents, strict=True))
    files = {exhibit.name: drawn.get(exhibit.name) or exhibit.files() for exhibit in exhibits}
    return {f"{name}.{kind}": content for name, by_kind in files.items() for kind, content in by_kind.items()}

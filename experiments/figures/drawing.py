"""From exhibits to files. If there are many figures, other processes draw them."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import joblib

from experiments.figures.exhibit import Exhibit, FigureExhibit
from experiments.records.store import write_bytes

Result = TypeVar("Result")

# Starting a process takes about as long as drawing half of them.
_FIGURES_A_PROCESS = 8


def _count_processes(n_figures: int) -> int:
    return max(1, min(joblib.cpu_count(), n_figures // _FIGURES_A_PROCESS))


def _in_background(n_jobs: int, tasks: Sequence[Callable[[], Result]]) -> Iterator[Result]:
    parallel = joblib.Parallel(n_jobs, batch_size=1, pre_dispatch="all", return_as="generator")
    return parallel(joblib.delayed(task)() for task in tasks)


def _get_ready() -> None:
    """Calling this has imported the drawing libraries, whose objects the collector need not search again."""
    gc.freeze()


@contextmanager
def processes_starting(n_figures: int) -> Iterator[None]:
    """Get processes ready for about so many figures, while the caller works out what they are."""
    n_jobs = _count_processes(n_figures)
    starting = _in_background(n_jobs, [_get_ready] * n_jobs) if n_jobs > 1 else iter(())
    try:
        yield
    finally:
        list(starting)


class Drawing:
    """Other processes start at once, so that the caller can do other work meanwhile."""

    def __init__(self, exhibits: list[Exhibit]) -> None:
        self._figures = [exhibit for exhibit in exhibits if isinstance(exhibit, FigureExhibit)]
        self._tables = [exhibit for exhibit in exhibits if not isinstance(exhibit, FigureExhibit)]
        self._drawn = _in_background(_count_processes(len(self._figures)), [figure.files for figure in self._figures])

    def finish(self) -> dict[str, bytes]:
        """The files, by their names."""
        tabulated = [(table, table.files()) for table in self._tables]
        made = [*zip(self._figures, self._drawn, strict=True), *tabulated]
        return {f"{exhibit.name}.{kind}": content for exhibit, files in made for kind, content in files.items()}


def write_files(files: dict[str, bytes], folder: Path) -> list[Path]:
    for name, content in files.items():
        write_bytes(folder / name, content)
    return [folder / name for name in files]

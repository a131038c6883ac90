"""Write a long result a run of rows at a time, and say beforehand if it will take long."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from cabin.cli.formatting import Block
from cabin.cli.output import is_stream, say
from cabin.cli.tables import Table
from cabin.kernels.threads import split_range
from cabin.sketches.source import SaturationWarning
from cabin.support.progress import Progress, duration, forecast_seconds, progress, show_progress

_LONG_SECONDS = 20
# Fewer pairs of rows than this are never worth a forecast.
_FEW_PAIRS = 10**7


@dataclass(frozen=True)
class Job:
    n_rows: int
    step: int
    # The output for some rows.
    work: Callable[[slice], Iterable[Block]]
    table: Table

    def seconds(self) -> float:
        def rehearse(rows: slice) -> None:
            for block in self.work(rows):
                self.table.encode(block)

        with show_progress(False):
            return forecast_seconds(rehearse, self.n_rows, self.step)

    def _blocks(self, update: Progress) -> Iterator[Block]:
        for rows in split_range(self.n_rows, self.step):
            yield from self.work(rows)
            update(rows.stop / self.n_rows)

    def write(self, title: str) -> None:
        # A bar would be drawn among the results.
        shares_terminal = is_stream(self.table.path) and sys.stdout.isatty() and sys.stderr.isatty()
        with show_progress(not shares_terminal), progress(title) as update:
            self.table.write(self._blocks(update))


def warn_if_long(job: Job, n_pairs: int, advice: Callable[[float], str]) -> None:
    """``advice`` is given the seconds to beat."""
    if n_pairs > _FEW_PAIRS and (seconds := job.seconds()) > _LONG_SECONDS:
        say(f"Exact distances will take about {duration(seconds)}. " + advice(seconds))


def quicker_by(make_job: Callable[[], Job], seconds: float) -> str | None:
    """How long another way would take, if that is clearly less."""
    with suppress(MemoryError), warnings.catch_warnings(action="ignore", category=SaturationWarning):
        if (other := make_job().seconds()) < seconds / 1.5:
            return duration(other)
    return None

"""Write a long result a run of rows at a time, and say beforehand if it will take long."""

import sys
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cabin.cli.output import destination, is_stream, say
from cabin.kernels.threads import split_range
from cabin.sketches.source import SaturationWarning
from cabin.support.progress import duration, forecast_seconds, progress, show_progress

_LONG_SECONDS = 20
# Fewer pairs of rows than this are never worth a forecast.
_FEW_PAIRS = 10**7


@dataclass(frozen=True)
class Job:
    n_rows: int
    step: int
    # The output for some rows.
    work: Callable[[slice], Iterable[bytes]]

    def seconds(self) -> float:
        with show_progress(False):
            return forecast_seconds(lambda rows: sum(map(len, self.work(rows))), self.n_rows, self.step)

    def write(self, output: Path | None, title: str, header: bytes) -> None:
        # A bar would be drawn among the results.
        shares_terminal = is_stream(output) and sys.stdout.isatty() and sys.stderr.isatty()
        with destination(output) as file, show_progress(not shares_terminal), progress(title) as update:
            file.write(header)
            for rows in split_range(self.n_rows, self.step):
                file.writelines(self.work(rows))
                update(rows.stop / self.n_rows)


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

"""How long a job over many rows will take, from a few runs of them."""

import time
from collections.abc import Callable

_PLACES = (1 / 6, 1 / 2, 5 / 6)
# A run that is timed grows until it takes this long.
_SECONDS_A_RUN = 0.05


def _seconds(work: Callable[[slice], object], start: int, size: int) -> float:
    began = time.perf_counter()
    work(slice(start, start + size))
    return time.perf_counter() - began


def forecast_seconds(work: Callable[[slice], object], n_rows: int, step: int) -> float:
    """For ``work`` on all rows, ``step`` at a time."""
    # The first call loads or compiles kernels, and lays the rows out.
    work(slice(0, 1))
    most, rates = max(1, min(step, n_rows // 50)), []
    for place in _PLACES:
        start, size = int(place * (n_rows - most)), min(16, most)
        while (seconds := _seconds(work, start, size)) < _SECONDS_A_RUN and size < most:
            size = min(4 * size, most)
        rates.append(seconds / size)
    return n_rows * sum(rates) / len(rates)

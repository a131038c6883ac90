"""Time a whole process, and take its peak memory."""

import os
import sys
import tempfile
import time
from contextlib import suppress

import psutil

from experiments.support.guardian import family


def run_python(arguments: list[str], threads: int | None = None) -> tuple[float, int]:
    """Return the seconds that it takes, with its start, and its peak in bytes."""
    names = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
    limits = dict.fromkeys(names if threads else (), str(threads))
    started = time.perf_counter()
    peak = 0
    with tempfile.TemporaryFile() as log:
        with psutil.Popen([sys.executable, *arguments], env=os.environ | limits, stdout=log, stderr=log) as process:
            members = [process]
            while process.poll() is None:
                # On Windows, the Python of a virtual environment starts the real one as its child.
                members = family(process) if os.name == "nt" else members
                with suppress(psutil.Error):
                    peak = max(peak, sum(member.memory_info().rss for member in members))
                time.sleep(0.01)
        if process.returncode:
            log.seek(0)
            raise RuntimeError(log.read().decode(errors="replace"))
    return time.perf_counter() - started, peak

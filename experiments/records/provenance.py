"""The machine and software that a record was made with."""

import functools
import platform
import subprocess
import time
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from cabin import __version__
from experiments.support.guardian import family

_LIBRARIES = ("numpy", "scipy", "numba", "scikit-learn", "pandas", "kmodes", "mca", "torch", "hydra-core")


def _cpu_fact(name: str) -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            key, _, value = line.partition(":")
            if key.strip() == name:
                return value.strip()
    return ""


def cpu_name() -> str:
    """With its model's number, since virtual machines give several generations one name."""
    name, family, model = map(_cpu_fact, ("model name", "cpu family", "model"))
    name = name or platform.processor() or platform.machine()
    return f"{name} (model {family}.{model})" if family and model else name


def machine_of(origin: dict[str, Any]) -> str:
    """Timings compare only where this is equal. ``origin`` is a record's provenance."""
    return f"{origin.get('cpu')}, {origin.get('cores')} cores, {origin.get('system')}"


def _commit() -> str | None:
    root = Path(__file__).resolve().parents[2]
    if (root / ".git").exists():
        with suppress(OSError, subprocess.SubprocessError):
            command = ["git", "describe", "--always", "--dirty"]
            return subprocess.run(command, cwd=root, capture_output=True, text=True, check=True).stdout.strip()
    return None


@functools.cache
def provenance() -> dict[str, Any]:
    versions = {"cabin-sketch": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return {
        "commit": _commit(),
        "versions": versions,
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": cpu_name(),
        "cores": psutil.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
    }


class OtherLoad:
    """How many cores other programs have lately kept busy."""

    # The system's counters tick too coarsely to judge a shorter span.
    _MIN_SECONDS = 0.5

    def __init__(self) -> None:
        self._start, self._busy, self._cores = time.monotonic(), self._busy_elsewhere(), 0.0

    @staticmethod
    def _busy_elsewhere() -> float:
        system = psutil.cpu_times()
        busy = system.user + system.system + getattr(system, "nice", 0)
        for process in family(psutil.Process()):
            with suppress(psutil.Error):
                busy -= sum(process.cpu_times()[:4])
        return float(busy)

    def cores(self) -> float:
        """Since it was last asked or, if that was too short a time ago, in the span before."""
        if (seconds := time.monotonic() - self._start) > self._MIN_SECONDS:
            busy = self._busy_elsewhere()
            self._start, self._busy, self._cores = self._start + seconds, busy, max(0.0, (busy - self._busy) / seconds)
        return self._cores

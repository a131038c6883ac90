"""How much memory is ours to use. A result that cannot fit is refused before any work is done."""

import contextlib
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil

# Less than this is not worth a system call.
ALWAYS_FITS = 2**26
_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# For cgroups 2 and 1: the controller, the file of the limit, and the statistic of what cannot be reclaimed.
_GROUP_FILES = {"": ("memory.max", "anon"), "memory": ("memory.limit_in_bytes", "total_rss")}


def group_limits() -> Iterator[tuple[int, int]]:
    """(limit, bytes in use) of each control group around this process, as in a container or a Slurm job."""
    try:
        memberships = [line.split(":", 2) for line in _OWN_GROUPS.read_text().splitlines()]
    except OSError:
        return
    for _, controller, path in memberships:
        if controller not in _GROUP_FILES:
            continue
        limit_file, statistic = _GROUP_FILES[controller]
        own = Path(path.lstrip("/"))
        for group in (own, *own.parents):
            folder = _GROUPS / controller / group
            # A group without a limit has no such file, or one that says "max".
            with contextlib.suppress(OSError, ValueError):
                limit = int((folder / limit_file).read_text())
                statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                yield limit, int(statistics.get(statistic, 0))


def _process_limits() -> Iterator[tuple[int, int]]:
    """The same of `ulimit -v` and `ulimit -d`, which only Linux enforces."""
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        for kind, in_use in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            limit = process.rlimit(kind)[0]
            if limit != psutil.RLIM_INFINITY:
                yield limit, in_use


def available_bytes() -> int:
    left = [max(limit - in_use, 0) for limit, in_use in (*group_limits(), *_process_limits())]
    return min([int(psutil.virtual_memory().available), *left])


def allocate(shape: tuple[int, ...], dtype: Any, remedy: str, zeroed: bool = False) -> np.ndarray:
    """A new array, or a MemoryError that ends with ``remedy``."""
    needed = math.prod(shape) * np.dtype(dtype).itemsize
    if needed > ALWAYS_FITS and needed > (available := available_bytes()):
        raise MemoryError(
            f"A {' × '.join(f'{size:,}' for size in shape)} result needs {needed / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is free. {remedy}"
        )
    return np.zeros(shape, dtype) if zeroed else np.empty(shape, dtype)

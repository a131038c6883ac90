"""How much memory is ours to use. A result that cannot fit is refused before any work is done."""

import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import psutil

from cabin.support.control_groups import memory_limits

# Less than this is not worth a system call.
ALWAYS_FITS = 2**26


def _process_limits() -> Iterator[tuple[int, int]]:
    """(limit, bytes in use) of `ulimit -v` and `ulimit -d`, which only Linux enforces."""
    if sys.platform == "linux":
        process = psutil.Process()
        used = process.memory_info()
        for kind, in_use in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            limit = process.rlimit(kind)[0]
            if limit != psutil.RLIM_INFINITY:
                yield limit, in_use


def available_bytes() -> int:
    left = [max(limit - in_use, 0) for limit, in_use in (*memory_limits(), *_process_limits())]
    return min([int(psutil.virtual_memory().available), *left])


def peak_bytes() -> int:
    """Give the most memory that this process has ever had resident."""
    if sys.platform == "win32":
        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def allocate(shape: tuple[int, ...], dtype: Any, remedy: str, zeroed: bool = False) -> np.ndarray:
    """A new array, or a MemoryError that ends with ``remedy``."""
    needed = math.prod(shape) * np.dtype(dtype).itemsize
    if needed > ALWAYS_FITS and needed > (available := available_bytes()):
        raise MemoryError(
            f"A {' × '.join(f'{size:,}' for size in shape)} result needs {needed / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is free. " + remedy
        )
    return np.zeros(shape, dtype) if zeroed else np.empty(shape, dtype)

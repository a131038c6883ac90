"""Refuse a result that cannot fit, before any work is done."""

import contextlib
import math
from pathlib import Path
from typing import Any

import numpy as np
import psutil

# Smaller results are not worth a system call.
_ALWAYS_FITS = 2**26


def _available_bytes() -> int:
    available = int(psutil.virtual_memory().available)
    # In a container the host's free memory is not ours to use.
    with contextlib.suppress(OSError, ValueError):
        return min(available, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return available


def allocate(shape: tuple[int, ...], dtype: Any, remedy: str, zeroed: bool = False) -> np.ndarray:
    """A new array, or a MemoryError that ends with ``remedy``."""
    needed = math.prod(shape) * np.dtype(dtype).itemsize
    if needed > _ALWAYS_FITS and needed > (available := _available_bytes()):
        raise MemoryError(
            f"A {' × '.join(f'{size:,}' for size in shape)} result needs {needed / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is free. {remedy}"
        )
    return (np.zeros if zeroed else np.empty)(shape, dtype)

"""The one way kernels are compiled: GIL released, cached wherever a cache can be written."""

import functools
import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from cabin.kernels.cache import KernelCache

# Compiling a kernel takes ten times as long as this, at the least. What times kernels sets it to 0.
INTERPRETED_SECONDS = 0.03
_MOST_ITEMS = 40_000


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy")(function)
    compiled._cache = KernelCache(function)
    return compiled


def plain_kernel(function: Callable[..., Any]) -> Any:
    """Make a kernel that Python runs as it is until it has been compiled, so that a small job need not compile it.

    It must mean the same to Python as to numba, which widens narrow integers. The tests compare the two.
    """
    compiled = kernel(function)
    seconds = 0.0

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        nonlocal seconds
        is_compiled = seconds >= INTERPRETED_SECONDS or not compiled._cache.is_empty()
        if is_compiled or sum(map(np.size, arguments)) > _MOST_ITEMS:
            seconds = np.inf
            return compiled(*arguments)
        started = time.perf_counter()
        # Hashes overflow on purpose.
        with np.errstate(all="ignore"):
            result = function(*arguments)
        seconds += time.perf_counter() - started
        return result

    run.compiled = compiled  # type: ignore[attr-defined]
    return run


def inline(function: Callable[..., Any]) -> Any:
    """Compile a helper into the kernels that call it. It counts no references, so it may not allocate.

    Only kernels may call it. It gets no entry point for Python, which saves time in compiling.
    """
    return register_jitable(forceinline=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(function)

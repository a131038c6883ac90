"""The one way kernels are compiled: GIL released, cached wherever a cache can be written."""

import functools
import hashlib
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.extending import register_jitable

_PACKAGE = Path(__file__).parent.parent
# Compiling a kernel takes ten times as long as this, at the least. What times kernels sets it to 0.
INTERPRETED_SECONDS = 0.03
_MOST_ITEMS = 40_000


@functools.cache
def _cache_folder() -> str | None:
    """A writable folder named after the source of all kernels, or None.

    numba notices edits only to a function's own file, but kernels inline each other across files.
    """
    files = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
    source = b"".join(code for code in files if b"kernels.jit" in code or b"numba.extending" in code)
    name = f"kernels-{hashlib.sha256(source).hexdigest()[:12]}"
    roots = [os.environ.get("NUMBA_CACHE_DIR"), _PACKAGE / "__pycache__"]
    for root in filter(None, [*roots, platformdirs.user_cache_dir("cabin-sketch")]):
        folder = Path(root, name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls."""
    folder = _cache_folder()
    users_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or users_setting
    try:
        return numba.njit(nogil=True, no_cfunc_wrapper=True, cache=folder is not None, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = users_setting


def _is_cached(compiled: Any) -> bool:
    folder = compiled.stats.cache_path
    return folder is not None and any(Path(folder).glob(f"*.{compiled.__name__}-*.nbi"))


def plain_kernel(function: Callable[..., Any]) -> Any:
    """Make a kernel that Python runs as it is until it has been compiled, so that a small job need not compile it.

    It must mean the same to Python as to numba, which widens narrow integers. The tests compare the two.
    """
    compiled = kernel(function)
    seconds = 0.0

    @functools.wraps(function)
    def run(*arguments: Any) -> Any:
        nonlocal seconds
        if seconds >= INTERPRETED_SECONDS or _is_cached(compiled) or sum(map(np.size, arguments)) > _MOST_ITEMS:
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

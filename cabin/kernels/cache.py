"""Keep compiled kernels on disk. Any number of processes, on any processors, may share the folder.

numba's own cache numbers its files through an index that it does not lock. Here a file is named after all that its code
depends on, and is written whole, with a checksum. So there is nothing to lock, and a spoilt file is just made again.
"""

import functools
import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, compiler, serialize

from cabin.support.atomic import atomic_write, is_writable

_PACKAGE = Path(__file__).parent.parent
_CHECKSUM_BYTES = 32


@functools.cache
def cache_folder() -> Path | None:
    """Find a writable folder. It is named after the source of all kernels, which inline each other across files."""
    files = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
    source = b"".join(code for code in files if b"kernels.jit" in code or b"numba.extending" in code)
    name = f"kernels-{hashlib.sha256(source).hexdigest()[:12]}"
    roots = [os.environ.get("NUMBA_CACHE_DIR"), _PACKAGE / "__pycache__", platformdirs.user_cache_dir("cabin-sketch")]
    return next(filter(is_writable, (Path(root, name) for root in roots if root)), None)


class KernelCache(caching.NullCache):
    """Holds the compiled forms of one kernel."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"

    def is_empty(self) -> bool:
        folder = cache_folder()
        return folder is None or not any(folder.glob(f"{self._name}-*"))

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        if (folder := cache_folder()) is None:
            return None
        settings = (numba.config.OPT, numba.config.BOUNDSCHECK)
        key = repr((str(signature), codegen.magic_tuple(), numba.__version__, sys.version_info[:2], settings))
        return folder / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:20]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        if (path := self._path(signature, context.codegen())) is not None:
            with suppress(OSError):
                stored = path.read_bytes()
                code = stored[_CHECKSUM_BYTES:]
                if stored[:_CHECKSUM_BYTES] == hashlib.sha256(path.name.encode() + code).digest():
                    return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self._path(signature, compiled.codegen)
        if path is not None and not compiled.library.has_dynamic_globals:
            code = serialize.dumps(compiled._reduce())
            with suppress(OSError), atomic_write(path) as file:
                file.write(hashlib.sha256(path.name.encode() + code).digest() + code)

"""Find the class or function that a dotted name stands for, even if it was defined in a notebook and has no file.

``cabin_experiments.run`` hands those over in a private folder, which lasts as long as the call. Nothing in a folder of
results is ever unpickled.
"""

import functools
import os
import pickle
import sys
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from experiments.support.fingerprint import code_digest, digest, is_followed

# It stands for the module of whatever was handed over.
CALLER = "__caller__"
HANDED_OVER = "CABIN_HANDED_OVER"


def handed_over(name: str) -> Path:
    if HANDED_OVER not in os.environ:
        raise ModuleNotFoundError(f"{Path(name).stem} was passed to cabin_experiments.run, and is not at hand")
    return Path(os.environ[HANDED_OVER], name)


def is_of_caller(target: str | None) -> bool:
    return (target or "").startswith(f"{CALLER}.")


@functools.cache
def _unpickled(path: Path) -> Any:
    return pickle.loads(path.read_bytes())


def load(target: str) -> Any:
    module, _, name = target.rpartition(".")
    return _unpickled(handed_over(f"{name}.pickle")) if module == CALLER else getattr(import_module(module), name)


def code_of(target: str) -> str:
    """Give a digest that changes when it, or anything that it uses, is edited."""
    module, _, name = target.rpartition(".")
    return handed_over(f"{name}.digest").read_text() if module == CALLER else code_digest(module)


def _has_a_file(value: Any) -> bool:
    module = sys.modules.get(value.__module__) if value.__module__ != "__main__" else None
    return getattr(module, value.__qualname__.partition(".")[0], None) is not None


def target_of(value: Any, name: str) -> str:
    """Give the dotted name by which other processes find it. If it has none, hand it over under ``name``."""
    import cloudpickle

    if hasattr(value, "__qualname__") and _has_a_file(value) and value.__qualname__.isidentifier():
        return f"{value.__module__}.{value.__qualname__}"
    handed_over(f"{name}.pickle").write_bytes(cloudpickle.dumps(value))
    handed_over(f"{name}.digest").write_text(digest(_definition(value, [])))
    return f"{CALLER}.{name}"


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(part) for part in code.co_consts if isinstance(part, CodeType))
    return set(code.co_names).union(*inner)


def _parts(value: Any) -> Any:
    """List what it is made of, without file names, line numbers, docstrings or a label. It is None for plain data."""
    if isinstance(value, type):
        members = vars(value).items()
        is_own = {
            name: not name.startswith(("__", "_abc_")) or name in ("__init__", "__post_init__", "__call__")
            for name, _ in members
        }
        return [value.__bases__, {name: member for name, member in members if is_own[name] and name != "label"}]
    if isinstance(value, FunctionType):
        code = value.__code__
        used = {name: value.__globals__[name] for name in _names_in(code) & value.__globals__.keys()}
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        without_docstring = code.replace(
            co_consts=tuple(None if part is value.__doc__ else part for part in code.co_consts)
        )
        return [without_docstring, value.__defaults__, value.__kwdefaults__, enclosed, used]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    # Decorators keep the function under one of these names.
    wrapped = [getattr(value, name) for name in ("__wrapped__", "fget", "func") if callable(getattr(value, name, None))]
    if wrapped or _has_a_file(type(value)) or type(value).__module__ == "builtins":
        return wrapped or None
    return [type(value), getattr(value, "__dict__", None)]


def _definition(value: Any, enclosing: list[int]) -> Any:
    """A pickle would not do, since it differs from one start of a notebook to the next."""
    import joblib

    if id(value) in enclosing:
        return "itself"
    enclosing = [*enclosing, id(value)]
    if isinstance(value, ModuleType) or (
        callable(value) and hasattr(value, "__qualname__") and hasattr(value, "__module__") and _has_a_file(value)
    ):
        module = value.__name__ if isinstance(value, ModuleType) else value.__module__
        return [value.__name__, code_digest(module) if is_followed(module) else module]
    if isinstance(value, dict):
        return sorted([repr(key), digest(_definition(item, enclosing))] for key, item in value.items())
    if isinstance(value, list | tuple | set | frozenset):
        items = [digest(_definition(item, enclosing)) for item in value]
        return items if isinstance(value, list | tuple) else sorted(items)
    parts = _parts(value)
    return joblib.hash(value) if parts is None else _definition(parts, enclosing)

"""Turn a call of ``cabin_experiments.run`` into the command. This runs in the process that the call starts.

Classes, functions and data are written into the call's private folder, which then serves as the --config-dir.
"""

import dataclasses
import functools
import os
import pickle
import re
import shutil
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from baselines.method import Method
from experiments import run
from experiments.planning.arguments import take_config_folders
from experiments.support.messages import UserError, err
from experiments.support.paths import config_names, folder_name, make_importable
from experiments.support.spelling import as_typed
from experiments.support.targets import handed_over, target_of


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _write(group: str, keys: dict[str, Any]) -> str:
    """Write a file of configuration, and give the name by which it is chosen."""
    folder = handed_over("conf") / group
    folder.mkdir(parents=True, exist_ok=True)
    stem = f"passed_{len(list(folder.iterdir()))}"
    # OmegaConf would take ${ in a name or a path for a reference to another key.
    (folder / f"{stem}.yaml").write_text(yaml.safe_dump(keys, sort_keys=False).replace("${", r"\${"), "utf-8")
    return stem


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else list(value) if isinstance(value, tuple) else value


def _method(method: Any) -> Any:
    """A class is named as FirstColumns becomes first_columns."""
    if isinstance(method, str | Mapping):
        return method
    kind, options = (method.func, method.keywords) if isinstance(method, functools.partial) else (method, {})
    if not (isinstance(kind, type) and issubclass(kind, Method)):
        raise UserError(f"A method is a name, or a subclass of baselines.method.Method itself, and not {method!r}.")
    name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", kind.__name__).lower()
    name += "_own" if name in config_names("method") else ""
    simple = (bool, int, float, str)
    defaults = {
        part.name: part.default for part in dataclasses.fields(kind) if part.init and type(part.default) in simple
    }
    options = {key: _plain(value) for key, value in (defaults | options).items()}
    return _write("method", {"name": name, "_target_": target_of(kind, kind.__name__), **options})


def _metric(metric: Any) -> str:
    if isinstance(metric, str):
        return metric
    if not (callable(metric) and getattr(metric, "__name__", "").isidentifier()):
        raise UserError(f"A metric is a function with a name, which its column takes, and not {metric!r}.")
    return target_of(metric, metric.__name__)


def _dataset(data: Any, name: str | None = None) -> str:
    if isinstance(data, str) and (data.isidentifier() or not Path(data).exists()) and name is None:
        return data
    if isinstance(data, str | os.PathLike):
        return _write("dataset", {"name": name, "kind": "file", "path": os.fspath(data)})
    # Imported late, since it loads the kernels.
    from experiments.datasets.own import as_data

    made = as_data(data, "dataset" if name is None else f"The dataset {name}")
    checksum = made.describe()["checksum"]
    made.save(handed_over(f"{checksum}.npz"))
    name = folder_name(name or f"data_{checksum[:6]}")
    return _write("dataset", {"name": name, "_target_": "experiments.datasets.own.passed_in", "checksum": checksum})


def _is_data(value: Any) -> bool:
    """A tuple is data with its classes, and a list of lists is a matrix."""
    if isinstance(value, list | tuple):
        return bool(value) and (isinstance(value[0], list | Mapping) or hasattr(value[0], "shape"))
    return bool(getattr(value, "shape", None)) or isinstance(value, Path) or hasattr(value, "matrix")


def _datasets(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [_dataset(data, str(name)) for name, data in value.items()]
    is_pair = isinstance(value, tuple) and len(value) == 2 and _is_data(value[0]) and np.ndim(value[1]) == 1
    is_rows = isinstance(value, list) and bool(value) and isinstance(value[0], list | Mapping)
    return list(map(_dataset, [value] if is_pair or is_rows else _listed(value)))


def _keys(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping) and key != "kinds":
            yield from _keys(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _require_distinct_names(methods: list[Any]) -> None:
    """A class's records are kept under its name."""
    kinds = {getattr(method, "func", method) for method in methods if callable(method)}
    names = Counter(getattr(kind, "__name__", "") for kind in kinds)
    if twice := [name for name, count in names.items() if count > 1]:
        raise UserError(f"Two classes are named {twice[0]}. Rename one, or make their difference an option.")


def arguments_of(experiment: str, arguments: list[str], settings: dict[str, Any]) -> list[str]:
    if "config_dir" in settings:
        arguments = [*arguments, "--config-dir", str(settings.pop("config_dir"))]
    folders, words = take_config_folders(arguments)
    _require_distinct_names(_listed(settings.get("methods", [])))
    swept = dict(_keys(settings.pop("sweep", {})))
    data = settings.get("datasets", settings.get("dataset"))
    has_names = isinstance(data, Mapping) and all(map(_is_data, data.values())) and "path" not in data
    if data is not None and (has_names or not isinstance(data, Mapping)):
        del settings["datasets" if "datasets" in settings else "dataset"]
        swept["dataset"] = _datasets(data)
    if settings.get("method") is not None and not isinstance(settings["method"], Mapping):
        settings["method"] = _method(settings["method"])
    for key, convert in (("methods", _method), ("metrics", _metric)):
        if key in settings:
            settings[key] = list(map(convert, _listed(settings[key])))
    if (own := handed_over("conf")).exists():
        # Hydra takes one such folder.
        for path in (path for folder in folders for path in folder.glob("*/*.yaml")):
            (own / path.parent.name).mkdir(exist_ok=True)
            shutil.copy(path, own / path.parent.name)
        folders = [own]
    keys = [f"{key}={as_typed(value)}" for key, value in _keys(settings)]
    for key, values in swept.items():
        if not len(values):
            raise UserError(f"{key} is empty: give it at least one value.")
        keys.append(f"{key}={','.join(map(as_typed, values))}")
    sweeps = any(len(values) > 1 for values in swept.values())
    return [f"+exp={experiment}", *keys, *words, *["-m"] * sweeps, *(f"--config-dir={folder}" for folder in folders)]


def main() -> int:
    make_importable(Path.cwd())
    try:
        sys.argv[1:] = arguments_of(*pickle.loads(handed_over("call").read_bytes()))
    except UserError as error:
        err.print(str(error))
        return 2
    return run.main()

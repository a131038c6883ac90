"""Where the harness finds its own files, and a researcher's."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import platformdirs
import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

import baselines
import experiments
from cabin.sketches.algorithms import SKETCHERS
from cabin.support.atomic import is_writable
from experiments.support.messages import UserError

_PACKAGE = Path(__file__).resolve().parents[1]
# Beside the package in a checkout, inside it in a wheel.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf" / "config.yaml").exists() else _PACKAGE.parent / "conf"
PUBLISHED = _PACKAGE / "published" if (_PACKAGE / "published").exists() else _PACKAGE.parent / "results" / "published"
# In a results folder that holds a frozen run. Its packs lie beside this file.
MANIFEST = Path("frozen", "run.json")


def cache_folder(configured: str | None, results: Path) -> Path:
    """The folder for parsed data: the configured one, else the user's cache, else one among the results."""
    if configured:
        return Path(configured).expanduser().absolute()
    usual = Path(os.environ.get("CABIN_CACHE") or platformdirs.user_cache_dir("cabin-sketch")).absolute()
    return usual if is_writable(usual) else results / ".cache"


def sketcher_methods() -> dict[str, dict[str, Any]]:
    """The settings of a method for each of the library's sketchers that has no file in conf/method."""
    target = "baselines.sketcher.LibrarySketch"
    return {
        name: {
            "name": name,
            "label": name.capitalize(),
            "_target_": target,
            "recipe": f"cabin.sketches.{module}.{kind}",
        }
        for name, (module, kind) in SKETCHERS.items()
        # That one's method is called parity_elements.
        if name != "odd" and not (CONF / "method" / f"{name}.yaml").exists()
    }


def config_names(group: str, others: Sequence[Path] = ()) -> list[str]:
    """Ours, and those in any other folders of configuration."""
    names = {path.stem for folder in (CONF, *others) for path in (folder / group).glob("*.yaml")}
    return sorted(names.union(sketcher_methods() if group == "method" else ()))


def read_config(group: str, name: str, others: Sequence[Path] = ()) -> dict[str, Any]:
    """A file of ours or, failing that, of the other folders, as it is written."""
    if group == "method" and name in sketcher_methods():
        return sketcher_methods()[name]
    path = next(path for folder in (CONF, *others) if (path := folder / group / f"{name}.yaml").is_file())
    try:
        loaded = OmegaConf.to_container(OmegaConf.load(path))
    except (yaml.YAMLError, OmegaConfBaseException, UnicodeError) as error:
        raise UserError(f"{path} is not valid YAML: {error}") from None
    if not isinstance(loaded, dict):
        raise UserError(f"{path} must hold keys and their values, as in `name: {name}`.")
    return {str(key): value for key, value in loaded.items()}


def unusual_keys(group: str, name: str, given: dict[str, Any]) -> dict[str, Any]:
    """Those that differ from our file of this name, if there is one."""
    usual = read_config(group, name) if name in config_names(group) else given
    return {key: value for key, value in given.items() if value != usual.get(key)}


def require_writable(results: Path) -> None:
    if not is_writable(results):
        raise UserError(f"Cannot write in {results}. Name a folder that you can write to, with results_dir=FOLDER.")


def folder_name(name: str) -> str:
    """A name that is one safe path component on every system."""
    return re.sub(r"[^\w.-]", "_", name).strip(".")[:100] or "unnamed"


def results_folder(name: str) -> Path:
    """`published` is the run that comes with the package, unless there is a folder of that name here."""
    path = Path(name).expanduser()
    return PUBLISHED if name == "published" and not path.exists() else path


def is_frozen(results_dir: Path) -> bool:
    return (results_dir / MANIFEST).exists()


def make_importable(folder: Path) -> None:
    """It comes last on the path, so as to hide nothing. The modules of a package with one of our names join ours."""
    if not any(Path(entry).absolute() == folder for entry in sys.path):
        sys.path.append(str(folder))
    for package in (baselines, experiments):
        theirs = folder / package.__name__
        if theirs.is_dir() and not any(theirs.samefile(ours) for ours in package.__path__):
            package.__path__.append(str(theirs))

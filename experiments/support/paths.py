"""Where the harness finds its own files."""

import os
import tempfile
from pathlib import Path
from typing import Any

import platformdirs
from omegaconf import OmegaConf

_PACKAGE = Path(__file__).resolve().parents[1]
# Beside the package in a checkout, inside it in a wheel.
CONF = _PACKAGE / "conf" if (_PACKAGE / "conf" / "config.yaml").exists() else _PACKAGE.parent / "conf"


def is_writable(folder: Path) -> bool:
    """Create the folder if need be, and try a file in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def cache_folder(configured: str | None, results: Path) -> Path:
    """The folder for parsed data: the configured one, else the user's cache, else one among the results."""
    if configured:
        return Path(configured).expanduser().absolute()
    usual = Path(os.environ.get("CABIN_CACHE") or platformdirs.user_cache_dir("cabin-sketch")).absolute()
    return usual if is_writable(usual) else results / ".cache"


def config_names(group: str) -> list[str]:
    return sorted(path.stem for path in (CONF / group).glob("*.yaml"))


def read_config(group: str, name: str) -> dict[str, Any]:
    """One of our own files, as it is written."""
    loaded: Any = OmegaConf.to_container(OmegaConf.load(CONF / group / f"{name}.yaml"))
    return dict(loaded)

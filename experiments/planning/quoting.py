"""Quote what Hydra's parser would trip on, so that paths and names can be typed as they are."""

import os
import re
from contextlib import suppress
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, QuotedString
from hydra.errors import HydraException

from experiments.support.spelling import quoted

SWEEPING = ("-m", "--multirun", "hydra.mode=MULTIRUN")
_PATH_KEYS = ("dataset.path", "data_dir", "results_dir", "cache_dir", "hydra.sweep.dir", "hydra.run.dir")
# The items of a list that is divided by commas: each is in quotes, or has no comma.
_ITEM = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)"|([^,]+))""")


def parsed(argument: str) -> Override | None:
    """None for a flag, and for what Hydra cannot read."""
    with suppress(HydraException):
        return OverridesParser.create().parse_overrides([argument])[0]
    return None


def _items(text: str) -> list[str]:
    return ["".join(groups).strip() for groups in _ITEM.findall(text)]


def _as_path(text: str) -> str:
    # Hydra makes its own folders, and knows nothing of ~. An unknown user's stays as it is.
    return quoted(os.path.expanduser(text))  # noqa: PTH111


def _path_value(text: str, override: Override | None, may_be_several: bool, folders: list[str]) -> str:
    """The name of a file or folder that exists is taken as it is, whatever it holds."""
    if text and any(os.path.exists(Path(folder, os.path.expanduser(text))) for folder in folders):  # noqa: PTH110, PTH111
        return _as_path(text).replace("${", r"\${")
    if override and override.is_sweep_override() and not may_be_several:
        return _as_path(text)
    if override and isinstance(value := override.value(), str | QuotedString):
        return _as_path(getattr(value, "text", value))
    if override and (override.value() is None or override.is_sweep_override()):
        return text
    return ",".join(map(_as_path, _items(text))) if may_be_several else _as_path(text)


def _text_value(text: str, sweeps: bool) -> str:
    if text.startswith("[") and text.endswith("]"):
        return f"[{','.join(map(_plain_or_quoted, _items(text[1:-1])))}]"
    return ",".join(map(_plain_or_quoted, _items(text))) if sweeps else quoted(text)


def _plain_or_quoted(item: str) -> str:
    """A column's position must stay a number."""
    return item if item.isascii() and item.isdigit() else quoted(item)


def quoted_for_hydra(arguments: list[str]) -> list[str]:
    sweeps = any(argument in SWEEPING for argument in arguments)
    data_dir = os.environ.get("CABIN_DATA", "data")
    for argument in arguments:
        if argument.startswith("data_dir="):
            data_dir = os.path.expanduser(argument.partition("=")[2].strip("'\""))  # noqa: PTH111
    found = []
    for argument in arguments:
        key, equals, text = argument.partition("=")
        name = key.lstrip("+")
        override = parsed(argument)
        if equals and name in _PATH_KEYS:
            is_data = name == "dataset.path"
            may_be_several = sweeps and (is_data or override is not None)
            text = _path_value(text, override, may_be_several, [".", data_dir] if is_data else ["."])
        elif equals and name.startswith(("dataset.", "method.")) and not override and not text.startswith("{"):
            text = _text_value(text, sweeps)
        # An option need not be in a method's file, and may be meant for one of several. The request checks it.
        found.append((f"++{name}" if name.startswith("method.") else key) + equals + text)
    return found

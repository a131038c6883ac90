"""The KEY=VALUE arguments of the commands that need no Hydra, and how those commands end."""

import sys
from collections.abc import Callable
from pathlib import Path

from experiments.support.collector import collect_seldom
from experiments.support.messages import UserError, err, out
from experiments.support.paths import make_importable


def _settings(arguments: list[str], keys: dict[str, str]) -> dict[str, str]:
    settings = {}
    for argument in arguments:
        key, _, value = argument.partition("=")
        if key not in keys or not value:
            choices = ", ".join(f"{key}={kind}" for key, kind in keys.items())
            raise UserError(f"{argument} is not valid. Choose from: {choices}")
        settings[key] = value.strip("'\"")
    return settings


def items_of(value: str) -> list[str]:
    """Of [a,b] or a,b."""
    inside = value[1:-1] if value.startswith("[") and value.endswith("]") else value
    return [item.strip().strip("'\"") for item in inside.split(",") if item.strip()]


def run_command(action: Callable[..., int], keys: dict[str, str], usage: str) -> int:
    """``keys`` gives the kind of each value, for messages. The action gets those that were set, as text."""
    if {"-h", "--help"} & set(sys.argv):
        out.print(usage)
        return 0
    collect_seldom()
    make_importable(Path.cwd())
    try:
        return action(**_settings(sys.argv[1:], keys))
    except (UserError, OSError) as error:
        err.print(str(error))
        return 2
    except KeyboardInterrupt:
        return 130

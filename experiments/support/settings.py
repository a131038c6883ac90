"""The KEY=VALUE arguments of the commands that need no Hydra, and how those commands end."""

import os
import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from cabin.support.atomic import is_writable
from experiments.support.collector import collect_seldom
from experiments.support.messages import UserError, err, out
from experiments.support.paths import is_frozen, make_importable, results_folder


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
    """Split [a,b] or a,b."""
    inside = value[1:-1] if value.startswith("[") and value.endswith("]") else value
    return [item.strip().strip("'\"") for item in inside.split(",") if item.strip()]


def data_folder(data_dir: str) -> Path:
    return Path(data_dir or os.environ.get("CABIN_DATA", "data")).expanduser()


def folder_names(results_dir: str) -> list[str]:
    """A folder's own name may hold a comma."""
    return [results_dir] if Path(results_dir).expanduser().exists() else items_of(results_dir) or [results_dir]


def results_folders(results_dir: str) -> dict[str, Path]:
    """Give folders that have records, by the names that were typed."""
    folders = {name: results_folder(name) for name in folder_names(results_dir)}
    for name, folder in folders.items():
        if not is_frozen(folder) and not any(folder.glob("*/*/records/**/*.json*")):
            raise UserError(
                f"There are no records in {name}. Run `python -m experiments.run +exp=rmse` first, "
                "or name another folder, such as results_dir=published."
            )
    return folders


def own_folder(folders: dict[str, Path]) -> str:
    """Name the first that is not frozen."""
    return next((name for name, folder in folders.items() if not is_frozen(folder)), "results")


def output_folder(output_dir: str, usual: Path) -> Path:
    target = Path(output_dir or usual).expanduser()
    if not is_writable(target):
        raise UserError(f"Cannot write in {target}. Name a folder that you can write to, with output_dir=FOLDER.")
    return target


def whole_setting(key: str, text: str, least: int) -> int:
    if not text.isdecimal() or int(text) < least:
        raise UserError(f"{key}={text} is not valid: it must be a whole number, at least {least}.")
    return int(text)


def run_command(action: Callable[..., int], keys: dict[str, str], usage: str, runs: bool = False) -> int:
    """``keys`` gives the kind of each value, for messages. The action gets those that were set, as text.

    One that ``runs`` experiments first gets a list of any other settings, which are for those.
    """
    if {"-h", "--help"} & set(sys.argv):
        out.print(usage)
        return 0
    collect_seldom()
    make_importable(Path.cwd())
    arguments = sys.argv[1:]
    if runs:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        others = [word for word in arguments if "=" in word and word.partition("=")[0] not in keys]
        arguments = [word for word in arguments if word not in others]
        action = partial(action, others)
    try:
        return action(**_settings(arguments, keys))
    except (UserError, OSError) as error:
        err.print(str(error))
        return 2
    except KeyboardInterrupt:
        if runs:
            err.print("Interrupted. Finished cells are stored: run the same command again to resume.")
        return 130

"""Catch the common slips on the command line before any job starts, in fewer words than Hydra would use."""

import argparse
import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from unittest import mock

from hydra.core.override_parser.types import Glob, Override, ValueType

from experiments.planning.quoting import SWEEPING, parsed
from experiments.planning.request import GROUP_NOUNS, missing_experiment, require_choice, valid_dim
from experiments.support.messages import UserError
from experiments.support.paths import config_names

# With these, only Hydra knows what can be chosen.
_REPLACES_CONFIGS = ("--config-path", "-cp", "--config-name", "-cn", "hydra.searchpath")
_FLAGS_WITH_VALUES = (
    "--config-dir",
    "-cd",
    "--config-path",
    "-cp",
    "--config-name",
    "-cn",
    "--cfg",
    "-c",
    "--package",
    "-p",
)
# By the start of a launcher's name: our extra, and Hydra's plugin.
_LAUNCHERS = {"joblib": ("joblib", "hydra_joblib_launcher"), "submitit": ("slurm", "hydra_submitit_launcher")}


def take_config_folders(arguments: list[str]) -> tuple[list[Path], list[str]]:
    """(the folder that --config-dir names, if any; the other arguments)."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--config-dir", "-cd", type=Path)
    parser.add_argument("-c")
    known, rest = parser.parse_known_args(arguments)
    if known.c:
        rest.append("-c")
    if known.config_dir is None:
        return [], rest
    if not known.config_dir.is_dir():
        raise UserError(f"--config-dir {known.config_dir} is not a folder. It should hold method/, dataset/ or exp/.")
    return [known.config_dir], rest


def _values(override: Override, folders: list[Path]) -> list[Any]:
    key = override.key_or_group
    value = override.value()
    if override.value_type != ValueType.GLOB_CHOICE_SWEEP:
        return list(override.sweep_iterator()) if override.is_discrete_sweep() else [value]
    if key not in GROUP_NOUNS:
        raise UserError(f"{override.input_line} is not valid: glob() works for {', '.join(GROUP_NOUNS)}, with -m.")
    assert isinstance(value, Glob)
    if not (matches := value.filter(config_names(key, folders))):
        raise UserError(f"{override.input_line} matches nothing.\nChoose from: {', '.join(config_names(key, folders))}")
    return matches


def _check_choice(group: str, value: Any, folders: list[Path]) -> None:
    if isinstance(value, list):
        names = ",".join(map(str, value))
        as_one_job = f"'methods=[{names}]', or " if group == "method" else ""
        raise UserError(f"{group}= takes one name, not a list. For several, use {as_one_job}-m {group}={names}.")
    require_choice(group, str(value), folders)


def _check_launcher(name: str) -> None:
    extra, plugin = _LAUNCHERS.get(name.partition("_")[0], (None, None))
    if plugin and not (find_spec("hydra_plugins") and find_spec(f"hydra_plugins.{plugin}")):
        raise UserError(f"hydra/launcher={name} is not installed. Add it with: pip install 'cabin-sketch[{extra}]'")


def with_flags_last(arguments: list[str]) -> list[str]:
    """Hydra takes its keys only if no flag stands between them."""
    is_flag = [
        word.startswith("-") or before in _FLAGS_WITH_VALUES or (before in ("-i", "--info") and "=" not in word)
        for before, word in itertools.pairwise(["", *arguments])
    ]
    return [word for _, word in sorted(zip(is_flag, arguments, strict=True), key=lambda pair: pair[0])]


def check_arguments(arguments: list[str]) -> str | None:
    """Returns the folder that a run would write in, if it is plain from the arguments."""
    if any(argument.startswith(_REPLACES_CONFIGS) for argument in arguments):
        return None
    folders, arguments = take_config_folders(arguments)
    # Whatever does not parse is a flag, or Hydra's to report.
    overrides = list(filter(None, map(parsed, arguments)))
    results = "results"
    sweeps = any(argument in SWEEPING for argument in arguments)
    for override in overrides:
        key = override.key_or_group
        values = _values(override, folders)
        if override.is_sweep_override() and not sweeps and key in GROUP_NOUNS:
            raise UserError(f"{override.input_line} names several {GROUP_NOUNS[key]}s. Add -m to sweep over them.")
        if override.is_sweep_override() and not sweeps and key.startswith("method."):
            raise UserError(f"{key} has several values. Add -m to sweep over them.")
        for value in values:
            if key in GROUP_NOUNS and value is not None:
                _check_choice(key, value, folders)
            elif key == "dim" and value is not None and not isinstance(value, list) and "$" not in str(value):
                valid_dim(value)
            elif key == "hydra/launcher":
                _check_launcher(str(value))
            elif key == "results_dir":
                results = str(getattr(value, "text", value))
    if any(argument.startswith("-") and argument not in SWEEPING for argument in arguments):
        return None
    may_name_it = folders or any("sweeper.params" in override.key_or_group for override in overrides)
    if not may_name_it and not any(o.key_or_group == "exp" and (o.is_add() or o.is_force_add()) for o in overrides):
        raise missing_experiment()
    return None if "$" in results else results


@contextmanager
def help_as_text() -> Iterator[None]:
    """Hydra gives argparse an object as the help of one flag, and from Python 3.14 argparse takes only text."""
    add_argument = argparse.ArgumentParser.add_argument

    def with_text(parser: argparse.ArgumentParser, *names: Any, **options: Any) -> Any:
        if not isinstance(options.get("help"), str | None):
            options["help"] = str(options["help"]).replace("%", "%%")
        return add_argument(parser, *names, **options)

    with mock.patch.object(argparse.ArgumentParser, "add_argument", with_text):
        yield

"""What `run --help` and docs/settings.md say: each setting's meaning, with the default that conf/ gives it."""

import functools
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from omegaconf import OmegaConf

from experiments.planning.experiment import experiment_named, in_order
from experiments.support.paths import CONF, config_names, read_config
from experiments.support.spelling import as_shown

_USAGE = """Run one experiment, or sweep over settings with -m:

  python -m experiments.run +exp=rmse dataset=kos
  python -m experiments.run -m +exp=rmse dataset=kos,nips method=cabin,bcs dim=100,1000

`cabin-experiments run` is the same command, and works in any folder. Give each setting as KEY=VALUE.
--config-dir FOLDER adds your own method/, dataset/ and exp/ files. --cfg job --resolve shows the values that a
command would use, and --hydra-help lists Hydra's own flags."""
_NAMING_KEYS = ("name", "label", "_target_", "recipe")
_DATASET_KINDS = {
    "synthetic": "Generated data. The defaults are those of `dataset=synthetic`.",
    "braincell": "Downloaded data. Each dataset has its own values, and these are those of `dataset=braincell`. Each "
    "also has the `dataset.url` of its file, and the `dataset.sha256` that it must have, where `null` accepts any.",
    "file": "Your own file, with `dataset=file`.",
}
_WIDTH = 100
_INDENT = " " * 6


class Entry(NamedTuple):
    key: str
    meaning: str
    default: str | None = None


class Section(NamedTuple):
    title: str
    about: str
    entries: list[Entry]


@functools.cache
def descriptions() -> dict[str, Any]:
    return dict(yaml.safe_load(Path(__file__).with_name("descriptions.yaml").read_bytes()))


def _as_typed(value: Any) -> str:
    return "unset" if value is None else as_shown(value).replace(",", ", ")


def _flattened(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        yield from _flattened(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]


def _defaults(experiment: dict[str, Any]) -> dict[str, Any]:
    """Under the default profile, with an experiment's file laid over config.yaml."""
    general = yaml.safe_load((CONF / "config.yaml").read_bytes())
    del general["defaults"], general["hydra"]
    # The help should not depend on who asks for it.
    general["data_dir"] = "data"
    merged = OmegaConf.merge(general, experiment, {"profile": read_config("profile", "default")})
    values: Any = OmegaConf.to_container(merged, resolve=True)
    return dict(_flattened(values | {"dataset": "synthetic", "method": None, "profile": "default"}))


def _of_experiment(name: str, general: dict[str, Any]) -> Section:
    """Its own settings, and the general ones to which it gives another default."""
    meanings = descriptions()["settings"] | descriptions()["experiment_settings"]
    meanings |= experiment_named(name).meanings
    entries = [
        Entry(key, meanings.get(key, ""), _as_typed(value))
        for key, value in _defaults(read_config("exp", name)).items()
        if key != "exp.name" and (key not in general or value != general[key])
    ]
    return Section(f"+exp={name}", experiment_named(name).about, entries)


def _of_datasets() -> Iterator[Section]:
    for name, meanings in descriptions()["dataset_settings"].items():
        values = read_config("dataset", name)
        entries = [Entry(f"dataset.{key}", meaning, _as_typed(values[key])) for key, meaning in meanings.items()]
        yield Section(f"dataset={name}", _DATASET_KINDS[name], entries)


def _of_methods() -> Iterator[Section]:
    names = config_names("method")
    meanings = descriptions()["methods"]
    ordered = [*meanings, *(name for name in names if name not in meanings)]
    yield Section("Methods", "For `method` and `methods`.", [Entry(name, meanings.get(name, "")) for name in ordered])
    options = [
        Entry(f"method={name} method.{key}", descriptions()["method_options"].get(key, ""), _as_typed(value))
        for name in names
        for key, value in read_config("method", name).items()
        if key not in _NAMING_KEYS
    ]
    yield Section("Options of methods", "Each is set for the methods of the run that have it.", options)


def sections() -> list[Section]:
    general = _defaults({})
    meanings = descriptions()["settings"]
    shown = general | {"methods": "the experiment's"}
    keys = dict.fromkeys([*meanings, *general])
    entries = [Entry(key, meanings.get(key, ""), _as_typed(shown[key])) for key in keys]
    return [
        Section("Settings of every experiment", "An experiment's own default, below, replaces one here.", entries),
        *(_of_experiment(name, general) for name in in_order()),
        *_of_datasets(),
        *_of_methods(),
    ]


def _wrapped(text: str, first: str, rest: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)


def help_text(others: Sequence[Path] = ()) -> str:
    """``others`` are further folders of configuration."""
    lines = [_USAGE, "", "== Choices =="]
    for key in ("+exp", "dataset", "profile"):
        lines.append(_wrapped(f"{key}: {', '.join(config_names(key.lstrip('+'), others))}", "  ", _INDENT))
    if own := sorted(set(config_names("method", others)) - set(config_names("method"))):
        lines.append(_wrapped(f"your own methods: {', '.join(own)}", "  ", _INDENT))
    for title, about, entries in sections():
        lines += ["", f"== {title} ==", _wrapped(about, "", "")]
        for key, meaning, default in entries:
            if default is None:
                lines.append(_wrapped(f"{key}: {meaning}", "  ", _INDENT))
            else:
                lines += [_wrapped(f"{key} (default: {default})", "  ", _INDENT), _wrapped(meaning, _INDENT, _INDENT)]
    return "\n".join(lines)

"""Runs that differ in an option live side by side. Here they are told apart, in columns and in labels."""

import json
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import pandas as pd

from experiments.datasets.settings import Download, built_in
from experiments.records.record import Record
from experiments.support.paths import config_names, read_config

# These say how much of a real dataset is used. Any but the paper's value is always shown.
_EXTENT = ("sample", "max_length", "transpose")
Options = dict[str, Any]


def _text(value: Any) -> str:
    """As it would be typed."""
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))


def _words(options: Options) -> str:
    return ", ".join(f"{key}={_text(value)}" for key, value in options.items())


def _differing(variants: dict[str, Options]) -> dict[str, Options]:
    """Of each variant, the options in which they do not all agree."""
    keys = dict.fromkeys(key for options in variants.values() for key in options)
    differing = [key for key in keys if len({_text(options.get(key, "default")) for options in variants.values()}) > 1]
    return {name: {key: options.get(key, "default") for key in differing} for name, options in variants.items()}


def _first_records(rows: pd.DataFrame, key: str) -> dict[str, Record]:
    firsts = rows.sort_values("stale", kind="stable").drop_duplicates(key)
    return dict(zip(firsts[key], firsts["record"], strict=True))


def _method_options(rows: pd.DataFrame) -> dict[str, Options]:
    return _differing({key: record.cell.method.given for key, record in _first_records(rows, "method_key").items()})


def _settings_options(rows: pd.DataFrame) -> dict[str, Options]:
    return _differing({key: record.cell.settings.given for key, record in _first_records(rows, "settings_key").items()})


def _data_options(rows: pd.DataFrame) -> dict[str, Options]:
    configs = {key: record.dataset.config for key, record in _first_records(rows, "data_key").items()}
    found, usual = _differing({key: config.given for key, config in configs.items()}), built_in(rows["dataset"].iloc[0])
    for key, config in configs.items():
        if isinstance(config, Download) and isinstance(usual, Download):
            found[key] |= {
                name: getattr(config, name) for name in _EXTENT if getattr(config, name) != getattr(usual, name)
            }
    if len(set(map(_words, found.values()))) < len(found):
        # Such as two files of one name.
        return {key: {**options, "checksum": key[:8]} for key, options in found.items()}
    return found


def _options(
    frame: pd.DataFrame, within: str, key: str, find: Callable[[pd.DataFrame], dict[str, Options]]
) -> list[Options]:
    """For each row, those that tell it from the others of the same method, dataset or experiment."""
    found = {name: find(rows) for name, rows in frame.groupby(within)}
    return [found[name][variant] for name, variant in zip(frame[within], frame[key], strict=True)]


def option_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A column for each option that differs, named as on the command line."""
    groups = {
        "method": _options(frame, "method", "method_key", _method_options),
        "dataset": _options(frame, "dataset", "data_key", _data_options),
        "exp": _options(frame, "experiment", "settings_key", _settings_options),
    }
    texts = {
        group: [{key: _text(value) for key, value in row.items()} for row in rows] for group, rows in groups.items()
    }
    return pd.concat([pd.DataFrame(rows, frame.index).add_prefix(f"{group}.") for group, rows in texts.items()], axis=1)


def _is_usual(options: Options, group: str, name: str) -> bool:
    """Whether these are the values in our own file."""
    if not options or name not in config_names(group):
        return not options
    usual = read_config(group, name)
    return all(usual.get(key, "default") == value for key, value in options.items())


def _named(names: Iterable[str], options: list[Options], group: str) -> list[str]:
    """The usual variant keeps the plain name, by which figures and claims know it."""
    known: dict[tuple[str, str], str] = {}
    keys = []
    for name, own in zip(names, options, strict=True):
        keys.append(key := (name, _words(own)))
        if key not in known:
            known[key] = name if _is_usual(own, group, name) else f"{name} ({key[1]})"
    return [known[key] for key in keys]


def _labelled(frame: pd.DataFrame) -> pd.DataFrame:
    methods = _options(frame, "method", "method_key", _method_options)
    datasets = _options(frame, "dataset", "data_key", _data_options)
    labels = zip(frame["label"], methods, strict=True)
    names = pd.Series(_named(frame["method"], methods, "method"), frame.index)
    return frame.assign(
        method=names,
        # Counts a method's variants from 0.
        variant=names.groupby(frame["method"]).rank(method="dense").astype(int) - 1,
        label=[f"{label} ({_words(own)})" if own else label for label, own in labels],
        dataset=_named(frame["dataset"], datasets, "dataset"),
        dataset_name=frame["dataset"],
        dataset_options=list(map(_words, datasets)),
    )


def _without_superseded(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop stale rows wherever the same point has current ones, so that no average mixes the two."""
    point = [column for column in ("dataset", "method", "dim", "k") if column in frame]
    return frame[frame["stale"] == frame.groupby(point, dropna=False)["stale"].transform("min")]


class Run(NamedTuple):
    """The results of one experiment under one set of its settings, ready to be drawn."""

    key: str
    # Those that differ from the other runs'. Empty if there are no others.
    settings: str
    frame: pd.DataFrame


def runs_of(frame: pd.DataFrame) -> list[Run]:
    """The main one is first: the one with the most cells, unless the quick profile made them."""
    options, runs = _settings_options(frame), []
    for key, rows in frame.groupby("settings_key"):
        own = _words(options[key])
        runs.append(Run(str(key), own, _without_superseded(_labelled(rows)).assign(settings=own)))

    def weight(run: Run) -> tuple[bool, int]:
        return any(record.profile != "quick" for record in run.frame["record"]), len(run.frame)

    return sorted(runs, key=weight, reverse=True)

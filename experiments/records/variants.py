"""Runs that differ in an option live side by side. Here they are told apart, in columns and in labels."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from experiments.comparing.selection import is_users, places, variant_numbers
from experiments.datasets.settings import Download, built_in
from experiments.records.record import Record
from experiments.support.paths import config_names, read_config
from experiments.support.spelling import as_shown

# These say how much of a real dataset is used. Any but the paper's value is always shown.
_EXTENT = ("sample", "max_length", "transpose")
Options = dict[str, Any]


def as_words(options: Options) -> str:
    return ", ".join(f"{key}={as_shown(value)}" for key, value in options.items())


def _differing(variants: dict[str, Options]) -> dict[str, Options]:
    """Of each variant, the options in which they do not all agree."""
    keys = dict.fromkeys(key for options in variants.values() for key in options)
    differing = [
        key for key in keys if len({as_shown(options.get(key, "default")) for options in variants.values()}) > 1
    ]
    return {name: {key: options.get(key, "default") for key in differing} for name, options in variants.items()}


def _first_records(rows: pd.DataFrame, key: str) -> dict[str, Record]:
    firsts = rows.sort_values("stale", kind="stable").drop_duplicates(key)
    return dict(zip(firsts[key], firsts["record"], strict=True))


def _method_options(rows: pd.DataFrame) -> dict[str, Options]:
    return _differing({key: record.cell.method.variant for key, record in _first_records(rows, "method_key").items()})


def _written_options(rows: pd.DataFrame) -> dict[str, Options]:
    """Those of a user's method are always written, so that tables of several runs can be joined."""
    found = _method_options(rows)
    if not is_users(rows["method"].iloc[0]):
        return found
    methods = {key: record.cell.method for key, record in _first_records(rows, "method_key").items()}
    return {
        key: method.options | ({"tune": method.tune} if method.tune else {}) | found[key]
        for key, method in methods.items()
    }


def settings_options(rows: pd.DataFrame) -> dict[str, Options]:
    return _differing({key: record.cell.settings.given for key, record in _first_records(rows, "settings_key").items()})


def _data_options(rows: pd.DataFrame) -> dict[str, Options]:
    configs = {key: record.dataset.config for key, record in _first_records(rows, "data_key").items()}
    found = _differing({key: config.given for key, config in configs.items()})
    usual = built_in(rows["dataset"].iloc[0])
    for key, config in configs.items():
        if isinstance(config, Download) and isinstance(usual, Download):
            found[key] |= {
                name: getattr(config, name) for name in _EXTENT if getattr(config, name) != getattr(usual, name)
            }
    if len(set(map(as_words, found.values()))) < len(found):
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
    """A column for each option that differs, or is of a user's method, named as on the command line."""
    groups = {
        "method": _options(frame, "method", "method_key", _written_options),
        "dataset": _options(frame, "dataset", "data_key", _data_options),
        "exp": _options(frame, "experiment", "settings_key", settings_options),
    }
    texts = {
        group: [{key: as_shown(value) for key, value in row.items()} for row in rows] for group, rows in groups.items()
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
        keys.append(key := (name, as_words(own)))
        if key not in known:
            known[key] = name if _is_usual(own, group, name) else f"{name} ({key[1]})"
    return [known[key] for key in keys]


def _with_options(label: str, options: Options) -> str:
    words = as_words({key: value for key, value in options.items() if value != "default"})
    return f"{label} ({words})" if words else label


def labelled(frame: pd.DataFrame) -> pd.DataFrame:
    methods = _options(frame, "method", "method_key", _method_options)
    datasets = _options(frame, "dataset", "data_key", _data_options)
    labels = zip(frame["label"], methods, strict=True)
    names = pd.Series(_named(frame["method"], methods, "method"), frame.index)
    return frame.assign(
        method=names,
        variant=variant_numbers(names, frame["method"]),
        place=places(frame["method"]),
        label=[_with_options(label, own) for label, own in labels],
        dataset=_named(frame["dataset"], datasets, "dataset"),
        dataset_name=frame["dataset"],
        dataset_options=list(map(as_words, datasets)),
    )

"""Turn Hydra's configuration into a checked, typed request. Nothing after this sees the configuration."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig

from experiments.datasets.settings import DatasetSettings, Download, dataset_settings
from experiments.planning.experiment import experiment_named, package_of
from experiments.planning.methods import options_of
from experiments.planning.metrics import Metric, metrics_named
from experiments.planning.schema import resolved, unknown_key
from experiments.planning.settings import ExperimentSettings, Limits, MethodSettings
from experiments.support.fingerprint import source_file
from experiments.support.messages import UserError, suggestion
from experiments.support.paths import CONF, cache_folder, config_names, read_config, sketcher_methods
from experiments.support.targets import code_of, is_of_caller

GROUP_NOUNS = {"exp": "experiment", "dataset": "dataset", "method": "method", "profile": "profile"}
_CHOICES = {"engine": ("cabin", "kmodes"), "kmeans_init": ("k-means++", "shared")}
for _name, _settings in sketcher_methods().items():
    ConfigStore.instance().store(_name, _settings, group="method")


@dataclass(frozen=True)
class Request:
    experiment: str
    settings: ExperimentSettings
    dataset: DatasetSettings
    methods: list[MethodSettings]
    metrics: dict[str, Metric]
    dims: list[int]
    seeds: list[int]
    # What all the seeds of one method at one size may take. None if the user named the seeds, which then all run.
    seconds_for_seeds: float | None
    ks: list[int]
    # Whether the number of the dataset's classes is one of the ks too.
    k_of_classes: bool
    limits: Limits
    threads: int | None
    force: bool
    pass_over: bool
    time_kmodes_package: bool
    kmodes_package_seeds: int
    profile: str
    data_dir: Path
    results_dir: Path
    cache_dir: Path


def require_choice(group: str, name: str, others: Sequence[Path] = ()) -> None:
    """``others`` are further folders of configuration."""
    valid = config_names(group, others)
    for folder in others:
        if name in config_names(group) and (hidden := folder / group / f"{name}.yaml").exists():
            raise UserError(
                f"{hidden} has the name of a built-in {GROUP_NOUNS[group]}, which would hide it. Rename it."
            )
    if name not in valid:
        hint = suggestion(name, valid)
        hint += " One of your own needs --config-dir." if group == "method" and not others else ""
        raise UserError(f"There is no {GROUP_NOUNS[group]} {name!r}.{hint}\nChoose from: {', '.join(valid)}")


def missing_experiment() -> UserError:
    return UserError(f"Name an experiment, as in +exp=rmse.\nChoose from: {', '.join(config_names('exp'))}")


def whole_number(key: str, value: Any, least: int, most: int = 2**31 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise UserError(f"{key}={value} is not valid: it must be a whole number from {least} to {most:,}.")
    return value


def valid_dim(value: Any) -> int:
    return whole_number("dim", value, 1, 2**24)


def _positive(key: str, value: float) -> float:
    if not 0 < value < math.inf:
        raise UserError(f"{key}={value:g} is not valid: it must be a number above 0.")
    return value


def _chosen(config: dict[str, Any], one: str, many: str) -> Sequence[Any]:
    """The value of the singular key if it is set, else those of the plural one."""
    values = config[many] if config.get(one) is None else config[one]
    if values in ([], None):
        raise UserError(f"{many} is empty: give it at least one value, as in {many}=[…].")
    return values if isinstance(values, list) else [values]


def method_config(method: Any, others: Sequence[Path] = ()) -> MethodSettings:
    if not isinstance(method, dict):
        require_choice("method", str(method), others)
        method = {"name": str(method), **read_config("method", str(method), others)}
    if not method.keys() >= {"name", "_target_"}:
        raise UserError("A method's YAML file needs a name and a _target_, as in conf/method/cabin.yaml.")
    return MethodSettings.of(method)


def _checked(method: MethodSettings) -> MethodSettings:
    """Its label and colour are taken out of what a cell depends on, so that changing them runs nothing again."""
    grid = method.tune or {}
    if not isinstance(grid, dict) or not all(isinstance(values, list) and values for values in grid.values()):
        raise UserError(f"{method.name}'s tune must list the values of each option, as in method.tune.width=[2,4,8].")
    known = options_of(method)
    if known is not None and (unknown := {*method.options, *grid} - {*known}):
        raise UserError(f"In {method.name}: {unknown_key(f'method.{min(unknown)}', known)}")
    colour = method.colour
    if colour is not None:
        # Imported late, since most runs need it only once they draw.
        from matplotlib.colors import is_color_like, to_hex

        if not is_color_like(colour):
            raise UserError(f"{method.name}'s colour {colour} is not valid. Give a name such as teal, or '#008080'.")
        colour = to_hex(colour)
    definition = {"definition": code_of(str(method.target))} if is_of_caller(method.target) else {}
    given = {key: value for key, value in method.variant.items() if key not in grid}
    return replace(MethodSettings.of(given | definition), label=method.label, colour=colour)


def _has_option(method: MethodSettings, key: str, value: Any) -> bool:
    if key in ("label", "colour", "color"):
        return method.name not in config_names("method")
    known = {*method.options, *(options_of(method) or ())}
    return known >= set(value) if key == "tune" and isinstance(value, dict) else key in known


def _methods(config: dict[str, Any], others: Sequence[Path]) -> list[MethodSettings]:
    """``method`` is either one method, or options for those of ``methods`` that have them."""
    options = config["method"] or {}
    if not isinstance(options, dict) or options.keys() & {"name", "_target_"}:
        return [_checked(method_config(method, others)) for method in _chosen(config, "method", "methods")]
    methods = [method_config(method, others) for method in _chosen(config | {"method": None}, "method", "methods")]
    for key, value in options.items():
        if not any(_has_option(method, key, value) for method in methods):
            raise unknown_key(
                f"method.{key}", sorted({name for method in methods for name in options_of(method) or ()})
            )
        methods = [method.changed(**{key: value}) if _has_option(method, key, value) else method for method in methods]
    return list(map(_checked, methods))


def _dataset(given: dict[str, Any]) -> DatasetSettings:
    settings = dataset_settings(given)
    known = [part.name for part in fields(Download) if part.name != "given"]
    if isinstance(settings, Download) and (unknown := given.keys() - {*known}):
        raise unknown_key(f"dataset.{min(unknown)}", known)
    return settings


def _own_keys(composed: DictConfig, others: Sequence[Path]) -> list[str]:
    """List the keys in the file of the experiment."""
    name = str(composed.exp.get("name")) if isinstance(composed.exp, DictConfig) else ""
    if not source_file(f"{package_of(name)}.measure"):
        raise UserError(
            f"The experiment {name} needs `exp.name` in its YAML file, and {name}/measure.py in this folder."
        )
    return list(read_config("exp", name, others)["exp"] if name in config_names("exp", others) else composed.exp)


def _check_counts(group: str, values: dict[str, Any]) -> None:
    """Keys that count something must be positive, and seeds must not be negative."""
    for key, value in values.items():
        if key.endswith("seed"):
            whole_number(f"{group}.{key}", value, 0)
        elif key in ("n_rows", "sample"):
            if value is not None or (group == "dataset" and key == "n_rows"):
                whole_number(f"{group}.{key}", value, 2)
        elif key.startswith(("n_", "max_")) or key in ("trials", "repeats"):
            whole_number(f"{group}.{key}", value, 1)


def parse_request(composed: DictConfig, others: Sequence[Path] = ()) -> Request:
    """``others`` are further folders of configuration, in which listed methods are looked for."""
    if "exp" not in composed:
        raise missing_experiment()
    config = resolved(composed, _own_keys(composed, others))
    _check_counts("exp", config["exp"])
    _check_counts("dataset", config["dataset"])
    is_planned = config["seeds"] is None and config.get("seed") is None
    if not isinstance(config["seeds"], list):
        key = "planned_seeds" if config["seeds"] is None else "seeds"
        first = whole_number("first_seed", config["first_seed"], 0)
        config["seeds"] = list(range(first, first + whole_number(key, config[key], 1, 10**6)))
    budget = config["seconds_for_seeds"] if is_planned else None
    for key, valid in _CHOICES.items():
        if config["exp"].get(key, valid[0]) not in valid:
            raise UserError(f"exp.{key}={config['exp'][key]} is not valid.\nChoose from: {', '.join(valid)}")
    timing = config["time_kmodes_package"]
    results_dir = Path(config["results_dir"]).expanduser().absolute()
    experiment = config["exp"].pop("name")
    if config["metrics"] and not experiment_named(experiment).takes_metrics:
        raise UserError(f"{experiment} has no matrix of estimates, which a metric would score.")
    return Request(
        experiment=experiment,
        settings=ExperimentSettings.of(config["exp"]),
        dataset=_dataset(config["dataset"]),
        methods=_methods(config, others),
        metrics=metrics_named(config["metrics"]),
        dims=sorted({valid_dim(dim) for dim in _chosen(config, "dim", "dims")}),
        seeds=sorted({whole_number("seed", seed, 0) for seed in _chosen(config, "seed", "seeds")}),
        seconds_for_seeds=None if budget is None else _positive("seconds_for_seeds", budget),
        ks=sorted({whole_number("k", k, 2) for k in _chosen(config, "k", "ks") if k != "classes"}),
        k_of_classes="classes" in _chosen(config, "k", "ks"),
        limits=Limits(*(_positive(f"limits.{key}", config["limits"][key]) for key in ("seconds", "memory_gb"))),
        threads=None if config["threads"] is None else whole_number("threads", config["threads"], 1, 4096),
        force=config["force"],
        pass_over=config["pass_over"],
        time_kmodes_package="name" not in (config["method"] or {}) if timing is None else timing,
        kmodes_package_seeds=whole_number("kmodes_package_seeds", config["kmodes_package_seeds"], 1),
        profile=config["profile"]["name"],
        data_dir=Path(config["data_dir"]).expanduser().absolute(),
        results_dir=results_dir,
        cache_dir=cache_folder(config["cache_dir"], results_dir),
    )


def request_for(*overrides: str) -> Request:
    """What ``experiments.run`` would make of these arguments."""
    with initialize_config_dir(str(CONF), version_base="1.3"):
        return parse_request(compose("config", list(overrides)))

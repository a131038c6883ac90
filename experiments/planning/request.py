"""Turn Hydra's configuration into a checked, typed request. Nothing after this sees the configuration."""

import difflib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from experiments.datasets.settings import DatasetSettings, dataset_settings
from experiments.planning.settings import ExperimentSettings, Limits, MethodSettings
from experiments.support.messages import UserError
from experiments.support.paths import CONF, cache_folder, config_names, read_config, sketcher_methods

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
        close = difflib.get_close_matches(name.lower(), valid, n=1)
        hint = f" Did you mean {close[0]}?" if close else ""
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


def _positive(key: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < math.inf:
        raise UserError(f"{key}={value} is not valid: it must be a number above 0.")
    return float(value)


def _flag(key: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise UserError(f"{key}={value} is not valid: it must be true or false.")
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
    try:
        config: Any = OmegaConf.to_container(composed, resolve=True)
    except OmegaConfBaseException as error:
        raise UserError(f"The configuration does not resolve: {str(error).splitlines()[0]}") from None
    _check_counts("exp", config["exp"])
    _check_counts("dataset", config["dataset"])
    is_planned = config["seeds"] is None and config.get("seed") is None
    if not isinstance(config["seeds"], list):
        key = "planned_seeds" if config["seeds"] is None else "seeds"
        first = whole_number("first_seed", config.get("first_seed", 0), 0)
        config["seeds"] = list(range(first, first + whole_number(key, config.get(key, 1), 1, 10**6)))
    budget = config.get("seconds_for_seeds") if is_planned else None
    for key, valid in _CHOICES.items():
        if config["exp"].get(key, valid[0]) not in valid:
            raise UserError(f"exp.{key}={config['exp'][key]} is not valid.\nChoose from: {', '.join(valid)}")
    timing = config.get("time_kmodes_package", False)
    results_dir = Path(str(config["results_dir"])).expanduser().absolute()
    return Request(
        experiment=config["exp"].pop("name"),
        settings=ExperimentSettings.of(config["exp"]),
        dataset=dataset_settings(config["dataset"]),
        methods=[method_config(method, others) for method in _chosen(config, "method", "methods")],
        dims=sorted({valid_dim(dim) for dim in _chosen(config, "dim", "dims")}),
        seeds=sorted({whole_number("seed", seed, 0) for seed in _chosen(config, "seed", "seeds")}),
        seconds_for_seeds=None if budget is None else _positive("seconds_for_seeds", budget),
        ks=sorted({whole_number("k", k, 2) for k in _chosen(config, "k", "ks") if k != "classes"}),
        k_of_classes="classes" in _chosen(config, "k", "ks"),
        limits=Limits(*(_positive(f"limits.{key}", config["limits"][key]) for key in ("seconds", "memory_gb"))),
        threads=None if config["threads"] is None else whole_number("threads", config["threads"], 1, 4096),
        force=_flag("force", config["force"]),
        pass_over=_flag("pass_over", config["pass_over"]),
        time_kmodes_package=config.get("method") is None if timing is None else _flag("time_kmodes_package", timing),
        kmodes_package_seeds=whole_number("kmodes_package_seeds", config.get("kmodes_package_seeds", 1), 1),
        profile=config["profile"]["name"],
        data_dir=Path(str(config["data_dir"])).expanduser().absolute(),
        results_dir=results_dir,
        cache_dir=cache_folder(config["cache_dir"], results_dir),
    )


def request_for(*overrides: str) -> Request:
    """What ``experiments.run`` would make of these arguments."""
    with initialize_config_dir(str(CONF), version_base="1.3"):
        return parse_request(compose("config", list(overrides)))

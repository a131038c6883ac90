"""The keys that a run has, and their types. OmegaConf refuses any other."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, make_dataclass
from typing import Any

from omegaconf import MISSING, DictConfig, OmegaConf
from omegaconf.errors import ConfigKeyError, OmegaConfBaseException

from experiments.planning.settings import ExperimentSettings
from experiments.support.messages import UserError, not_among


@dataclass
class LimitKeys:
    seconds: float = MISSING
    memory_gb: float = MISSING


@dataclass
class Keys:
    """conf/config.yaml has the defaults. What may be one value or a list has no type here."""

    exp: Any = MISSING
    dataset: Any = MISSING
    profile: Any = MISSING
    method: Any = None
    methods: Any = MISSING
    metrics: Any = None
    dim: Any = None
    dims: Any = MISSING
    seed: Any = None
    seeds: Any = MISSING
    k: Any = None
    ks: Any = MISSING
    first_seed: int = 0
    planned_seeds: int = 1
    seconds_for_seeds: float | None = None
    time_kmodes_package: bool | None = False
    kmodes_package_seeds: int = 1
    limits: LimitKeys = field(default_factory=LimitKeys)
    threads: int | None = None
    force: bool = MISSING
    pass_over: bool = MISSING
    data_dir: str = MISSING
    results_dir: str = MISSING
    cache_dir: str | None = None


def unknown_key(key: str, known: Iterable[str]) -> UserError:
    return not_among(f"There is no key {key}.", key.rpartition(".")[2], list(known))


def resolved(composed: DictConfig, own_keys: Iterable[str]) -> dict[str, Any]:
    """Give the configuration as plain values. ``own_keys`` are those that its experiment has."""
    types = {part.name: part.type for part in fields(ExperimentSettings)}
    experiment = make_dataclass("ExperimentKeys", [(key, types.get(key, Any), MISSING) for key in own_keys])
    try:
        config: Any = OmegaConf.merge(OmegaConf.structured(Keys(exp=experiment())), composed)
        values: Any = OmegaConf.to_container(config, resolve=True)
    except OmegaConfBaseException as error:
        if isinstance(error, ConfigKeyError) and error.object_type:
            raise unknown_key(str(error.full_key), (part.name for part in fields(error.object_type))) from None
        raise UserError(f"{error.full_key} is not valid: {str(error).splitlines()[0]}") from None
    return dict(values)

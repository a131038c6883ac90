"""An experiment's and a method's settings. Each keeps the keys as they were given, which records store."""

from dataclasses import dataclass, fields
from typing import Any


@dataclass(frozen=True)
class ExperimentSettings:
    """descriptions.yaml says what each means. The files in conf/exp give a value to those that they use."""

    given: dict[str, Any]
    # None is every row.
    n_rows: int | None = None
    sample_seed: int = 0
    n_training_rows: int | None = None
    trials: int = 1
    repeats: int = 0
    n_label_clusters: int = 1
    n_shown: int = 0
    n_timed_pairs: int = 0
    n_pairs: int = 0
    n_copies: int = 0
    changed_share: float = 0.0
    engine: str = "cabin"
    kmeans_init: str = "k-means++"

    @classmethod
    def of(cls, given: dict[str, Any]) -> "ExperimentSettings":
        known = {part.name for part in fields(cls)} - {"given"}
        return cls(given, **{key: value for key, value in given.items() if key in known})

    def __getitem__(self, key: str) -> Any:
        """For the keys of an experiment that a user has added."""
        return self.given[key]


@dataclass(frozen=True)
class MethodSettings:
    given: dict[str, Any]
    name: str
    # The class. A cell on the full data has none, and has dimension 0.
    target: str | None
    # Replace the class's label, the experiment's measure module and its clustering engine.
    label: str | None
    measure: str | None
    engine: str | None
    # For the class.
    options: dict[str, Any]

    @classmethod
    def of(cls, given: dict[str, Any]) -> "MethodSettings":
        options = dict(given)
        name = str(options.pop("name"))
        target, label, measure, engine = (options.pop(key, None) for key in ("_target_", "label", "measure", "engine"))
        return cls(given, name, target, label, measure, engine, options)

    def changed(self, **keys: Any) -> "MethodSettings":
        return MethodSettings.of({**self.given, **keys})

    @property
    def module(self) -> str:
        return (self.target or "").rpartition(".")[0]


@dataclass(frozen=True)
class Limits:
    """What a cell may use."""

    seconds: float
    memory_gb: float

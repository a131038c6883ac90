"""An experiment's and a method's settings. Each keeps the keys as they were given, which records store."""

from dataclasses import dataclass, field, fields
from typing import Any

# Added to a metric's name for what it gives the exact distances themselves. That says which way is better.
IDEAL = "_ideal"
# Added to a method's name in the cells that only time the kmodes package.
PACKAGE = "_kmodes_package"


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


# How a method is shown, and the digest of a class that has no file. None of these makes another variant of it.
_NO_OPTIONS = ("label", "colour", "color", "definition")


@dataclass(frozen=True)
class MethodSettings:
    given: dict[str, Any]
    name: str
    # The class. A cell on the full data has none, and has dimension 0.
    target: str | None
    # Replace the experiment's measure module and its clustering engine.
    measure: str | None
    engine: str | None
    # For the class.
    options: dict[str, Any]
    # For some of its options, the values among which each cell chooses on training rows.
    tune: dict[str, list[Any]] | None
    label: str | None = field(compare=False)
    colour: str | None = field(compare=False)

    @classmethod
    def of(cls, given: dict[str, Any]) -> "MethodSettings":
        own = ("name", "_target_", "measure", "engine", "tune", *_NO_OPTIONS)
        return cls(
            given=given,
            name=str(given["name"]),
            target=given.get("_target_"),
            measure=given.get("measure"),
            engine=given.get("engine"),
            options={key: value for key, value in given.items() if key not in own},
            tune=given.get("tune"),
            label=given.get("label"),
            colour=given.get("colour", given.get("color")),
        )

    @property
    def variant(self) -> dict[str, Any]:
        """The keys that tell it from other runs of the same method."""
        return {key: value for key, value in self.given.items() if key not in _NO_OPTIONS}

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

"""A cell: one method at one dimension and seed, in one experiment on one dataset."""

from dataclasses import dataclass
from typing import Any

from experiments.planning.experiment import package_of
from experiments.planning.settings import ExperimentSettings, MethodSettings
from experiments.support.fingerprint import code_digest, digest


@dataclass(frozen=True)
class Cell:
    """Everything that its result may depend on, and nothing else."""

    experiment: str
    data_checksum: str
    settings: ExperimentSettings
    method: MethodSettings
    dim: int
    seed: int
    k: int | None = None
    # The key of the cell whose result this one builds on.
    builds_on: str | None = None

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "Cell":
        settings = ExperimentSettings.of(stored["settings"])
        method = MethodSettings.of(stored["method"])
        return cls(**{**stored, "settings": settings, "method": method})

    def stored(self) -> dict[str, Any]:
        return {**vars(self), "settings": self.settings.given, "method": self.method.given}

    @property
    def measure_module(self) -> str:
        if self.method.measure:
            return f"experiments.measures.{self.method.measure}"
        return f"{package_of(self.experiment)}.measure"

    @property
    def code(self) -> str:
        """A digest of the code that computes it: its measure, its method, and what they import."""
        recipe = self.method.options.get("recipe") if self.method.module == "baselines.sketcher" else None
        further = [recipe.rpartition(".")[0]] if recipe else []
        further += ["baselines.tuning"] if self.method.tune else []
        return code_digest(self.measure_module, self.method.module, *further)

    @property
    def key(self) -> str:
        return digest([self.stored(), self.code])

    def __str__(self) -> str:
        size = f" dim={self.dim}" if self.dim else ""
        return f"{self.method.name}{size} seed={self.seed}" + (f" k={self.k}" if self.k else "")

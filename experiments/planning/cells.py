"""A cell: one method at one dimension and seed, in one experiment on one dataset."""

from dataclasses import asdict, dataclass
from importlib import import_module
from typing import Any

from baselines.method import Method
from experiments.records.fingerprint import code_digest, digest

# Keys of a cell's method that are the harness's, not the method's: `measure` names a module that replaces the
# experiment's own, and `engine` replaces its clustering engine. A cell with no `_target_` has dimension 0.
_RESERVED = ("name", "_target_", "measure", "label", "engine")


@dataclass(frozen=True)
class Cell:
    """Everything that its result may depend on, and nothing else."""

    experiment: str
    data_checksum: str
    settings: dict[str, Any]
    method: dict[str, Any]
    dim: int
    seed: int
    k: int | None = None
    # The key of the cell whose result this one builds on.
    builds_on: str | None = None

    @property
    def method_name(self) -> str:
        return str(self.method["name"])

    @property
    def measure_module(self) -> str:
        return f"experiments.measures.{self.method.get('measure', self.experiment)}"

    @property
    def code(self) -> str:
        """A digest of the code that computes it: its measure, its method, and what they import."""
        return code_digest(self.measure_module, self.method.get("_target_", "").rpartition(".")[0])

    @property
    def key(self) -> str:
        return digest([asdict(self), self.code])

    def __str__(self) -> str:
        size = f" dim={self.dim}" if self.dim else ""
        return f"{self.method_name}{size} seed={self.seed}" + (f" k={self.k}" if self.k else "")


def method_class(config: dict[str, Any]) -> type[Method]:
    module, _, name = config["_target_"].rpartition(".")
    found = getattr(import_module(module), name)
    if not (isinstance(found, type) and issubclass(found, Method)):
        raise TypeError(f"{config['_target_']} is not a subclass of baselines.method.Method")
    return found


def build_method(config: dict[str, Any], dim: int, seed: int) -> Method:
    options = {key: value for key, value in config.items() if key not in _RESERVED}
    return method_class(config)(dim=dim, seed=seed, **options)


def method_traits(config: dict[str, Any]) -> dict[str, Any]:
    """What planning and figures need to know of a method. Records carry it, so figures import no method."""
    names = ("label", "output", "estimates_hamming", "in_paper", "supervised", "deterministic", "fixed_size")
    if "_target_" not in config:
        return {**dict.fromkeys(names, False), "label": config["label"], "output": None}
    try:
        found = method_class(config)
        return {name: config.get(name, getattr(found, name)) for name in names}
    except Exception:
        # A broken method must not stop the sweep: its cells meet the same exception and record it.
        unknown = {"label": config["name"], "output": None, "estimates_hamming": True}
        return {name: unknown.get(name, False) for name in names}

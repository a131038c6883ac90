"""From a method's settings to its class, an instance, and what it declares."""

from dataclasses import dataclass, fields
from importlib import import_module

from baselines.method import Method
from experiments.planning.settings import MethodSettings


@dataclass(frozen=True)
class Traits:
    """What planning and figures need to know of a method. Records carry it, so figures import no method."""

    label: str
    output: str | None = None
    estimates_hamming: bool = False
    in_paper: bool = False
    supervised: bool = False
    deterministic: bool = False
    fixed_size: bool = False


def method_class(settings: MethodSettings) -> type[Method]:
    assert settings.target is not None
    found = getattr(import_module(settings.module), settings.target.rpartition(".")[2])
    if not (isinstance(found, type) and issubclass(found, Method)):
        raise TypeError(f"{settings.target} is not a subclass of baselines.method.Method")
    return found


def build_method(settings: MethodSettings, dim: int, seed: int) -> Method:
    return method_class(settings)(dim=dim, seed=seed, **settings.options)


def method_traits(settings: MethodSettings) -> Traits:
    if settings.target is None:
        return Traits(settings.label or settings.name)
    try:
        found = method_class(settings)
        return Traits(
            **{part.name: settings.given.get(part.name, getattr(found, part.name)) for part in fields(Traits)}
        )
    except Exception:
        # A broken method must not stop the sweep: its cells meet the same exception and record it.
        return Traits(settings.name, estimates_hamming=True)

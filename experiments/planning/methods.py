"""From a method's settings to its class, an instance, and what it declares."""

import inspect
from dataclasses import dataclass, fields
from typing import Any

from baselines.method import Method
from experiments.planning.settings import MethodSettings
from experiments.support.targets import load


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
    colour: str | None = None


def method_class(settings: MethodSettings) -> type[Method]:
    assert settings.target is not None
    found = load(settings.target)
    if not (isinstance(found, type) and issubclass(found, Method)):
        raise TypeError(f"{settings.target} is not a subclass of baselines.method.Method")
    return found


def options_of(settings: MethodSettings) -> list[str] | None:
    """List those that its class takes. It is None if it takes any, or is broken, which its cells will report."""
    try:
        parameters = inspect.signature(method_class(settings)).parameters
    except Exception:
        return None
    takes_any = any(parameter.kind == parameter.VAR_KEYWORD for parameter in parameters.values())
    return None if takes_any else [name for name in parameters if name not in ("dim", "seed")]


def build_method(settings: MethodSettings, dim: int, seed: int) -> Method:
    if not settings.tune:
        return method_class(settings)(dim=dim, seed=seed, **settings.options)
    # Imported late, since it loads the kernels.
    from baselines.tuning import with_tuning

    return with_tuning(method_class(settings), settings.tune, dim=dim, seed=seed, **settings.options)


def method_traits(settings: MethodSettings) -> Traits:
    if settings.target is None:
        return Traits(settings.label or settings.name)
    try:
        found = method_class(settings)
    except Exception:
        # A broken method must not stop the sweep: its cells meet the same exception and record it.
        return Traits(settings.label or settings.name, estimates_hamming=True, colour=settings.colour)
    declared: dict[str, Any] = {
        part.name: settings.options.get(part.name, getattr(found, part.name, None)) for part in fields(Traits)
    }
    return Traits(
        **declared | {"label": str(settings.label or declared["label"] or settings.name), "colour": settings.colour}
    )

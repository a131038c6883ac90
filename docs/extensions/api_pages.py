"""Write a page for each public name, which Sphinx then fills from its docstring."""

import inspect
from pathlib import Path
from typing import Any

import cabin
import cabin_experiments
from cabin.data.rows import ExactRows
from cabin.distances.neighbours import Neighbours
from cabin.sketches.trial import Recommendation

PUBLIC: dict[str, Any] = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (cabin, cabin_experiments)
    for name in module.__all__
}
# Users get these from a call, and never make one.
RESULTS = (cabin.Dataset, cabin.Sketches, Neighbours, Recommendation)
DOCUMENTED = PUBLIC | {"Neighbours": Neighbours, "Recommendation": Recommendation}
# The library's own interface to a set of rows.
_INTERNAL = {*dir(ExactRows), "of"}


# The commands, Dask and the tuning call these methods of an index.
_INTERNAL |= {"of", "of_sketches", "nearest_of_own_rows", "search", "source_of", "widen", "name_thin_rows", "pick"}
_INTERNAL |= {"ask_for_recall", "share_for", "can_group", "distances_among", "require_data"}


def methods_of(kind: type) -> list[str]:
    """Those of ours that a user may call. scikit-learn documents the ones that it adds."""
    return [
        name
        for name, member in inspect.getmembers(kind, inspect.isroutine)
        if not name.startswith("_")
        and name not in _INTERNAL
        and (getattr(member, "__module__", None) or "").startswith("cabin.")
    ]


def _page(name: str, thing: Any) -> str:
    module = name.partition(".")[0] if name in PUBLIC else thing.__module__
    lines = [name, "=" * len(name), "", f".. currentmodule:: {module}", ""]
    if not inspect.isclass(thing):
        return "\n".join([*lines, f".. autofunction:: {thing.__name__}", ""])
    lines += [f".. autoclass:: {thing.__name__}{'()' if thing in RESULTS else ''}", ""]
    lines += [f"   .. automethod:: {method}" for method in methods_of(thing)]
    if hasattr(thing, "measured_recall"):
        lines.append("   .. autoproperty:: measured_recall")
    return "\n".join([*lines, ""])


def _write_pages(app: Any) -> None:
    folder = Path(app.srcdir, "generated")
    folder.mkdir(exist_ok=True)
    for name, thing in DOCUMENTED.items():
        (folder / f"{name}.rst").write_text(_page(name, thing), encoding="utf-8")


def setup(app: Any) -> None:
    app.connect("builder-inited", _write_pages)

"""Figures and tables, drawn from stored results alone.

Each experiment has a module with ``exhibits(frame)`` for its files and ``summary(frame)`` for the terminal. It may add
``conclusion(frame)``, sentences on what one dataset's results show, and ``MEASURES`` for the report's explorer.

What compares times goes in ``timed_exhibits(run)``, ``timed_summary(timed)`` and ``timed_conclusion(timed)``. Those get
each machine's results apart.
"""

from importlib import import_module
from types import ModuleType
from typing import Any


def presenter(experiment: str) -> ModuleType:
    return import_module(f"experiments.figures.{experiment}")


def present(experiment: str, what: str, results: Any) -> list[Any]:
    """What the experiment's function of this name returns, or nothing if it has none."""
    function = getattr(presenter(experiment), what, None)
    return list(function(results)) if function else []

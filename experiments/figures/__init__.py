"""Figures and tables, drawn from stored results alone.

Each experiment has a module with ``exhibits(frame)`` for its files and ``summary(frame)`` for the terminal. It may
add ``conclusion(frame)``: sentences on what one dataset's results show.
"""

from importlib import import_module
from types import ModuleType


def presenter(experiment: str) -> ModuleType:
    return import_module(f"experiments.figures.{experiment}")

"""What the figures and tables of all experiments share. They are drawn from stored results alone.

An experiment's ``figures.py`` has ``exhibits(frame)`` for its files and ``summary(frame)`` for the terminal. It may add
``conclusion(frame)``, sentences on what one dataset's results show.

What compares times goes in ``timed_exhibits(run)``, ``timed_summary(timed)`` and ``timed_conclusion(timed)``. Those get
each machine's results apart.
"""

from importlib import import_module
from typing import Any

from experiments.planning.experiment import package_of
from experiments.support.fingerprint import source_file


def present(experiment: str, what: str, results: Any) -> list[Any]:
    """What the experiment's function of this name returns, or nothing if it has none."""
    own = f"{package_of(experiment)}.figures"
    function = getattr(import_module(own if source_file(own) else "experiments.figures.plain"), what, None)
    return list(function(results)) if function else []

"""What an experiment declares of itself, and where the experiment of a given name is found."""

import functools
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import NamedTuple

from experiments.planning.settings import MethodSettings
from experiments.support.fingerprint import source_file
from experiments.support.paths import config_names


class Measure(NamedTuple):
    """A column of the results, as a reader meets it."""

    column: str
    title: str
    lower_is_better: bool = False
    log: bool = False
    # It depends on the machine.
    timed: bool = False
    # It has a sign, and what counts is its size.
    signed: bool = False

    @property
    def direction(self) -> str:
        return (
            "nearer 0 is better" if self.signed else "lower is better" if self.lower_is_better else "higher is better"
        )


RMSE = Measure("rmse", "RMSE", lower_is_better=True, log=True)
MAE = Measure("mae", "Mean absolute error", lower_is_better=True, log=True)
# By plain distance the shortest rows are nearly everyone's neighbours, so methods are ranked by the relative one.
RELATIVE_RECALL = Measure("relative_recall_at_10", "Relative recall@10")
PLAIN_RECALL = Measure("recall_at_10", "Recall@10 by plain distance")
# The dimension of the paper's Tables 3 and 4 and Figure 10.
TABLE_DIM = 1000


@dataclass(frozen=True)
class Experiment:
    """It is ``EXPERIMENT`` in the ``__init__.py`` of a folder that also holds ``measure.py`` and ``figures.py``."""

    # Its name in the report's explorer.
    title: str
    # The first is what methods are compared by, unless another is asked for.
    measures: tuple[Measure, ...] = ()
    # For the help: what it is, and what each of its own settings means.
    about: str = ""
    meanings: Mapping[str, str] = field(default_factory=dict)
    # Reports and the help are in this order, which is that of the paper's figures.
    place: int = 100
    in_paper: bool = False
    # The report says that these are missing, if they are. By default they are the paper's.
    datasets: tuple[str, ...] = ()
    # Its measure passes its estimates to ``Context.score``, for the user's metrics.
    takes_metrics: bool = False
    # The seed also changes the task, or repeats a timing, so that no method is the same for every seed.
    is_seeded: bool = False
    # Each cell has a number of clusters, and builds on the clusters of the full data.
    has_k: bool = False
    # Supervised methods get those clusters as their labels.
    gives_labels: bool = False
    # Its values other than times come out the same when a cell is run again.
    is_repeatable: bool = True
    # The report shows its times on generated data too.
    times_stand_ins: bool = True
    # A size that is tried once even after a failure at a smaller one.
    always_tried_dim: int | None = None
    # Given the names of the methods and the first seed, it lists any cells on the full data, each with its seed.
    on_full_data: Callable[[Collection[str], int], Iterable[tuple[MethodSettings, int]]] = lambda methods, seed: ()


def package_of(name: str) -> str:
    """A user's own experiment is a folder of its name, in the current folder."""
    return f"experiments.suite.{name}" if name in _ours() else name


@functools.cache
def _ours() -> list[str]:
    return config_names("exp")


def experiment_named(name: str) -> Experiment:
    """One whose folder is not at hand, or declares nothing, still has its records read and compared."""
    package = package_of(name)
    module = import_module(package) if name in _ours() or source_file(f"{package}.measure") else None
    return getattr(module, "EXPERIMENT", None) or Experiment(name)


def in_order(names: Iterable[str] = ()) -> list[str]:
    """List our experiments and these."""
    return sorted({*_ours(), *names}, key=lambda name: (experiment_named(name).place, name))

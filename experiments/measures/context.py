"""What a measure is given, and what it returns."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np
import scipy.sparse as sp

from baselines.method import Method, Skip
from experiments.planning.settings import IDEAL, ExperimentSettings

Value = TypeVar("Value")
# Those that the paper's speed-ups are about: by its text, and as its authors ran it.
CABINS = ("cabin", "cabin_authors")


class Clock(Protocol):
    """Seconds that count against the cell's limit. Imports, compilation and shared set-up do not."""

    def now(self) -> float: ...

    def charge(self, seconds: float) -> None:
        """Count work that an earlier cell did for this one, so that the order of cells decides nothing."""

    def paused(self) -> AbstractContextManager[None]: ...


@dataclass
class Outcome:
    measures: dict[str, Any]
    arrays: dict[str, np.ndarray] = field(default_factory=dict)


def _ideal(metric: Callable[[np.ndarray, np.ndarray], float], exact: np.ndarray) -> float:
    try:
        with np.errstate(all="ignore"):
            return float(metric(np.array(exact, float), np.array(exact, float)))
    except Exception:
        # It may divide by the error, or take the largest of the errors that there are.
        return np.nan


@dataclass
class Context:
    X: sp.csr_matrix
    labels: np.ndarray | None
    settings: ExperimentSettings
    dim: int
    seed: int
    k: int | None
    # Makes the cell's method from (dim, seed). None in a cell on the full data.
    build: Callable[[int, int], Method] | None
    method_name: str
    # Equal for cells of one method and dimension.
    method_key: str
    clock: Clock
    seconds_allowed: float
    # The arrays of the full-data cell that this one builds on, if any.
    reference: dict[str, np.ndarray]
    # Kept between cells of the same data and settings.
    memo: dict[Any, Any]
    # The user's functions by their columns, and what ``score`` has found with them.
    metrics: dict[str, Callable[[np.ndarray, np.ndarray], float]] = field(default_factory=dict)
    scores: dict[str, float] = field(default_factory=dict)

    def method(self, X: sp.csr_matrix) -> Method:
        """The cell's method, loaded, and checked against the matrix that it will reduce."""
        assert self.build is not None
        method = self.build(self.dim, self.seed)
        method.check(X)
        with self.clock.paused():
            method.load()
        return method

    def estimator(self, X: sp.csr_matrix) -> Method:
        """The same, for experiments that need distances."""
        method = self.method(X)
        if not method.estimates_hamming:
            raise Skip(f"{method.label} gives no estimate of the Hamming distance")
        return method

    def shared(self, name: str, compute: Callable[[], Value]) -> Value:
        """A value that depends on the data and settings alone. It is computed once, off the clock."""
        if name not in self.memo:
            with self.clock.paused():
                self.memo[name] = compute()
        return self.memo[name]

    def score(self, estimates: np.ndarray, exact: np.ndarray) -> None:
        """Apply the user's metrics, off the clock. Each gets copies of the two square matrices."""
        for name, metric in self.metrics.items():
            with self.clock.paused():
                self.scores[name] = float(metric(np.array(estimates, float), np.array(exact, float)))
            self.scores[name + IDEAL] = self.shared(name + IDEAL, partial(_ideal, metric, exact))

    @property
    def seconds_for_repeats(self) -> float:
        return min(2.0, self.seconds_allowed / 4)

    def timed(self, action: Callable[[], Value], repeats: int = 0) -> tuple[Value, list[float]]:
        """The action's result and its times. A fast action is repeated, and its first run is a warm-up."""
        times: list[float] = []
        while not times or (len(times) <= repeats and sum(times) + times[-1] < self.seconds_for_repeats):
            result = None  # Frees the last result, which would count toward peak memory.
            start = self.clock.now()
            result = action()
            times.append(self.clock.now() - start)
        return result, times[1:] or times  # type: ignore[return-value]

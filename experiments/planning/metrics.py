"""A user's own metrics. Each is a function of the estimated and the exact distances, and adds a column."""

from pathlib import Path
from typing import Any, NamedTuple

from experiments.support.messages import UserError
from experiments.support.targets import code_of, load

# The usual columns of results.csv. The worker finds a clash with any other.
_TAKEN = {"method", "dim", "seed", "k", "status", "reason", "dataset", "label", "colour", "task", "stale", "threads"}
_TAKEN |= {"relative_recall_at_10"}
_TAKEN |= {"rmse", "mae", "bias", "recall_at_10", "seconds", "bits_per_row", "model_bytes", "n_rows", "coverage"}


class Metric(NamedTuple):
    function: str
    # A digest of the code that computes it.
    code: str


def metrics_named(targets: Any) -> dict[str, Metric]:
    """Give them by their columns. ``targets`` is one dotted name, a list of them, or None."""
    metrics: dict[str, Metric] = {}
    for target in map(str, targets if isinstance(targets, list) else filter(None, [targets])):
        try:
            function = load(target)
        except Exception as error:
            raise UserError(
                f"The metric {target} cannot be imported from {Path.cwd()} ({error}). Name it as MODULE.FUNCTION."
            ) from None
        name = target.rpartition(".")[2]
        if not callable(function):
            raise UserError(f"The metric {target} is not a function.")
        if name in _TAKEN or name in metrics:
            raise UserError(f"The metric {target} has the name of another column. Rename it.")
        metrics[name] = Metric(target, code_of(target))
    return metrics

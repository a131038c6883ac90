"""Try each sketcher on a sample of the user's rows."""

import warnings
from argparse import Namespace
from dataclasses import dataclass

import numpy as np

from cabin.cli.arguments import SKETCHERS
from cabin.cli.inputs import new_sketcher
from cabin.data.conversion import as_rows
from cabin.data.dataset import Dataset
from cabin.exact.source import hamming
from cabin.sketches.calibrated.fitting import MIN_BITS
from cabin.sketches.sketches import SaturationWarning

_MOST_SCORED, _NEIGHBOURS = 1000, 10
# Fewer rows than this are all fitted and all scored.
_FEWEST_TO_SPLIT = 20
# A sketcher that learns a model must beat one that does not by this factor.
_PRICE_OF_A_MODEL = 1.25


@dataclass(frozen=True)
class Score:
    sketcher: str
    rmse: float
    # Between each row and its true nearest neighbour.
    near_rmse: float
    recall: float
    model_bytes: int

    @property
    def loss(self) -> float:
        return (self.rmse + self.near_rmse) * (_PRICE_OF_A_MODEL if self.sketcher == "calibrated" else 1)


@dataclass(frozen=True)
class Trial:
    n_bits: int
    n_scored: int
    held_out: bool
    mean_distance: float
    mean_nearest: float
    scores: list[Score]


def _off_diagonal(matrix: np.ndarray) -> np.ndarray:
    return matrix[~np.eye(len(matrix), dtype=bool)].reshape(len(matrix), -1).astype(np.float64)


def run_trial(arguments: Namespace, sample: Dataset) -> Trial:
    rows = as_rows(sample)
    n_bits = new_sketcher(arguments, "cabin", sample.is_table).fit(rows).n_bits_
    order, held_out = np.random.default_rng(0).permutation(len(rows)), len(rows) >= _FEWEST_TO_SPLIT
    cut = min(len(rows) // 2, _MOST_SCORED)
    scored, fitted = (rows.take(order[:cut]), rows.take(order[cut:])) if held_out else (rows, rows)
    exact, k = _off_diagonal(hamming(scored)), min(_NEIGHBOURS, len(scored) - 1)
    nearest, radii = exact.argmin(axis=1, keepdims=True), np.sort(exact)[:, k - 1 : k]
    scores = []
    for name in SKETCHERS if n_bits >= MIN_BITS else ["cabin"]:
        model = new_sketcher(arguments, name, sample.is_table, n_bits).fit(fitted)
        with warnings.catch_warnings(action="ignore", category=SaturationWarning):
            estimates = _off_diagonal(model.sketch(scored).distances())
        squares, found = (estimates - exact) ** 2, np.argsort(estimates, kind="stable")[:, :k]
        errors = (float(np.sqrt(part.mean())) for part in (squares, np.take_along_axis(squares, nearest, 1)))
        recall = float((np.take_along_axis(exact, found, 1) <= radii).mean())
        scores.append(Score(name, next(errors), next(errors), recall, model.model_bytes_))
    return Trial(n_bits, len(scored), held_out, exact.mean(), exact.min(axis=1).mean(), scores)

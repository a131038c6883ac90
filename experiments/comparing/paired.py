"""Compare methods seed by seed. One seed can make the task hard for all of them, and pairing takes that out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from experiments.comparing.intervals import LEAST_DRAWS, Interval, half_width, mean_interval

# A time that was taken by itself has been seen to vary twofold between runs, and a ratio has two of them.
ALLOWANCE = 4
# From this long, a run averages over most of what disturbs a short one.
_STEADY_SECONDS = 1


def _known_mean(values: np.ndarray) -> np.ndarray:
    """Over the seeds. NaN where nothing is known, without the warning of ``numpy.nanmean``."""
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis=0) / (~np.isnan(values)).sum(axis=0)


@dataclass(frozen=True)
class Scores:
    """One measure, at one size on one dataset. A seed is one draw: its mean over k, if it has every k."""

    # By seed, k and method. NaN where a cell has no value.
    values: np.ndarray
    methods: list[str]
    # For each method, whether its one value stands for every seed.
    is_constant: np.ndarray
    # A comparison on fewer seeds has no bounds.
    least_seeds: int = LEAST_DRAWS

    @classmethod
    def of(cls, rows: pd.DataFrame, measure: str, least_seeds: int = LEAST_DRAWS) -> "Scores":
        scores = rows[measure].to_numpy(float) if measure in rows else np.full(len(rows), np.nan)
        if not (known := ~np.isnan(scores)).any():
            return cls(np.empty((0, 0, 0)), [], np.empty(0, bool))
        columns, methods = pd.factorize(rows["method"].to_numpy()[known])
        seeds = pd.factorize(rows["seed"].to_numpy()[known])[0]
        ks = pd.factorize(rows["k"].to_numpy()[known], use_na_sentinel=False)[0] if "k" in rows else 0 * seeds
        values = np.full((seeds.max() + 1, ks.max() + 1, len(methods)), np.nan)
        values[seeds, ks, columns] = scores[known]
        is_constant = np.zeros(len(methods), bool)
        is_constant[columns] = rows["deterministic"].to_numpy()[known]
        return cls(np.where(is_constant, _known_mean(values), values), list(methods), is_constant, least_seeds)

    @cached_property
    def _pairs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each method less each other, on the cells that both ran: the mean, the spread and the number of seeds."""
        by_seed = self.values.mean(axis=1)
        draws = by_seed[:, :, None] - by_seed[:, None, :]
        means = _known_mean(draws)
        counts = (~np.isnan(draws)).sum(axis=0)
        return means, np.sqrt(np.nansum((draws - means) ** 2, 0) / np.maximum(counts - 1, 1)), counts

    def _bounds(self, comparisons: int) -> tuple[np.ndarray, np.ndarray]:
        means, spreads, counts = self._pairs
        halves = np.where(counts >= self.least_seeds, half_width(spreads, counts, comparisons), np.inf)
        halves[np.outer(self.is_constant, self.is_constant)] = 0
        return np.nan_to_num(means) - halves, np.nan_to_num(means) + halves

    def difference(self, method: str, rival: str, comparisons: int = 1) -> Interval:
        """The first less the second."""
        if not {method, rival} <= set(self.methods):
            return Interval.unknown()
        pair = self.methods.index(method), self.methods.index(rival)
        (means, _, counts) = self._pairs
        (lows, highs) = self._bounds(comparisons)
        return Interval(float(means[pair]), float(lows[pair]), float(highs[pair]), int(counts[pair]))

    def ratio(self, method: str, rival: str, comparisons: int = 1) -> Interval:
        """The first over the second, as a geometric mean."""
        # An error can be 0, which has no logarithm.
        return replace(self, values=np.log(np.maximum(self.values, 1e-12))).difference(method, rival, comparisons).exp()

    def lead(self, method: str, rival: str, lower_is_better: bool, comparisons: int = 1) -> Interval:
        """By how much the method is the better."""
        return self.difference(*((rival, method) if lower_is_better else (method, rival)), comparisons)

    def possibly_best(self, lower_is_better: bool) -> list[str]:
        """Those that no other surely beats. Only the true best's own comparisons could wrongly leave it out."""
        lows, highs = self._bounds(max(1, len(self.methods) - 1))
        is_beaten = np.any(lows > 0 if lower_is_better else highs < 0, axis=1).tolist()
        return [method for method, beaten in zip(self.methods, is_beaten, strict=True) if not beaten] or self.methods

    def ranks(self, lower_is_better: bool) -> dict[str, Interval]:
        """Of every method. The intervals hold together."""
        if not self.methods:
            return {}
        means, _, counts = self._pairs
        leads = np.stack([means, *self._bounds(max(1, math.comb(len(self.methods), 2))), counts], axis=-1)
        leads = leads.transpose(1, 0, 2) if lower_is_better else leads
        return {
            method: rank_of(np.delete(leads[position], position, axis=0))
            for position, method in enumerate(self.methods)
        }


def rank_of(leads: Sequence[Interval] | np.ndarray) -> Interval:
    """From 1. At best only the rivals that are surely ahead come before it, and at worst all but those surely not."""
    estimates, lows, highs, counts = np.array(leads).reshape(-1, 4).T
    bounded = counts[np.isfinite(lows)]
    n = bounded.min() if len(bounded) else counts.max(initial=0)
    seeming, best, worst = (1 + int((ends < 0).sum()) for ends in (estimates, highs, lows))
    return Interval(seeming, best, worst, int(n))


def means_of(rows: pd.DataFrame, by: list[str], measure: str, is_log: bool = False) -> pd.DataFrame:
    """For drawing: each group's ``mean``, ``low``, ``high`` and ``n``. With too few seeds the ends are NaN.

    On a logarithmic scale the ends are as many times the mean above it as below, so that neither is negative.
    """
    by_seed = rows.groupby([*by, "seed"])[measure].agg(["mean", "count"]).dropna()
    has_every_k = by_seed["count"] == by_seed["count"].groupby(level=by).transform("max")
    found = by_seed["mean"][has_every_k].groupby(level=by).agg(mean="mean", spread="std", n="size")
    halves = pd.Series(half_width(found["spread"], found["n"]), found.index).where(found["n"] >= LEAST_DRAWS)
    if not is_log:
        return found.assign(low=found["mean"] - halves, high=found["mean"] + halves)
    factors = np.exp(halves / found["mean"])
    return found.assign(low=found["mean"] / factors, high=found["mean"] * factors)


def seconds_by_seed(rows: pd.DataFrame, measure: str) -> "pd.Series[float]":
    return rows.groupby("seed")[measure].mean().dropna() if measure in rows else pd.Series(dtype=float)


def time_ratio(slow: "pd.Series[float]", fast: "pd.Series[float]", in_turns: bool, comparisons: int = 1) -> Interval:
    """Each is by seed. Where the seeds cannot show how sure the ratio is, it counts as one draw with the allowance."""
    if slow.empty or fast.empty:
        return Interval.unknown().exp()
    logs = np.log((slow / fast).dropna().to_numpy())
    if len(logs) >= LEAST_DRAWS and (in_turns or min(slow.min(), fast.min()) >= _STEADY_SECONDS):
        return mean_interval(logs, comparisons).exp()
    ratio = float(np.exp(logs.mean()) if len(logs) else slow.mean() / fast.mean())
    return Interval(ratio, ratio / ALLOWANCE, ratio * ALLOWANCE, 1)

"""Compare methods seed by seed. One seed can make the task hard for all of them, and pairing takes that out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from experiments.comparing.intervals import LEAST_DRAWS, Interval, mean_interval

# In these the seed also picks the clusters' starts, or repeats a timing, so no method is the same for every seed.
_SEEDED_TASKS = ("clustering", "speed")


@dataclass(frozen=True)
class Scores:
    """One measure at one size on one dataset: a column for each method, and a row for each seed and k."""

    values: np.ndarray
    methods: list[str]
    # Of each row, counted from 0.
    seeds: np.ndarray
    # The methods whose one value stands for every seed.
    constant: frozenset[str]

    @classmethod
    def of(cls, rows: pd.DataFrame, measure: str, timed: bool = False) -> "Scores":
        if measure not in rows or (rows := rows[(rows["status"] == "ok") & rows[measure].notna()]).empty:
            return cls(np.empty((0, 0)), [], np.empty(0, int), frozenset())
        columns, methods = pd.factorize(rows["method"])
        seeds = pd.factorize(rows["seed"])[0]
        ks = pd.factorize(rows["k"], use_na_sentinel=False)[0] if "k" in rows else np.zeros(len(rows), int)
        n_ks = ks.max() + 1
        values = np.full(((seeds.max() + 1) * n_ks, len(methods)), np.nan)
        values[seeds * n_ks + ks, columns] = rows[measure]
        is_seeded = timed or rows["experiment"].iloc[0] in _SEEDED_TASKS
        constant = frozenset(() if is_seeded else rows["method"][rows["deterministic"]])
        for column in map(methods.get_loc, constant):
            values[:, column] = np.nanmean(values[:, column])
        return cls(values, list(methods), np.arange(len(values)) // n_ks, constant)

    def _column(self, method: str) -> np.ndarray:
        return (
            self.values[:, self.methods.index(method)] if method in self.methods else np.full(len(self.seeds), np.nan)
        )

    def _interval(self, values: np.ndarray, methods: set[str], comparisons: int, least: int) -> Interval:
        """A seed is one draw, however many values of k it was run with."""
        known = ~np.isnan(values)
        counts = np.bincount(self.seeds[known])
        draws = np.bincount(self.seeds[known], values[known])[counts > 0] / counts[counts > 0]
        return Interval.exact(float(draws[0])) if methods <= self.constant else mean_interval(draws, comparisons, least)

    def mean(self, method: str) -> Interval:
        return self._interval(self._column(method), {method}, 1, LEAST_DRAWS)

    def difference(self, method: str, rival: str, comparisons: int = 1, least: int = LEAST_DRAWS) -> Interval:
        """The first less the second, on the seeds that both ran."""
        return self._interval(self._column(method) - self._column(rival), {method, rival}, comparisons, least)

    def ratio(self, method: str, rival: str, comparisons: int = 1) -> Interval:
        """The first over the second, as a geometric mean."""
        # An error can be 0, which has no logarithm.
        own, theirs = (np.log(np.maximum(self._column(name), 1e-12)) for name in (method, rival))
        return self._interval(own - theirs, {method, rival}, comparisons, LEAST_DRAWS).exp()

    def leads(
        self, method: str, rivals: Iterable[str], lower_is_better: bool, comparisons: int, least: int = LEAST_DRAWS
    ) -> dict[str, Interval]:
        """By how much the method is better than each rival. Over one that did not run, its lead has no bounds."""
        pairs = {rival: (rival, method) if lower_is_better else (method, rival) for rival in rivals if rival != method}
        return {rival: self.difference(*pair, comparisons, least) for rival, pair in pairs.items()}

    def ranks(self, lower_is_better: bool, least: int = LEAST_DRAWS) -> dict[str, Interval]:
        """Of every method. The intervals hold together."""
        n_pairs = max(1, math.comb(len(self.methods), 2))
        return {
            method: rank_of(self.leads(method, self.methods, lower_is_better, n_pairs, least).values())
            for method in self.methods
        }


def rank_of(leads: Iterable[Interval]) -> Interval:
    """From 1. At best only the rivals that are surely ahead come before it, and at worst all but the surely behind.

    A rival that had the very same score on every seed is level, and does not come before it.
    """
    leads = list(leads)
    return Interval(
        1 + sum(lead.estimate < 0 for lead in leads),
        1 + sum(lead.high < 0 for lead in leads),
        1 + sum(lead.low < 0 for lead in leads),
        min((lead.n for lead in leads if lead.is_bounded), default=max((lead.n for lead in leads), default=0)),
    )

"""Compare methods over several datasets, by the rules of Demšar (JMLR 7, 2006)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from experiments.comparing.intervals import Interval
from experiments.comparing.paired import Scores, means_of
from experiments.planning.experiment import Measure
from experiments.support.messages import counted, listed

_LEVEL = 0.05
# With fewer, even a method that wins on every dataset may owe that to chance, at this level.
FEWEST_DATASETS = 6
_SHUFFLES = 10_000
_MOST_NAMED = 4


@dataclass(frozen=True)
class Standings:
    """One measure at one size, for some methods on some datasets."""

    rows: pd.DataFrame
    measure: Measure
    # Whether seeds are paired by the ratio of two values, and not by their difference.
    by_ratio: bool = False

    @cached_property
    def _measured(self) -> pd.DataFrame:
        values = self.rows.get(self.measure.column, pd.Series(np.nan, self.rows.index))
        return self.rows[(self.rows["status"] == "ok") & values.notna()]

    @cached_property
    def _scores(self) -> dict[str, Scores]:
        rows = self._measured
        column = self.measure.column
        if self.measure.signed:
            rows = rows.assign(**{column: rows[column].abs()})
        if self.by_ratio and (rows[column] > 0).all():
            rows = rows.assign(**{column: np.log(rows[column])})
        return {str(name): Scores.of(own, column) for name, own in rows.groupby("dataset")}

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The mean, the ends of its interval and the number of seeds, by method and dataset."""
        point = ["method", "dataset"]
        found = means_of(self._measured, point, self.measure.column)
        is_constant = self._measured.groupby(point)["deterministic"].all()
        ends = {end: found[end].mask(is_constant, found["mean"]) for end in ("low", "high")}
        return found.assign(**ends)[["mean", "low", "high", "n"]]

    @cached_property
    def losses(self) -> pd.DataFrame:
        """The means by dataset and method, with a sign that makes lower better."""
        means = self.summary["mean"].unstack("method")
        return means.abs() if self.measure.signed else means if self.measure.lower_is_better else -means

    def complete(self) -> "Standings":
        """Keep the methods that have a value on every dataset."""
        methods = self.losses.dropna(axis=1).columns if len(self._measured) else []
        return replace(self, rows=self._measured[self._measured["method"].isin(methods)])

    @property
    def methods(self) -> list[str]:
        return list(self._measured["method"].unique())

    def leaders(self) -> dict[str, list[str]]:
        """On each dataset, give the methods that no other surely beats."""
        return {name: scores.possibly_best(self.measure.lower_is_better) for name, scores in self._scores.items()}

    def leads(self, method: str, rival: str, comparisons: int = 1) -> dict[str, Interval]:
        """On each dataset that has both, give by how much the method is the better."""
        return {
            name: scores.lead(method, rival, self.measure.lower_is_better, comparisons)
            for name, scores in self._scores.items()
            if {method, rival} <= set(scores.methods)
        }

    def mean_ranks(self) -> "pd.Series[float]":
        """They are of complete standings, and the best is first."""
        return self.losses.rank(axis=1).mean().sort_values(kind="stable")

    def significance(self, method: str, is_control: bool, labels: Mapping[str, str]) -> str:
        """Say in one sentence what complete standings show. A control is a method that was singled out beforehand."""
        n_datasets, n_methods = self.losses.shape
        if n_datasets < FEWEST_DATASETS:
            return f"There are too few datasets to test significance: {n_datasets}, where it takes {FEWEST_DATASETS}."
        over = f"Over {counted(n_datasets, 'dataset')}"
        ranks = self.mean_ranks()
        if n_methods == 2:
            chance, leader = _wilcoxon(self.losses, self.measure.log)
            first, second = (labels[name] for name in (leader, *ranks.index.drop(leader)))
            finding = (
                f"{first} is significantly better than"
                if chance < _LEVEL
                else f"it is inconclusive whether {first} differs from"
            )
            return f"{over}, {finding} {second} (Wilcoxon's signed-rank test, {_p(chance)})."
        if (chance := friedman(self.losses.to_numpy())) >= _LEVEL:
            return f"{over}, it is inconclusive whether the methods differ (Friedman's test, {_p(chance)})."
        gaps = ranks.drop(method) - ranks[method]
        sure = gaps[(holm if is_control else nemenyi)(gaps.to_numpy(), n_datasets)]
        findings = [
            f"{word} than {_some([labels[name] for name in names])}"
            for word, names in (("better", sure.index[sure > 0]), ("worse", sure.index[sure < 0]))
            if len(names)
        ]
        finding = f"is significantly {', and '.join(findings)}" if findings else "differs significantly from none"
        test = "Holm's procedure" if is_control else "Nemenyi's test"
        return f"{over} the methods differ (Friedman's test, {_p(chance)}), and by {test} {labels[method]} {finding}."


def _p(chance: float) -> str:
    return "p < 0.001" if chance < 0.001 else f"p = {chance:.2g}"


def _some(names: Sequence[str]) -> str:
    return listed(names) if len(names) <= _MOST_NAMED else f"{len(names)} of the others"


def _wilcoxon(losses: pd.DataFrame, by_ratio: bool) -> tuple[float, str]:
    """Give the chance of so large a lead, and the leader. Errors on different datasets compare only as ratios."""
    values = np.log(losses) if by_ratio and (losses > 0).all(axis=None) else losses
    differences = (values.iloc[:, 0] - values.iloc[:, 1]).to_numpy()
    lead = np.sign(differences) @ stats.rankdata(np.abs(differences))
    chance = stats.wilcoxon(differences, zero_method="zsplit").pvalue if differences.any() else 1
    return float(chance), losses.columns[int(lead > 0)]


def friedman(losses: np.ndarray) -> float:
    """Its chance is found by shuffling each dataset's ranks, since the usual formula needs over ten datasets."""
    ranks = stats.rankdata(losses, axis=1)
    rng = np.random.default_rng(0)
    totals = sum(rng.permuted(np.tile(row, (_SHUFFLES, 1)), axis=1) for row in ranks)
    n_as_spread = np.count_nonzero(np.square(totals).sum(axis=1) >= np.square(ranks.sum(axis=0)).sum())
    return (int(n_as_spread) + 1) / (_SHUFFLES + 1)


def _standard_scores(gaps: np.ndarray, n_datasets: int) -> np.ndarray:
    n_methods = len(gaps) + 1
    return np.abs(gaps) / math.sqrt(n_methods * (n_methods + 1) / (6 * n_datasets))


def holm(gaps: np.ndarray, n_datasets: int) -> np.ndarray:
    """Mark the significant ones among the gaps in mean rank between a control and each other method."""
    chances = 2 * stats.norm.sf(_standard_scores(gaps, n_datasets))
    order = np.argsort(chances)
    passes = chances[order] < _LEVEL / np.arange(len(gaps), 0, -1)
    return np.logical_and.accumulate(passes)[np.argsort(order)]


def nemenyi(gaps: np.ndarray, n_datasets: int) -> np.ndarray:
    """Do the same for a method that was picked by its results, which takes a test of all pairs."""
    return _standard_scores(gaps, n_datasets) > stats.studentized_range.isf(_LEVEL, len(gaps) + 1, np.inf) / math.sqrt(
        2
    )

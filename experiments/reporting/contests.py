"""Compare means over seeds. A difference within the seeds' spread is a tie."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


def on_equal_seeds(rows: pd.DataFrame, measure: str, method: str) -> pd.DataFrame:
    """Where the seed sets how hard the task is, a rival that ran fewer is compared with ``method`` on those alone.

    Its scores are moved by as much as that method's mean over all seeds differs from its mean over these.
    """
    if measure not in rows:
        return rows
    point, done = ["dim", "k"], rows[(rows["status"] == "ok") & (rows["dim"] > 0)]
    own = done[done["method"] == method].set_index([*point, "seed"])[measure]
    lead = own.groupby(level=point).transform("mean") - own
    shifts = done.join(lead.rename("shift"), on=[*point, "seed"]).groupby([*point, "method"])["shift"].transform("mean")
    # Rounded, so that the shift of a rival with every seed is exactly 0.
    return done.assign(**{measure: done[measure] + shifts.fillna(0).round(9)})


@dataclass(frozen=True)
class Scores:
    """A row for each point, such as a dimension, and a column for each method."""

    means: pd.DataFrame
    # The standard deviation over seeds, or 0 for a single seed.
    spreads: pd.DataFrame

    @classmethod
    def of(cls, rows: pd.DataFrame, measure: str, by: tuple[str, ...] = ("dim",)) -> "Scores":
        if measure not in rows:
            return cls(pd.DataFrame(), pd.DataFrame())
        measured = rows[(rows["status"] == "ok") & (rows["dim"] > 0)].dropna(subset=measure)
        groups = measured.groupby([*by, "method"])[measure]
        return cls(groups.mean().unstack(), groups.std().fillna(0).unstack())

    def at(self, method: str) -> "Scores":
        """At the points where this method was measured."""
        points = self.means.reindex(columns=[method])[method].notna()
        return Scores(self.means[points], self.spreads[points])

    def standings(self, method: str, factor: float = 1) -> pd.DataFrame:
        """Against each other method: -1 where this one is below ``factor`` times it, 1 where above, and 0 for a tie."""
        rivals = self.means.columns.drop(method)
        differences = (factor * self.means[rivals]).rsub(self.means[method], axis=0)
        spreads = (factor * self.spreads[rivals]).clip(lower=self.spreads[method], axis=0)
        return np.sign(differences).mask(differences.abs() <= spreads, 0)

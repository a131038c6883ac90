"""The ratio of two times."""

import numpy as np
import pandas as pd

from experiments.comparing.intervals import LEAST_DRAWS, Interval, mean_interval

# A time that was taken by itself has been seen to vary twofold between runs, and a ratio has two of them.
ALLOWANCE = 4
# From this long, a run averages over most of what disturbs a short one.
_STEADY_SECONDS = 1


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

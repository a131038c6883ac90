"""95% intervals. Where a statement rests on several comparisons, each is widened so that all hold together.

That is Bonferroni's correction. It needs no assumption about how the comparisons depend on each other.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

_CHANCE_OF_ERROR = 0.05
# Fewer draws than this say too little of their own spread.
LEAST_DRAWS = 3


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float
    # The number of independent draws behind it.
    n: int

    @classmethod
    def exact(cls, value: float) -> "Interval":
        return cls(value, value, value, 1)

    @classmethod
    def unknown(cls) -> "Interval":
        return cls(math.nan, -math.inf, math.inf, 0)

    @property
    def is_bounded(self) -> bool:
        return math.isfinite(self.high - self.low)

    def side_of(self, level: float = 0) -> int:
        """-1 if it lies wholly below the level, 1 if wholly above, and 0 if it holds the level."""
        return (self.low > level) - (self.high < level)

    def log(self) -> "Interval":
        with np.errstate(divide="ignore"):
            estimate, low, high = np.log(self[:3]).tolist()
        return Interval(estimate, low, high, self.n)

    def exp(self) -> "Interval":
        """From the interval of a logarithm to that of a ratio."""
        with np.errstate(over="ignore"):
            estimate, low, high = np.exp(self[:3]).tolist()
        return Interval(estimate, low, high, self.n)


def half_width(spread: ArrayLike, n: ArrayLike, comparisons: int = 1) -> np.ndarray:
    """Of Student's interval for the mean of n draws, whose standard deviation is ``spread``."""
    return special.stdtrit(np.subtract(n, 1), 1 - _CHANCE_OF_ERROR / 2 / comparisons) * spread / np.sqrt(n)


def interval_of(mean: float, spread: float, n: int, comparisons: int = 1) -> Interval:
    """With too few draws it has no bounds."""
    if n < LEAST_DRAWS:
        return Interval(float(mean), -math.inf, math.inf, int(n))
    half = half_width(spread, n, comparisons)
    return Interval(float(mean), float(mean - half), float(mean + half), int(n))


def mean_interval(draws: ArrayLike, comparisons: int = 1) -> Interval:
    values = np.asarray(draws, float)
    if len(values) < LEAST_DRAWS:
        return interval_of(values.mean(), math.inf, len(values)) if len(values) else Interval.unknown()
    return interval_of(values.mean(), values.std(ddof=1), len(values), comparisons)


def share_interval(count: int, n: int, comparisons: int = 1) -> Interval:
    """Clopper and Pearson's, for the chance of something that happened ``count`` times in n."""
    low, high = stats.binomtest(int(count), int(n)).proportion_ci(1 - _CHANCE_OF_ERROR / comparisons)
    return Interval(float(count / n), float(low), float(high), int(n))


def draws_to_settle(found: Interval, level: float, comparisons: int = 1) -> int | None:
    """How many draws in all would have four chances in five to clear the level, if the estimate is the truth.

    None if the interval has no bounds, or its estimate is the level.
    """
    gap = abs(found.estimate - level)
    if not (found.is_bounded and gap > 0 and found.n > 1):
        return None
    spread = (found.high - found.low) / 2 / half_width(1, found.n, comparisons)
    n = found.n + 1
    while half_width(spread, n, comparisons) + stats.norm.ppf(0.8) * spread / math.sqrt(n) > gap:
        if n > 10**9:
            return None
        n = math.ceil(1.1 * n)
    return n

"""From intervals to a verdict. It is given only if no value within them would lead to another."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from experiments.comparing.intervals import LEAST_DRAWS, Interval, draws_to_settle

# What is asked for where nothing is known of the spread yet.
_PILOT_DRAWS = 5


class Verdict(StrEnum):
    """The first three are from best to worst for the claim."""

    REPRODUCED = "reproduced"
    OTHER_SIZE = "same direction, another size"
    CONTRADICTED = "contradicted"
    INCONCLUSIVE = "inconclusive"
    UNTESTED = "untested"


def severity(verdict: Verdict) -> int:
    return list(Verdict).index(verdict)


class Check(NamedTuple):
    """One of the comparisons that a claim rests on."""

    subject: str
    found: Interval
    text: str
    # What it may come to, given its interval, and what its estimate points to.
    best: Verdict
    worst: Verdict
    likely: Verdict
    # The draws in all that might settle it. None if it is settled, or if more would not help.
    draws: int | None = None
    # The rivals that those draws would be of.
    methods: Sequence[str] = ()
    paper: str = "–"
    # Where the claim is about several sizes.
    dim: int | None = None

    @property
    def verdict(self) -> Verdict:
        return self.best if self.best == self.worst else Verdict.INCONCLUSIVE


@dataclass(frozen=True)
class Scale:
    """Says what each value of a quantity would mean for a claim."""

    # Rising. There is one more verdict than there are of these.
    cuts: Sequence[float]
    # For a stretch whose values cannot tell, INCONCLUSIVE: the claim is then at best of another size.
    verdicts: Sequence[Verdict]
    is_ratio: bool = False

    def _draws(self, found: Interval, comparisons: int) -> int | None:
        if not found.is_bounded or found.n < LEAST_DRAWS:
            return _PILOT_DRAWS
        inside = [cut for cut in self.cuts if found.low <= cut <= found.high]
        if self.is_ratio:
            found = found.log()
            inside = list(map(math.log, inside))
        needed = [draws_to_settle(found, cut, comparisons) for cut in inside]
        return None if None in needed else max(filter(None, needed), default=None)

    def check(
        self, subject: str, found: Interval, text: str, comparisons: int = 1, methods: Sequence[str] = ()
    ) -> Check:
        """An interval that only touches a cut counts as reaching past it."""
        reached = set(
            self.verdicts[bisect.bisect_left(self.cuts, found.low) : bisect.bisect(self.cuts, found.high) + 1]
        )
        if Verdict.INCONCLUSIVE in reached:
            reached = reached - {Verdict.INCONCLUSIVE} | {Verdict.OTHER_SIZE, Verdict.CONTRADICTED}
        best = min(reached, key=severity)
        worst = max(reached, key=severity)
        likely = best if math.isnan(found.estimate) else self.verdicts[bisect.bisect(self.cuts, found.estimate)]
        draws = None if best == worst else self._draws(found, comparisons)
        return Check(subject, found, text, best, worst, likely, draws, methods)


def holds_above(level: float, otherwise: Verdict = Verdict.CONTRADICTED, is_ratio: bool = False) -> Scale:
    return Scale([level], [otherwise, Verdict.REPRODUCED], is_ratio)


def holds_below(level: float) -> Scale:
    return Scale([level], [Verdict.REPRODUCED, Verdict.CONTRADICTED])


def lacking(subject: str, methods: Sequence[str] = ()) -> Check:
    """Stands for a comparison that the claim needs, and that could come out any way."""
    ends = (Verdict.REPRODUCED, Verdict.CONTRADICTED, Verdict.REPRODUCED)
    return Check(subject, Interval.unknown(), "not run", *ends, _PILOT_DRAWS, methods)


@dataclass(frozen=True)
class Judgement:
    """A claim on one dataset. It fares as its worst check does."""

    # Those that are least in the claim's favour come first.
    checks: Sequence[Check] = ()
    # What a reader should know beside the verdict.
    notes: Sequence[str] = ()
    # Where a seed makes many draws, such as trials.
    draws_a_seed: int = 1

    @property
    def _best(self) -> Verdict:
        return max((check.best for check in self.checks), key=severity)

    @property
    def open_checks(self) -> list[Check]:
        """Those that could still make the verdict worse."""
        return [check for check in self.checks if severity(check.worst) > severity(self._best)]

    @property
    def verdict(self) -> Verdict:
        if not any(check.found.n for check in self.checks):
            return Verdict.UNTESTED
        return Verdict.INCONCLUSIVE if self.open_checks else self._best

    @property
    def deciding(self) -> Check | None:
        """The one whose interval is shown for the claim."""
        if self.verdict == Verdict.UNTESTED:
            return None
        candidates = self.open_checks or [check for check in self.checks if check.best == self._best]
        measured = [check for check in candidates if check.found.n] or [check for check in self.checks if check.found.n]
        return next((check for check in measured if check.found.is_bounded), measured[0])

    @property
    def seeds_to_settle(self) -> int | None:
        """In all. One check that turns out wrong would settle it; otherwise every open one must be settled."""
        wrong = [check.draws for check in self.open_checks if check.likely == Verdict.CONTRADICTED and check.draws]
        needed = [check.draws for check in self.open_checks]
        if not wrong and (None in needed or not needed):
            return None
        return math.ceil((min(wrong) if wrong else max(filter(None, needed))) / self.draws_a_seed)

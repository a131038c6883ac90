"""The paper's speed-ups."""

import math
from collections.abc import Sequence

import pandas as pd

from experiments.comparing.intervals import Interval
from experiments.comparing.paired import ALLOWANCE
from experiments.figures.cell_tables import failure_mark, headline_dim, mean_seconds, ratio_text, times
from experiments.figures.naming import contended_mark
from experiments.planning.settings import PACKAGE
from experiments.reporting.claims.claim import (
    AT_TABLE_DIM,
    PAPER,
    PAPERS_DATASETS,
    Claim,
    Evidence,
    both_readings,
    counterpart,
    findings,
    label_of,
)
from experiments.reporting.claims.verdicts import Check, Judgement, Scale, Verdict, lacking
from experiments.suite.clustering import times as clustering_times
from experiments.suite.heatmap import times as heatmap_times
from experiments.suite.speed import figures as speed

# The machines and the code differ from the paper's, so a ratio may be off by this factor.
_SLACK = 2
_RULE = (
    f"A speed-up is reproduced within a factor of {_SLACK} of the paper's. Two programs within that factor of each "
    "other are level, since another machine could turn them round. So it is contradicted only if the one that the "
    f"paper calls faster is over {_SLACK} times as slow. A rival that did not stop gives a lower bound."
)


def _scale_of(claimed: float) -> Scale:
    """For a ratio above 1× that the paper claims, or for one below that it concedes."""
    near = claimed / _SLACK
    far = claimed * _SLACK
    if claimed < 1:
        stretches = {near: Verdict.OTHER_SIZE, far: Verdict.REPRODUCED, _SLACK: Verdict.OTHER_SIZE}
        return Scale(list(stretches), [*stretches.values(), Verdict.CONTRADICTED], is_ratio=True)
    # Slower, but level: that neither bears out a lead nor refutes it.
    stretches = {1 / _SLACK: Verdict.CONTRADICTED, min(1, near): Verdict.INCONCLUSIVE}
    stretches |= {near: Verdict.OTHER_SIZE} if near > 1 else {}
    return Scale([*stretches, far], [*stretches.values(), Verdict.REPRODUCED, Verdict.OTHER_SIZE], is_ratio=True)


# Where the paper's own run failed, any speed-up at all is of another size.
_OF_FAILURE = Scale([1 / _SLACK, 1], [Verdict.CONTRADICTED, Verdict.INCONCLUSIVE, Verdict.OTHER_SIZE], is_ratio=True)


def _of_ratio(
    subject: str, claimed: float | str, ratio: Interval, text: str, methods: Sequence[str], among: int
) -> Check:
    scale = _OF_FAILURE if isinstance(claimed, str) else _scale_of(claimed)
    paper = claimed if isinstance(claimed, str) else f"{claimed:,g}×"
    return scale.check(subject, ratio, text, among, methods)._replace(paper=paper)


def _of_failure(check: Check, claimed: float | str, slow: pd.DataFrame, own_seconds: float) -> Check:
    """``check`` is what stands if the rival's failure says nothing."""
    mark = failure_mark(slow)
    seconds = slow["limit_seconds"].min()
    memory = slow["limit_memory_gb"].min()
    limits = PAPER["limits"]
    if mark == "DNS":
        least = seconds / own_seconds
        bound = Interval(least, least / _SLACK, math.inf, 1)
        text = f"DNS in {seconds:,g} s, so over {times(least)}"
        check = _of_ratio(check.subject, claimed, bound, text, check.methods, 1)
    elif mark == "OOM":
        check = check._replace(text=f"OOM at {memory:g} GB")
    else:
        return check._replace(text=mark)
    if mark != claimed:
        return check
    # The same failure as the paper's. Only under its limits can that be confirmed.
    is_confirmed = seconds >= limits["seconds"] if mark == "DNS" else memory >= limits["memory_gb"]
    worst = Verdict.REPRODUCED if is_confirmed else check.worst
    return check._replace(best=Verdict.REPRODUCED, worst=worst, likely=Verdict.REPRODUCED)


def _check(
    subject: str, claimed: float | str, ratio: Interval, rows: tuple[pd.DataFrame, pd.DataFrame], measure: str,
    methods: Sequence[str] = (), among: int = 1,
) -> Check:  # fmt: skip
    """``rows`` are the rival's and Cabin's."""
    check = _of_ratio(subject, claimed, ratio, ratio_text(ratio) + contended_mark(*rows), methods, among)
    if ratio.n:
        return check
    check = lacking(subject, methods)._replace(paper=check.paper)
    own_seconds = mean_seconds(rows[1], measure)
    return _of_failure(check, claimed, rows[0], own_seconds) if len(rows[0]) and own_seconds else check


def _reduction(rows: pd.DataFrame) -> Judgement | None:
    if not (dataset := counterpart(rows)):
        return None
    rows = rows[rows["dim"] == PAPER["table_dim"]]
    among = len(PAPER["table3"])
    checks = []
    cabin = rows[rows["method"] == "cabin"]
    for method, claimed in PAPER["table3"].items():
        slow = rows[rows["method"] == method]
        ratio = speed.speed_up(slow, cabin, "cabin", among) if len(cabin) else Interval.unknown()
        subject = f"Speed-up over {label_of(method)}"
        checks.append(_check(subject, claimed[dataset], ratio, (slow, cabin), "seconds", [method], among))
    return Judgement(sorted(checks, key=lambda check: check.found.estimate if check.found.n else math.inf))


def _clustering(rows: pd.DataFrame) -> Judgement | None:
    claimed = PAPER["clustering"]["speed_up"].get(counterpart(rows))
    if not isinstance(claimed, float) or headline_dim(rows) != PAPER["table_dim"]:
        return None
    full, sketched = clustering_times.engine_rows(rows, "kmodes")
    ratio = clustering_times.speed_up(full, sketched)
    return Judgement([_check("Speed-up", claimed, ratio, (full, sketched), "cluster_seconds")])


def _heatmap(rows: pd.DataFrame) -> Judgement:
    if headline_dim(rows) != PAPER["table_dim"]:
        return Judgement()
    ratio = heatmap_times.speed_up(rows, "dense")
    text = ratio_text(ratio) + contended_mark(rows)
    return Judgement([_of_ratio("Speed-up", PAPER["heatmap"]["speed_up"], ratio, text, (), 1)])


def speed_claims(frames: dict[str, pd.DataFrame]) -> list[Claim]:
    clustered = [name for name, claimed in PAPER["clustering"]["speed_up"].items() if isinstance(claimed, float)]
    of_heatmap = [PAPER["heatmap"]["dataset"]]
    rule = f"{_RULE} A ratio with under three seeds may be off by a factor of {ALLOWANCE}."
    return [
        Claim(
            "speed",
            "Which methods Cabin outruns, and by how much (Table 3)",
            f"{speed.ABOUT_IMPLEMENTATIONS} {rule} Where the paper's own run failed, ours finishing is another size.",
            PAPERS_DATASETS,
            findings(frames["speed"], _reduction, PAPERS_DATASETS),
            Evidence("table3", "speed", both_readings("cabin", *PAPER["table3"]), AT_TABLE_DIM),
            lists_checks=True,
        ),
        Claim(
            "kmodes_speed",
            "Sketches speed up the kmodes package (Figure 10)",
            rule,
            clustered,
            findings(frames["clustering"], _clustering, clustered),
            Evidence("figure10", "clustering", both_readings(f"cabin{PACKAGE}"), AT_TABLE_DIM),
        ),
        Claim(
            "heatmap_speed",
            "Sketches speed up the heatmap 136 times",
            f"Cham, with its sketching, against the paper's dense loop. {rule}",
            of_heatmap,
            findings(frames["heatmap"], _heatmap, of_heatmap),
            Evidence("heatmap_times", "heatmap", both_readings("cabin"), AT_TABLE_DIM),
        ),
    ]

"""The paper's speed-ups, and the same speed-ups against competent exact code."""

from functools import partial

import pandas as pd

from experiments.figures.cell_tables import failure_mark, headline_dim, mean_seconds, times
from experiments.figures.classes import PACKAGE
from experiments.figures.clustering_times import engine_rows
from experiments.figures.heatmap_times import entry_seconds
from experiments.figures.naming import contended_mark
from experiments.planning.methods import method_traits
from experiments.planning.request import method_config
from experiments.reporting.verdicts import (
    AT_TABLE_DIM,
    PAPER,
    Claim,
    Evidence,
    Judgement,
    Verdict,
    answers,
    both_readings,
    counterpart,
    findings,
)

# The machines and the code differ from the paper's, so a ratio may be off by this factor.
_SLACK = 2
_RULE = (
    f"Reproduced if our speed-up is on the same side of 1× as the paper's and within a factor of {_SLACK} of it; "
    "another size if it is only on the same side; contradicted if it is on the other. A rival that did not stop gives "
    "a lower bound. The paper's OOM or DNS is reproduced under its own limits, and contradicted if the method finishes."
)


def _shown(claimed: float | str) -> str:
    return claimed if isinstance(claimed, str) else f"{claimed:,g}×"


def _spread(rows: pd.DataFrame, measure: str) -> float:
    """Over seeds or, within one, from the fastest repeat to the median."""
    measured = rows[rows["status"] == "ok"]
    if len(measured) > 1:
        return float(measured[measure].std())
    repeated = measure == "seconds" and "fastest_seconds" in measured
    return float((measured[measure] - measured["fastest_seconds"]).iloc[0]) if repeated else 0.0


def _of_ratio(claimed: float, ratio: float, tied: bool = False) -> Verdict:
    if tied:
        # A tie cannot tell a small lead from none, but it does rule out a large one.
        return Verdict.UNTESTED if 1 / _SLACK <= claimed <= _SLACK else Verdict.CONTRADICTED
    if (ratio > 1) != (claimed > 1):
        return Verdict.CONTRADICTED
    return Verdict.REPRODUCED if 1 / _SLACK <= ratio / claimed <= _SLACK else Verdict.OTHER_SIZE


def _of_bound(claimed: float, least: float) -> Verdict:
    """The speed-up is known only to be more than ``least``."""
    if least <= 1 or (claimed > 1 and least <= _SLACK * claimed):
        return Verdict.UNTESTED
    return Verdict.OTHER_SIZE if claimed > 1 else Verdict.CONTRADICTED


def _judge(claimed: float | str, slow: pd.DataFrame, fast: pd.DataFrame, measure: str) -> Judgement:
    paper, ours, theirs = _shown(claimed), mean_seconds(fast, measure), mean_seconds(slow, measure)
    if not ours or slow.empty:
        return Judgement(paper, "not run", Verdict.UNTESTED)
    shared = contended_mark(slow, fast)
    if theirs:
        tied = abs(theirs - ours) <= max(_spread(slow, measure), _spread(fast, measure))
        verdict = Verdict.CONTRADICTED if isinstance(claimed, str) else _of_ratio(claimed, theirs / ours, tied)
        return Judgement(paper, times(theirs / ours) + shared + (", a tie" if tied else ""), verdict)
    mark, seconds, memory = failure_mark(slow), slow["limit_seconds"].min(), slow["limit_memory_gb"].min()
    if mark == "DNS":
        found = f"DNS in {seconds:,g} s, so over {times(seconds / ours)}{shared}"
        if not isinstance(claimed, str):
            return Judgement(paper, found, _of_bound(claimed, seconds / ours))
        as_claimed = claimed == mark and seconds >= PAPER["limits"]["seconds"]
    else:
        found = f"OOM at {memory:g} GB" if mark == "OOM" else mark
        as_claimed = claimed == mark and memory >= PAPER["limits"]["memory_gb"]
    return Judgement(paper, found, Verdict.REPRODUCED if as_claimed else Verdict.UNTESTED)


def _reduction(method: str, rows: pd.DataFrame) -> Judgement | None:
    if not (dataset := counterpart(rows)):
        return None
    slow, fast = (rows[(rows["method"] == name) & (rows["dim"] == PAPER["table_dim"])] for name in (method, "cabin"))
    return _judge(PAPER["table3"][method][dataset], slow, fast, "seconds")


def _clustering(rows: pd.DataFrame) -> Judgement | None:
    if not (dataset := counterpart(rows)) or headline_dim(rows) != PAPER["table_dim"]:
        return None
    return _judge(PAPER["clustering"]["speed_up"][dataset], *engine_rows(rows, "kmodes"), "cluster_seconds")


def _heatmap(rows: pd.DataFrame) -> Judgement | None:
    claim, seconds = PAPER["heatmap"], entry_seconds(rows)
    if counterpart(rows) != claim["dataset"] or not seconds or headline_dim(rows) != PAPER["table_dim"]:
        return None
    ratio = seconds["dense"] / seconds["cham"]
    return Judgement(_shown(claim["speed_up"]), times(ratio), _of_ratio(claim["speed_up"], ratio))


def speed_claims(frames: dict[str, pd.DataFrame]) -> list[Claim]:
    labels = {method: method_traits(method_config(method)).label for method in PAPER["table3"]}
    claims = [
        Claim(
            f"Cabin's speed-up over {labels[method]} (Table 3)",
            _RULE,
            f"{_shown(claimed['kos'])} on KOS",
            findings(frames["speed"], partial(_reduction, method)),
            Evidence("figure2", "speed", both_readings("cabin", method), AT_TABLE_DIM),
            f"Speed-up over {labels[method]}",
        )
        for method, claimed in PAPER["table3"].items()
    ]
    return [
        *claims,
        Claim(
            "Sketches speed up the kmodes package (Figure 10)",
            _RULE,
            f"{_shown(PAPER['clustering']['speed_up']['nytimes'])} on NYTimes",
            findings(frames["clustering"], _clustering),
            Evidence("figure10", "clustering", both_readings(f"cabin{PACKAGE}"), AT_TABLE_DIM),
            "Speed-up of k-modes",
        ),
        Claim(
            "Sketches speed up the Brain Cell heatmap",
            f"Cham against the paper's dense loop, per entry. {_RULE}",
            _shown(PAPER["heatmap"]["speed_up"]),
            findings(frames["heatmap"], _heatmap),
            Evidence("heatmap_times", "heatmap", both_readings("cabin"), AT_TABLE_DIM, PAPER["heatmap"]["dataset"]),
            "Speed-up of the Brain Cell heatmap",
        ),
    ]


def _is_faster(ratio: float) -> Verdict:
    return Verdict.YES if ratio > 1 else Verdict.NO


def _over_sparse_clustering(rows: pd.DataFrame) -> Judgement | None:
    full, sketched = engine_rows(rows, "cabin")
    slow, fast = mean_seconds(full, "cluster_seconds"), mean_seconds(sketched, "cluster_seconds")
    if not (slow and fast):
        return None
    tied = abs(slow - fast) <= max(_spread(rows, "cluster_seconds") for rows in (full, sketched))
    return Judgement("–", times(slow / fast), Verdict.TIE if tied else _is_faster(slow / fast))


def _over_sparse_distances(rows: pd.DataFrame) -> Judgement | None:
    seconds = entry_seconds(rows)
    ratio = seconds["sparse"] / seconds["with_sketching"] if seconds else None
    return Judgement("–", times(ratio), _is_faster(ratio)) if ratio else None


def speed_controls(frames: dict[str, pd.DataFrame]) -> list[Claim]:
    return [
        Claim(
            "Sketches are clustered faster than sparse rows",
            "cabin.KModes on both.",
            "–",
            answers(frames["clustering"], _over_sparse_clustering),
            Evidence("figure10", "clustering", ["cabin"], AT_TABLE_DIM),
        ),
        Claim(
            "Cham is faster than exact sparse distances",
            "All pairs, sketching included, against cabin.hamming.",
            "–",
            answers(frames["heatmap"], _over_sparse_distances),
            Evidence("heatmap_times", "heatmap", ["cabin"], AT_TABLE_DIM),
        ),
    ]

"""The paper's speed-ups, and the same speed-ups against competent exact code."""

from functools import partial

import pandas as pd

from experiments.figures.cell_tables import failure_mark, headline_dim, times
from experiments.figures.clustering import engine_rows
from experiments.figures.heatmap import entry_seconds
from experiments.figures.speed import mean_seconds
from experiments.figures.style import contended_mark
from experiments.planning.methods import method_traits
from experiments.planning.request import method_config
from experiments.reporting.verdicts import PAPER, Claim, Judgement, counterpart, findings

# The machines and the code differ from the paper's, so a ratio is given this much slack.
_SLACK = 0.5
_RULE = (
    "It holds if our speed-up is at least half the paper's; a rival that did not stop gives a lower bound. "
    "The paper's OOM or DNS holds if we meet it under the paper's limits, and does not if the method finishes."
)


def _shown(claimed: float | str) -> str:
    return claimed if isinstance(claimed, str) else f"{claimed:,g}×"


def _judge(claimed: float | str, slow: pd.DataFrame, fast: pd.DataFrame, measure: str) -> Judgement:
    paper, ours, theirs = _shown(claimed), mean_seconds(fast, measure), mean_seconds(slow, measure)
    if not ours or slow.empty:
        return paper, "not run", None
    shared = contended_mark(slow, fast)
    if theirs:
        return paper, times(theirs / ours) + shared, not isinstance(claimed, str) and theirs / ours >= _SLACK * claimed
    mark, seconds, memory = failure_mark(slow), slow["limit_seconds"].min(), slow["limit_memory_gb"].min()
    if mark == "DNS":
        enough = seconds >= PAPER["limits"]["seconds"] and claimed == mark
        holds = enough if isinstance(claimed, str) else seconds / ours >= _SLACK * claimed
        return paper, f"DNS in {seconds:g} s, so over {times(seconds / ours)}{shared}", True if holds else None
    if mark == "OOM":
        holds = claimed == mark and memory >= PAPER["limits"]["memory_gb"]
        return paper, f"OOM at {memory:g} GB", True if holds else None
    return paper, mark, None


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
    return _shown(claim["speed_up"]), times(ratio), ratio >= _SLACK * claim["speed_up"]


def speed_claims(frames: dict[str, pd.DataFrame]) -> list[Claim]:
    claims = [
        Claim(
            f"Cabin's speed-up over {method_traits(method_config(method)).label} (Table 3)",
            _RULE,
            f"{_shown(claimed['kos'])} on KOS",
            findings(frames["speed"], partial(_reduction, method)),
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
        ),
        Claim(
            "Sketches speed up the Brain Cell heatmap",
            "Cham against the paper's dense loop, per entry. It holds at half the paper's speed-up or more.",
            _shown(PAPER["heatmap"]["speed_up"]),
            findings(frames["heatmap"], _heatmap),
        ),
    ]


def _over_sparse_clustering(rows: pd.DataFrame) -> Judgement | None:
    full, sketched = engine_rows(rows, "cabin")
    slow, fast = mean_seconds(full, "cluster_seconds"), mean_seconds(sketched, "cluster_seconds")
    return ("–", times(slow / fast), slow > fast) if slow and fast else None


def _over_sparse_distances(rows: pd.DataFrame) -> Judgement | None:
    seconds = entry_seconds(rows)
    ratio = seconds["sparse"] / seconds["with_sketching"] if seconds else None
    return ("–", times(ratio), ratio > 1) if ratio else None


def speed_controls(frames: dict[str, pd.DataFrame]) -> list[Claim]:
    return [
        Claim(
            "Sketches are clustered faster than sparse rows",
            "cabin.KModes on both. It holds above 1×.",
            "–",
            findings(frames["clustering"], _over_sparse_clustering),
        ),
        Claim(
            "Cham is faster than exact sparse distances",
            "All pairs, sketching included, against cabin.hamming. It holds above 1×.",
            "–",
            findings(frames["heatmap"], _over_sparse_distances),
        ),
    ]

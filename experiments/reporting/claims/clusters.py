"""The paper's claims about the rank of Cabin's clusters."""

import math
from functools import partial

import pandas as pd

from experiments.comparing.intervals import Interval, draws_to_settle
from experiments.comparing.paired import Scores, rank_of
from experiments.figures.cell_tables import rank_text
from experiments.reporting.claims.claim import (
    HASHING,
    PAPER,
    SPARSE_TWINS,
    Claim,
    Evidence,
    both_readings,
    can_reach,
    counterpart,
    findings,
    label_of,
    sizes_text,
    with_twins,
)
from experiments.reporting.claims.verdicts import Check, Judgement, holds_below
from experiments.suite.clustering.classes import USUAL_KS, protocol_rows, quality_rows
from experiments.support.messages import counted, listed

# One run of k-modes is mostly luck, and its scores are far from normal.
LEAST_SEEDS = 50
_LEAST_AGREEMENT = 0.5
_REAL_VALUED = ["lsa", "pca", "lda", "nnmf", "vae"]
_RIVALS = [*HASHING, *SPARSE_TWINS.values(), *_REAL_VALUED]
# The paper names purity but prints the formula of its inverse, so Cabin gets the better rank of the two.
_MEASURES = {"purity": ["purity", "inverse_purity"], "NMI": ["nmi"], "ARI": ["ari"]}


def _rivals_at(rows: pd.DataFrame, dim: int) -> list[str]:
    """Those that the paper's own figure can have there."""
    failed = {method for method in _RIVALS if isinstance(PAPER["table3"][method].get(counterpart(rows)), str)}
    if dim > PAPER["clustering"]["lda_up_to"]:
        failed.add("lda")
    return [method for method in _RIVALS if method not in failed and can_reach(rows, method, dim)]


def _seeds_to_settle(leads: list[Interval], top: int, comparisons: int) -> int | None:
    """To show enough rivals ahead if they seem to be, and otherwise enough behind. One with too few may be either."""
    is_out = sum(lead.is_bounded and lead.estimate < 0 for lead in leads) >= top
    side, wanted = (-1, top) if is_out else (1, len(leads) - top + 1)
    needed = []
    for lead in leads:
        if not lead.is_bounded:
            needed += [] if is_out else [LEAST_SEEDS]
        elif lead.side_of(0) == side or (lead.low == 0 and not is_out):
            needed.append(lead.n)
        elif side * lead.estimate > 0 and (draws := draws_to_settle(lead, 0, comparisons)):
            needed.append(draws)
    return max([LEAST_SEEDS, *sorted(needed)[:wanted]]) if len(needed) >= wanted else None


def _rank(at_size: pd.DataFrame, rivals: list[str], measure: str, subject: str, top: int, comparisons: int) -> Check:
    scores = Scores.of(at_size, measure, LEAST_SEEDS)
    leads = [scores.lead("cabin", rival, False, comparisons) for rival in rivals]
    compared = [lead for lead in leads if lead.is_bounded]
    rank, text = rank_of(leads), "too few seeds for a rank"
    if compared:
        # A rival with too few seeds could be anywhere, and its luck must not move the estimate.
        rank = rank._replace(estimate=rank_of(compared).estimate)
        text = f"{rank_text(rank)} of {len(leads) + 1}"
        if len(compared) < len(leads):
            text += f", and {rank_text(rank_of(compared))} of the {len(compared) + 1} with enough seeds"
    undecided = [rival for rival, lead in zip(rivals, leads, strict=True) if lead.low < 0 <= lead.high]
    check = holds_below(top + 0.5).check(subject, rank, text, methods=undecided)
    return check._replace(draws=_seeds_to_settle(leads, top, comparisons) if check.best != check.worst else None)


def _too_few_seeds(rows: pd.DataFrame, rivals: dict[int, list[str]]) -> list[str]:
    cells = rows[rows["status"] == "ok"].groupby(["method", "dim", "seed"]).size()
    counts = (cells == rows["k"].nunique()).groupby(level=["method", "dim"]).sum()
    if rivals and (own := max(counts.get(("cabin", dim), 0) for dim in rivals)) < LEAST_SEEDS:
        return [f"Cabin has {counted(own, 'seed')}, and a rank needs {LEAST_SEEDS} with every k."]
    short = []
    for method in ["cabin", *_RIVALS]:
        dims = [
            dim for dim in rivals if method in ["cabin", *rivals[dim]] and counts.get((method, dim), 0) < LEAST_SEEDS
        ]
        if dims:
            most = max(counts.get((method, dim), 0) for dim in dims)
            where = f" at {sizes_text(dims)}" if len(dims) < len(rivals) else ""
            short.append(f"{label_of(method)} ({counted(most, 'seed') if most else 'none'}{where})")
    return [f"Under {LEAST_SEEDS} seeds, and so possibly on either side: {listed(short)}."] if short else []


def _in_top(top: int, from_dim: int, rows: pd.DataFrame) -> Judgement:
    rows = with_twins(quality_rows(rows))
    if (is_usual := rows["k"].isin(USUAL_KS)).any():
        rows = rows[is_usual]
    dims = sorted(rows["dim"][(rows["method"] == "cabin") & (rows["dim"] >= from_dim)].unique())
    rivals = {dim: _rivals_at(rows, dim) for dim in dims}
    comparisons = sum(map(len, rivals.values())) * sum(map(len, _MEASURES.values()))
    checks = []
    for dim in dims:
        at_size = rows[(rows["dim"] == dim) & rows["method"].isin(["cabin", *rivals[dim]])]
        for title, measures in _MEASURES.items():
            subject = f"Rank in {title} at d = {dim:,}"
            readings = (_rank(at_size, rivals[dim], measure, subject, top, comparisons) for measure in measures)
            checks.append(min(readings, key=lambda check: (check.found.high, check.found.low))._replace(dim=dim))
    ks = listed([f"{k:.0f}" for k in sorted(rows["k"].unique())])
    notes = [f"At {sizes_text(dims)}, with k = {ks}.", *_too_few_seeds(rows, rivals)] if dims else []
    if checks and "restart_ari" in rows and (agreement := rows["restart_ari"].mean()) < _LEAST_AGREEMENT:
        notes.append(f"The reference clustering agrees with itself at an ARI of only {agreement:.2f}.")
    return Judgement(sorted(checks, key=lambda check: (-check.found.low, -check.found.high)), notes)


def _claim(frame: pd.DataFrame, name: str, statement: str, figure: str) -> Claim:
    top, from_dim, about = (PAPER["clustering"][name][key] for key in ("top", "from_dim", "datasets"))
    rule = (
        f"At each such size, Cabin's rank in purity, NMI and ARI is {top} or better. A seed's score is its mean over "
        "the values of k. The rivals are the paper's unsupervised methods that can reach the size, without those that "
        f"it could not run on that data. One with under {LEAST_SEEDS} seeds may lie on either side of Cabin. The paper "
        "names purity but prints its inverse, so the better of those two ranks counts."
    )
    methods = [*both_readings("cabin", *HASHING), *SPARSE_TWINS, *_REAL_VALUED]
    found = findings(frame, partial(_in_top, top, from_dim), about)
    evidence = Evidence(figure, "clustering", methods, (from_dim, math.inf))
    return Claim(f"clusters_{name}", statement, rule, about, found, evidence, lists_checks=True)


def cluster_claims(frame: pd.DataFrame) -> list[Claim]:
    frame = protocol_rows(frame) if len(frame) else frame
    return [
        _claim(
            frame,
            "top_few",
            "From 1,000 dimensions, Cabin's clusters are among the top few (Figures 6 to 8)",
            "figure7",
        ),
        _claim(
            frame, "top_two", "Beyond 2,000 dimensions, Cabin's clusters are among the top two (Figure 9)", "figure9"
        ),
    ]

"""The paper's claims about the errors of estimated distances."""

from collections.abc import Sequence

import pandas as pd

from experiments.comparing.intervals import Interval
from experiments.comparing.paired import Scores
from experiments.figures.cell_tables import interval_text, percent, ratio_text
from experiments.figures.tables import number
from experiments.reporting.claims.claim import (
    AT_TABLE_DIM,
    HASHING,
    PAPER,
    PAPERS_DATASETS,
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
from experiments.reporting.claims.verdicts import Check, Judgement, Scale, Verdict, holds_above, lacking
from experiments.suite.variance.pairs import ABOUT_PAIRS, share_lowest

_LEAST_CENTRAL, _MOST_CENTRAL = PAPER["central_dims"]
_ABOUT_SIZES = (
    f"It is contradicted only by a loss at {_LEAST_CENTRAL} to {_MOST_CENTRAL:,} dimensions. The paper lists no sizes, "
    "so a loss at another of ours makes it another size."
)


def _cabins_dims(rows: pd.DataFrame) -> list[int]:
    """With those at which it failed, which then stay open."""
    return sorted(rows["dim"][rows["method"] == "cabin"].unique())


def _is_central(dim: int) -> bool:
    return bool(_LEAST_CENTRAL <= dim <= _MOST_CENTRAL)


def _wins_above(level: float, dim: int) -> Scale:
    return holds_above(level, Verdict.CONTRADICTED if _is_central(dim) else Verdict.OTHER_SIZE)


def _over_sizes(checks: list[Check], dims: Sequence[int], draws_a_seed: int = 1) -> Judgement:
    if not checks:
        return Judgement()
    checks = sorted(checks, key=lambda check: check.found.low)
    if not any(map(_is_central, dims)):
        checks.append(lacking(sizes_text([PAPER["table_dim"]]), HASHING)._replace(dim=PAPER["table_dim"]))
    return Judgement(checks, [f"At {sizes_text(dims)}."], draws_a_seed)


def lead_text(lead: Interval) -> str:
    return interval_text(lead, lambda value: number(value).replace("-", "−"))


def _lowest_rmse(rows: pd.DataFrame) -> Judgement:
    rows = with_twins(rows)
    crossover = PAPER["crossover"]
    # The paper gives these sizes a claim of their own.
    dims = [dim for dim in _cabins_dims(rows) if counterpart(rows) != crossover["dataset"] or dim < crossover["dim"]]
    checks = []
    comparisons = len(dims) * (len(HASHING) + 1)
    for dim in dims:
        scores = Scores.of(at_size := rows[rows["dim"] == dim], "rmse")
        for rival in [*HASHING, *["kt"] * ("kt" in scores.methods)]:
            if can_reach(at_size, rival, dim):
                lead = scores.lead("cabin", rival, True, comparisons)
                subject = f"Lead over {label_of(rival)} at d = {dim:,}"
                checks.append(
                    _wins_above(0, dim).check(subject, lead, lead_text(lead), comparisons, [rival])._replace(dim=dim)
                )
    return _over_sizes(checks, dims)


def _crossover(rows: pd.DataFrame) -> Judgement:
    dim = PAPER["crossover"]["dim"]
    rivals = PAPER["crossover"]["methods"]
    scores = Scores.of(rows[rows["dim"] == dim], "rmse")
    checks = []
    for rival in rivals:
        lead, subject = scores.lead(rival, "cabin", True, len(rivals)), f"{label_of(rival)}'s lead at d = {dim:,}"
        checks.append(holds_above(0).check(subject, lead, lead_text(lead), len(rivals), [rival]))
    return Judgement(sorted(checks, key=lambda check: check.found.low))


def _lowest_variance(rows: pd.DataFrame) -> Judgement:
    dims = _cabins_dims(rows)
    checks = []
    settings = rows["record"].iloc[0].cell.settings
    if dims and not settings.n_pairs:
        return Judgement(notes=["These records have one pair alone, which says nothing of another."])
    for dim in dims:
        at_size = rows[rows["dim"] == dim]
        share = share_lowest(
            at_size, "cabin", [rival for rival in HASHING if can_reach(at_size, rival, dim)], len(dims)
        )
        subject = f"Share of pairs at d = {dim:,}"
        text = interval_text(share, percent)
        checks.append(_wins_above(0.5, dim).check(subject, share, text, len(dims), HASHING)._replace(dim=dim))
    return _over_sizes(checks, dims, settings.n_pairs)


def _mae(rows: pd.DataFrame) -> Judgement:
    scores = Scores.of(rows[rows["dim"] == PAPER["table_dim"]], "mae")
    checks = []
    verdicts = [Verdict.REPRODUCED, Verdict.OTHER_SIZE, Verdict.CONTRADICTED]
    scale = Scale([PAPER["heatmap"]["mae_ratio"], 1], verdicts, is_ratio=True)
    for rival in HASHING:
        ratio = scores.ratio("cabin", rival, len(HASHING))
        subject = f"Cabin's MAE over {label_of(rival)}'s"
        checks.append(scale.check(subject, ratio, ratio_text(ratio), len(HASHING), [rival]))
    return Judgement(sorted(checks, key=lambda check: -check.found.high))


def accuracy_claims(frames: dict[str, pd.DataFrame]) -> list[Claim]:
    crossover = PAPER["crossover"]
    hashing = both_readings("cabin", *HASHING)
    of_crossover, of_variance, of_heatmap = ([PAPER[name]["dataset"]] for name in ("crossover", "variance", "heatmap"))
    return [
        Claim(
            "rmse_lowest",
            "Cabin has the lowest RMSE (Figure 3)",
            "At each size that was run, its RMSE is below those of BCS, H-LSH, FH and SimHash, and of KT where that "
            f"finished. {_ABOUT_SIZES} On KOS, sizes from {crossover['dim']:,} are left to the next claim.",
            PAPERS_DATASETS,
            findings(frames["rmse"], _lowest_rmse, PAPERS_DATASETS),
            Evidence("figure3", "rmse", [*hashing, "kt_fast"]),
        ),
        Claim(
            "crossover",
            f"BCS and FH overtake Cabin at {crossover['dim']:,} dimensions",
            "There, each has a lower RMSE than Cabin.",
            of_crossover,
            findings(frames["rmse"], _crossover, of_crossover),
            Evidence("figure3", "rmse", both_readings("cabin", *crossover["methods"]), (crossover["dim"],) * 2),
        ),
        Claim(
            "variance_lowest",
            "BinSketch has no bias, and the lowest variance (Figure 5)",
            "The paper shows one random pair. We ask that it be so for most random pairs, at each size, against BCS, "
            f"H-LSH, FH and SimHash. {ABOUT_PAIRS} {_ABOUT_SIZES}",
            of_variance,
            findings(frames["variance"], _lowest_variance, of_variance),
            Evidence("figure5", "variance", hashing),
        ),
        Claim(
            "heatmap_mae",
            "Cabin's MAE is under a tenth of the others' (Table 4)",
            f"At d = {PAPER['table_dim']:,}, against BCS, H-LSH, FH and SimHash. A smaller lead is another size.",
            of_heatmap,
            findings(frames["heatmap"], _mae, of_heatmap),
            Evidence("figure12", "heatmap", hashing, AT_TABLE_DIM),
        ),
    ]

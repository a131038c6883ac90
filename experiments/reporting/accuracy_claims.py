"""The paper's claims about error and clusters, and the control that it lacks."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from experiments.figures.casts import OPPONENTS
from experiments.figures.classes import protocol_rows, quality_rows
from experiments.figures.naming import current_record
from experiments.figures.tables import number
from experiments.figures.variance import is_in_range
from experiments.reporting.contests import Scores, on_equal_seeds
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
from experiments.support.words import counted

# A claim to be the best holds only if at least these were beaten.
_RIVALS = [method for method in PAPER["heatmap"]["mae"] if method != "cabin"]
_LEAST_AGREEMENT = 0.5
_NOT_BOTH = "Cabin and its rivals were not both run"
_SPARSE_TWINS = {"kt_fast": "kt", "mca_sparse": "mca"}


def _papers_methods(rows: pd.DataFrame) -> pd.DataFrame:
    """A sparse twin does the same mathematics, so it counts as its original."""
    kept = rows[(rows["in_paper"] | rows["method"].isin(_SPARSE_TWINS)) & ~rows["supervised"]]
    return kept.assign(method=kept["method"].replace(_SPARSE_TWINS))


def _label(rows: pd.DataFrame, method: object) -> str:
    return str(rows["label"][rows["method"] == method].iloc[0])


def _has_all_rivals(scores: Scores) -> bool:
    return set(_RIVALS) <= set(scores.means.dropna(axis=1).columns)


def _lowest(rows: pd.DataFrame, scores: Scores, complete: bool) -> Judgement:
    """``scores`` are at Cabin's sizes. Without every rival, Cabin can only lose."""
    worst = scores.standings("cabin").max(axis=1).dropna() if len(scores.means) else pd.Series()
    if worst.empty:
        return Judgement("lowest", _NOT_BOTH, Verdict.UNTESTED)
    own, rivals = scores.means["cabin"][worst.index], scores.means.drop(columns="cabin").loc[worst.index]
    dim = (own / rivals.min(axis=1)).fillna(1).idxmax()
    best, (n_won, n_tied, n_lost) = rivals.loc[dim].idxmin(), ((worst == side).sum() for side in (-1, 0, 1))
    ours = (
        f"lowest at {n_won} of {counted(len(worst), 'size')} and tied at {n_tied}; least so at d = {dim}, "
        f"{number(own[dim])} against {number(rivals[best][dim])} for {_label(rows, best)}"
    )
    if n_lost:
        return Judgement("lowest", ours, Verdict.CONTRADICTED)
    if not (complete and n_won):
        return Judgement("lowest", ours, Verdict.UNTESTED)
    return Judgement("lowest", ours, Verdict.OTHER_SIZE if n_tied else Verdict.REPRODUCED)


def _lowest_rmse(rows: pd.DataFrame) -> Judgement:
    crossover, rows = PAPER["crossover"], _papers_methods(rows)
    if len(rows) and counterpart(rows) == crossover["dataset"]:
        rows = rows[rows["dim"] < crossover["dim"]]
    scores = Scores.of(rows, "rmse").at("cabin")
    return _lowest(rows, scores, _has_all_rivals(scores))


def _lowest_variance(rows: pd.DataFrame) -> Judgement:
    rows = _papers_methods(rows)
    everyone = Scores.of(rows, "std_error").at("cabin")
    if everyone.means.empty:
        return Judgement("lowest", _NOT_BOTH, Verdict.UNTESTED)
    scores = Scores.of(rows[is_in_range(rows)], "std_error").at("cabin")
    # One seed is many trials. These are two standard errors of their standard deviation.
    uncertain = scores.means * (2 / current_record(rows).cell.settings.trials) ** 0.5
    found = _lowest(rows, Scores(scores.means, np.maximum(scores.spreads, uncertain)), _has_all_rivals(everyone))
    if found.ours == _NOT_BOTH and everyone.means.shape[1] > 1:
        return found._replace(ours="at no size are BinSketch and a rival both in range")
    return found


def _crossover(rows: pd.DataFrame) -> Judgement | None:
    claim = PAPER["crossover"]
    if counterpart(rows) != claim["dataset"]:
        return None
    paper, dim = f"both from d = {claim['dim']}", claim["dim"]
    scores = Scores.of(rows[rows["method"].isin(["cabin", *claim["methods"]])], "rmse").at("cabin")
    if scores.means.shape[1] < 3 or dim not in scores.means.dropna().index:
        return Judgement(paper, f"not all three were run at d = {dim}", Verdict.UNTESTED)
    standings = scores.standings("cabin").dropna()
    ahead = standings > 0
    overtaken = {method: f"from d = {wins.idxmax()}" if wins.any() else "at no size" for method, wins in ahead.items()}
    ours = "; ".join(f"{_label(rows, method)} {when}" for method, when in overtaken.items())
    ours += f" (at d = {dim}: " + ", ".join(number(scores.means[m][dim]) for m in claim["methods"])
    ours += f" against {number(scores.means['cabin'][dim])})"
    if ahead.loc[dim].all() and not ahead[ahead.index < claim["cabin_better_below"]].any(axis=None):
        return Judgement(paper, ours, Verdict.REPRODUCED)
    last = standings.iloc[-1]
    if (last < 0).any():
        return Judgement(paper, ours, Verdict.CONTRADICTED)
    return Judgement(paper, ours, Verdict.OTHER_SIZE if (last > 0).any() else Verdict.UNTESTED)


def _rank_in_clustering(rows: pd.DataFrame) -> Judgement:
    claim = PAPER["clustering"]
    rows = _papers_methods(quality_rows(rows[rows["dim"] >= claim["from_dim"]]))
    paper = f"in the top {claim['top']}"
    measured = [
        Scores.of(on_equal_seeds(rows, measure, "cabin"), measure, ("dim", "k")).at("cabin")
        for measure in ("purity", "nmi", "ari")
    ]
    if not (measured := [scores for scores in measured if len(scores.means)]):
        return Judgement(paper, f"Cabin was not run at d = {claim['from_dim']} or above", Verdict.UNTESTED)
    standings = pd.concat([scores.standings("cabin") for scores in measured])
    surely_in, surely_out = (standings <= 0).sum(axis=1) < claim["top"], (standings < 0).sum(axis=1) >= claim["top"]
    n_in, n_out = surely_in.sum(), surely_out.sum()
    ours = f"in {n_in} of {counted(len(standings), 'case')}, out in {n_out} and tied in {len(standings) - n_in - n_out}"
    if n_out:
        return Judgement(paper, ours, Verdict.CONTRADICTED)
    if not (n_in and all(map(_has_all_rivals, measured))):
        return Judgement(paper, ours, Verdict.UNTESTED)
    return Judgement(paper, ours, Verdict.REPRODUCED if surely_in.all() else Verdict.OTHER_SIZE)


def _top_in_clustering(rows: pd.DataFrame) -> Judgement:
    rows = protocol_rows(rows)
    found = _rank_in_clustering(rows)
    if "restart_ari" in rows and (agreement := rows["restart_ari"].mean()) < _LEAST_AGREEMENT:
        return found._replace(
            caveat=f"but the reference clustering agrees with itself at an ARI of only {agreement:.2f}"
        )
    return found


def _mae(rows: pd.DataFrame) -> Judgement | None:
    claim = PAPER["heatmap"]
    if counterpart(rows) != claim["dataset"]:
        return None
    paper = f"{claim['mae']['cabin']} against {min(claim['mae'][method] for method in _RIVALS)}"
    rows = rows[(rows["dim"] == PAPER["table_dim"]) & rows["method"].isin(["cabin", *_RIVALS])]
    scores = Scores.of(rows, "mae").at("cabin")
    if scores.means.empty or scores.means.shape[1] < 2:
        return Judgement(paper, _NOT_BOTH, Verdict.UNTESTED)
    ours = (
        f"{number(scores.means['cabin'].iloc[0])} against {number(scores.means.drop(columns='cabin').min(axis=None))}"
    )
    worst = scores.standings("cabin").max(axis=None)
    if worst > 0:
        return Judgement(paper, ours, Verdict.CONTRADICTED)
    if worst == 0 or not _has_all_rivals(scores):
        return Judgement(paper, ours, Verdict.UNTESTED)
    by_as_much = scores.standings("cabin", claim["mae_ratio"]).max(axis=None) <= 0
    return Judgement(paper, ours, Verdict.REPRODUCED if by_as_much else Verdict.OTHER_SIZE)


def _lower_rmse(method: str, rivals: Sequence[str], rows: pd.DataFrame) -> Judgement | None:
    rows = rows[(rows["dim"] == PAPER["table_dim"]) & rows["method"].isin([method, *rivals])]
    scores = Scores.of(rows, "rmse").at(method)
    if scores.means.empty or scores.means.shape[1] < 2:
        return None
    means = scores.means.iloc[0]
    best = means.drop(method).idxmin()
    ours = f"{number(means[method])} against {number(means[best])} for {_label(rows, best)}"
    return Judgement(
        "–", ours, {-1: Verdict.YES, 0: Verdict.TIE, 1: Verdict.NO}[scores.standings(method).max(axis=None)]
    )


def accuracy_claims(frames: dict[str, pd.DataFrame]) -> list[Claim]:
    crossover, clustering, heatmap = PAPER["crossover"], PAPER["clustering"], PAPER["heatmap"]
    among = "among the paper's methods, of which at least BCS, H-LSH, FH and SimHash must have run"
    hashing, others = both_readings("cabin", *_RIVALS), [*_SPARSE_TWINS, "lsa", "pca", "lda", "nnmf", "vae"]
    return [
        Claim(
            "Cabin has the lowest RMSE",
            f"Its mean over seeds is the lowest at every size, {among}. On KOS, sizes from {crossover['dim']} are "
            "left to the next claim. Ties at some sizes make it another size.",
            "lowest",
            findings(frames["rmse"], _lowest_rmse),
            Evidence("figure3", "rmse", [*hashing, "kt_fast"]),
        ),
        Claim(
            f"On KOS, BCS and FH overtake Cabin at {crossover['dim']:,} dimensions",
            f"Both have a lower RMSE there, and neither has below {crossover['cabin_better_below']}. It is another "
            "size if they only catch up elsewhere, and contradicted if Cabin still beats one at the largest size.",
            f"both from d = {crossover['dim']}",
            findings(frames["rmse"], _crossover),
            Evidence("figure3", "rmse", both_readings("cabin", *crossover["methods"])),
        ),
        Claim(
            "BinSketch has the lowest variance",
            f"The standard deviation of its error is the lowest at every size, {among}. Only estimators in range "
            "count: those whose bias is no larger than their standard deviation.",
            "lowest",
            findings(frames["variance"], _lowest_variance),
            Evidence("figure5", "variance", hashing),
        ),
        Claim(
            "Cabin's clusters are among the top two",
            f"In purity, NMI and ARI, for every k and every size from {clustering['from_dim']}, {among}. "
            "Supervised methods are left out, and one with fewer seeds is compared on those seeds.",
            f"in the top {clustering['top']}",
            findings(frames["clustering"], _top_in_clustering),
            Evidence("figure7", "clustering", [*hashing, *others], (clustering["from_dim"], math.inf)),
        ),
        Claim(
            "On Brain Cell, Cabin's MAE is under a tenth of the others'",
            f"At d = {PAPER['table_dim']}, against the best of BCS, H-LSH, FH and SimHash. "
            "A smaller lead is another size.",
            str(heatmap["mae"]["cabin"]),
            findings(frames["heatmap"], _mae),
            Evidence("figure12", "heatmap", hashing, AT_TABLE_DIM, heatmap["dataset"]),
        ),
    ]


def accuracy_controls(frames: dict[str, pd.DataFrame]) -> list[Claim]:
    lengths = "a guess from the two rows' lengths alone"
    questions = [
        ("Cabin beats having no sketch", lengths, "rmse", "cabin", ["density_only"]),
        ("The calibrated sketch beats having no sketch", lengths, "neighbours", "calibrated", ["density_only"]),
        ("The calibrated sketch beats Cabin", "Cabin", "neighbours", "calibrated", ["cabin"]),
        ("The calibrated sketch beats its tuned opponents", "each of them", "neighbours", "calibrated", OPPONENTS),
    ]
    return [
        Claim(
            statement,
            f"In +exp={experiment}, its RMSE at {PAPER['table_dim']:,} bits is below that of {rival}.",
            "–",
            answers(frames[experiment], partial(_lower_rmse, method, rivals)),
            Evidence(
                "figure3_text" if experiment == "rmse" else "neighbours", experiment, [method, *rivals], AT_TABLE_DIM
            ),
        )
        for statement, rival, experiment, method, rivals in questions
    ]

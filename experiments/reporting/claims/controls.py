"""Questions that the paper does not ask. Any real data can answer them."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from experiments.comparing.intervals import Interval
from experiments.comparing.paired import Scores
from experiments.figures.cell_tables import ratio_text
from experiments.figures.method_groups import OPPONENTS
from experiments.reporting.claims.accuracy import lead_text
from experiments.reporting.claims.claim import AT_TABLE_DIM, PAPER, Claim, Evidence, Judge, as_it_is, findings, label_of
from experiments.reporting.claims.verdicts import Judgement, holds_above
from experiments.suite.clustering import times as clustering_times
from experiments.suite.clustering.classes import class_rows
from experiments.suite.heatmap import times as heatmap_times


def _leads(scores: Scores, method: str, rivals: Sequence[str], lower_is_better: bool) -> Judgement | None:
    checks = []
    for rival in rivals:
        lead = scores.lead(method, rival, lower_is_better, len(rivals))
        checks.append(holds_above(0).check(f"Lead over {label_of(rival)}", lead, lead_text(lead), len(rivals), [rival]))
    return Judgement(sorted(checks, key=lambda check: check.found.low)) if any(c.found.n for c in checks) else None


def _lower_rmse(method: str, rivals: Sequence[str], rows: pd.DataFrame) -> Judgement | None:
    return _leads(Scores.of(rows[rows["dim"] == PAPER["table_dim"]], "rmse"), method, rivals, lower_is_better=True)


def _truer_clusters(rows: pd.DataFrame) -> Judgement | None:
    return _leads(Scores.of(class_rows(rows), "label_nmi"), "bottleneck", ["lsa_pipeline"], lower_is_better=False)


def _is_faster(ratio: Interval) -> Judgement | None:
    return Judgement([holds_above(1, is_ratio=True).check("Speed-up", ratio, ratio_text(ratio))]) if ratio.n else None


def _over_sparse_clustering(rows: pd.DataFrame) -> Judgement | None:
    return _is_faster(clustering_times.speed_up(*clustering_times.engine_rows(rows, "cabin")))


def _over_sparse_distances(rows: pd.DataFrame) -> Judgement | None:
    return _is_faster(heatmap_times.speed_up(rows, "exact"))


def _question(statement: str, rule: str, frame: pd.DataFrame, judge: Judge, evidence: Evidence) -> Claim:
    return Claim("", statement, rule, None, findings(frame, judge, None, as_it_is), evidence)


def controls(frames: dict[str, pd.DataFrame], timed: dict[str, pd.DataFrame]) -> list[Claim]:
    lengths = "a guess from the two rows' lengths alone"
    of_rmse = [
        ("Cabin beats having no sketch", lengths, "rmse", "cabin", ["density_only"]),
        (
            "Cabin beats SimHash with its right estimator",
            "the corrected SimHash",
            "rmse",
            "cabin",
            ["simhash_corrected"],
        ),
        ("The calibrated sketch beats having no sketch", lengths, "neighbours", "calibrated", ["density_only"]),
        ("The calibrated sketch beats Cabin", "Cabin", "neighbours", "calibrated", ["cabin"]),
        ("The calibrated sketch beats its tuned opponents", "each of them", "neighbours", "calibrated", OPPONENTS),
    ]
    found = [
        _question(
            statement,
            f"In +exp={name}, its RMSE at {PAPER['table_dim']:,} bits is below that of {rival}.",
            frames[name],
            partial(_lower_rmse, method, rivals),
            Evidence("figure3_text" if name == "rmse" else "neighbours", name, [method, *rivals], AT_TABLE_DIM),
        )
        for statement, rival, name, method, rivals in of_rmse
    ]
    return [
        *found,
        _question(
            "Our clustering beats tf-idf with LSA",
            "Its NMI with the true classes is higher, with k as their number.",
            frames["clustering"],
            _truer_clusters,
            Evidence("true_classes", "clustering", ["bottleneck", "lsa_pipeline"], AT_TABLE_DIM),
        ),
        _question(
            "Sketches are clustered faster than sparse rows",
            "cabin.KModes on both.",
            timed["clustering"],
            _over_sparse_clustering,
            Evidence("figure10", "clustering", ["cabin"], AT_TABLE_DIM),
        ),
        _question(
            "Cham is faster than exact sparse distances",
            "All pairs, sketching included, against cabin.hamming.",
            timed["heatmap"],
            _over_sparse_distances,
            Evidence("heatmap_times", "heatmap", ["cabin"], AT_TABLE_DIM),
        ),
    ]

"""The paper's claims about error and clusters, and the control that it lacks."""

from functools import partial

import pandas as pd

from experiments.figures.clustering import quality_rows
from experiments.figures.tables import number
from experiments.reporting.verdicts import PAPER, Claim, Judgement, counterpart, findings

# A claim to be the best holds only if at least these were beaten.
_RIVALS = [method for method in PAPER["heatmap"]["mae"] if method != "cabin"]
_SPARSE_TWINS = {"kt_fast": "kt", "mca_sparse": "mca"}


def _means(rows: pd.DataFrame, measure: str, by: tuple[str, ...] = ("dim",)) -> pd.DataFrame:
    """A column a method, at the points where Cabin was measured."""
    measured = rows[(rows["status"] == "ok") & (rows["dim"] > 0)]
    if measure not in rows or "cabin" not in set(measured["method"]):
        return pd.DataFrame(columns=["cabin"])
    return measured.pivot_table(measure, list(by), "method").dropna(subset="cabin")


def _papers_methods(rows: pd.DataFrame) -> pd.DataFrame:
    """A sparse twin does the same mathematics, so it counts as its original."""
    kept = rows[(rows["in_paper"] | rows["method"].isin(_SPARSE_TWINS)) & ~rows["supervised"]]
    return kept.assign(method=kept["method"].replace(_SPARSE_TWINS))


def _label(rows: pd.DataFrame, method: object) -> str:
    return str(rows["label"][rows["method"] == method].iloc[0])


def _holds(successes: "pd.Series[bool]", means: pd.DataFrame) -> bool | None:
    if not successes.all():
        return False
    complete = len(means) > 0 and means.reindex(columns=_RIVALS).notna().all(axis=None)
    return True if complete else None


def _lowest(rows: pd.DataFrame, measure: str) -> Judgement:
    rows = _papers_methods(rows)
    means = _means(rows, measure)
    rivals = means.drop(columns="cabin").dropna(how="all")
    if rivals.empty:
        return "lowest", "Cabin and its rivals were not both run", None
    ratios = means["cabin"][rivals.index] / rivals.min(axis=1)
    dim = ratios.fillna(1).idxmax()
    best = rivals.loc[dim].idxmin()
    ours = (
        f"lowest at {(ratios < 1).sum()} of {len(ratios)} sizes; least so at d = {dim}, "
        f"{number(means['cabin'][dim])} against {number(rivals[best][dim])} for {_label(rows, best)}"
    )
    return "lowest", ours, _holds(ratios < 1, means)


def _lowest_rmse(rows: pd.DataFrame) -> Judgement:
    crossover = PAPER["crossover"]
    excepted = (counterpart(rows) == crossover["dataset"]) & (rows["dim"] >= crossover["dim"])
    return _lowest(rows[~excepted], "rmse")


def _crossover(rows: pd.DataFrame) -> Judgement | None:
    claim = PAPER["crossover"]
    if counterpart(rows) != claim["dataset"]:
        return None
    paper, means = f"both from d = {claim['dim']}", _means(rows, "rmse").reindex(columns=["cabin", *claim["methods"]])
    means = means.dropna()
    if claim["dim"] not in means.index:
        return paper, f"not all three were run at d = {claim['dim']}", None
    ahead = means[claim["methods"]].lt(means["cabin"], axis=0)
    ours = "; ".join(
        f"{_label(rows, method)} " + (f"from d = {wins.idxmax()}" if wins.any() else f"not up to d = {wins.index[-1]}")
        for method, wins in ahead.items()
    )
    too_early = ahead[ahead.index < claim["cabin_better_below"]].any(axis=None)
    return paper, ours, bool(ahead.loc[claim["dim"]].all() and not too_early)


def _top_in_clustering(rows: pd.DataFrame) -> Judgement:
    claim = PAPER["clustering"]
    rows = _papers_methods(quality_rows(rows))
    means = pd.concat(
        [_means(rows[rows["dim"] >= claim["from_dim"]], m, ("dim", "k")) for m in ("purity", "nmi", "ari")]
    )
    paper = f"in the top {claim['top']}"
    if means.empty:
        return paper, f"Cabin was not run at d = {claim['from_dim']} or above", None
    ranks = means.rank(axis=1, ascending=False, method="min")["cabin"]
    ours = (
        f"in {(ranks <= claim['top']).sum()} of {len(ranks)} cases; median rank {ranks.median():g} of {means.shape[1]}"
    )
    return paper, ours, _holds(ranks <= claim["top"], means)


def _mae(rows: pd.DataFrame) -> Judgement | None:
    claim = PAPER["heatmap"]
    if counterpart(rows) != claim["dataset"]:
        return None
    paper = f"{claim['mae']['cabin']} against {min(claim['mae'][method] for method in _RIVALS)}"
    means = _means(rows[rows["dim"] == PAPER["table_dim"]], "mae")
    best = means.reindex(columns=_RIVALS).min(axis=1).dropna()
    if best.empty:
        return paper, "Cabin and its rivals were not both run", None
    ours = f"{number(means['cabin'].iloc[0])} against {number(best.iloc[0])}"
    return paper, ours, _holds(means["cabin"] < claim["mae_ratio"] * best, means)


def _lower_rmse(method: str, rival: str, factor: float, rows: pd.DataFrame) -> Judgement | None:
    measured = rows[(rows["dim"] == PAPER["table_dim"]) & (rows["status"] == "ok")]
    ours, theirs = (measured[measured["method"] == name] for name in (method, rival))
    if ours.empty or theirs.empty:
        return None
    errors = ours["rmse"].mean(), theirs["rmse"].mean()
    return "–", " against ".join(map(number, errors)), bool(errors[0] < factor * errors[1])


def accuracy_claims(frames: dict[str, pd.DataFrame]) -> list[Claim]:
    crossover, clustering, heatmap = PAPER["crossover"], PAPER["clustering"], PAPER["heatmap"]
    among = "among the paper's methods, of which at least BCS, H-LSH, FH and SimHash must have run"
    return [
        Claim(
            "Cabin has the lowest RMSE",
            f"Its mean over seeds is the lowest at every size, {among}. On KOS, sizes from {crossover['dim']} are "
            "left to the next claim.",
            "lowest",
            findings(frames["rmse"], _lowest_rmse),
        ),
        Claim(
            f"On KOS, BCS and FH overtake Cabin at {crossover['dim']:,} dimensions",
            f"Both have a lower RMSE there, and neither has below {crossover['cabin_better_below']}.",
            f"both from d = {crossover['dim']}",
            findings(frames["rmse"], _crossover),
        ),
        Claim(
            "BinSketch has the lowest variance",
            f"The standard deviation of its error is the lowest at every size, {among}. Bias does not count.",
            "lowest",
            findings(frames["variance"], lambda rows: _lowest(rows, "std_error")),
        ),
        Claim(
            "Cabin's clusters are among the top two",
            f"In purity, NMI and ARI, for every k and every size from {clustering['from_dim']}, {among}. "
            "Ties count for Cabin, and supervised methods are left out.",
            f"in the top {clustering['top']}",
            findings(frames["clustering"], _top_in_clustering),
        ),
        Claim(
            "On Brain Cell, Cabin's MAE is under a tenth of the others'",
            f"At d = {PAPER['table_dim']}, against the best of BCS, H-LSH, FH and SimHash.",
            str(heatmap["mae"]["cabin"]),
            findings(frames["heatmap"], _mae),
        ),
    ]


def accuracy_controls(frames: dict[str, pd.DataFrame]) -> list[Claim]:
    at_size = f"Its RMSE at {PAPER['table_dim']:,} bits is below"
    lengths = f"{at_size} that of a guess from the two rows' lengths alone"
    questions = [
        ("Cabin beats having no sketch", f"{lengths}.", "rmse", ("cabin", "density_only", 1)),
        (
            "The calibrated sketch beats having no sketch",
            f"{lengths}, on held-out rows.",
            "neighbours",
            ("calibrated", "density_only", 1),
        ),
        (
            "The calibrated sketch beats Cabin",
            f"{at_size} 0.4 of Cabin's, on held-out rows.",
            "neighbours",
            ("calibrated", "cabin", 0.4),
        ),
    ]
    return [
        Claim(statement, rule, "–", findings(frames[experiment], partial(_lower_rmse, *contest)))
        for statement, rule, experiment, contest in questions
    ]

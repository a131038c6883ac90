"""The paper's lemmas and its theorem."""

import math
from functools import partial

import pandas as pd

from experiments.figures.cell_tables import interval_text, times, whole
from experiments.figures.conclusions import at_headline
from experiments.reporting.claims.claim import Claim, Evidence, Judge, findings
from experiments.reporting.claims.verdicts import Check, Judgement, Scale, Verdict, holds_below
from experiments.suite.theory.figures import kept_share, overshoot, tail
from experiments.suite.theory.measure import CHANCES

# No number of trials can show that a mean is exactly a half.
_NEAR = 0.02
_HALF = Scale([0.5 - _NEAR, 0.5 + _NEAR], [Verdict.CONTRADICTED, Verdict.REPRODUCED, Verdict.CONTRADICTED])
_ABOUT_TAILS = (
    f"For each of {len(CHANCES)} chances from {max(CHANCES)} to {min(CHANCES)}, no larger a share of the trials"
)
_SMALL_CASES = (
    "As printed, the bound lacks Hoeffding's factor of 2, so by the binomial it fails in small cases: for some "
    "deviations with 2, 3 or 4 values, and for a deviation of a half with an odd number."
)


def _share_text(value: float) -> str:
    return f"{value:.3f}"


def _tails(rows: pd.DataFrame, result: str, comparisons: int) -> list[Check]:
    """The nearest to its bound is first."""
    found = {chance: tail(rows, result, chance, comparisons) for chance in CHANCES}
    return [
        holds_below(chance).check(
            f"Tail where the bound is {chance}", share, interval_text(share, _share_text), comparisons
        )
        for chance, share in sorted(found.items(), key=lambda item: -item[1].high / item[0])
    ]


def _judgement(rows: pd.DataFrame, checks: list[Check], *notes: str) -> Judgement:
    return Judgement(checks, notes, rows["record"].iloc[0].cell.settings.trials)


def _of_binem(lemma: str, rows: pd.DataFrame) -> Judgement:
    comparisons = len(CHANCES) + 1
    share = kept_share(rows, lemma, comparisons)
    of_mean = _HALF.check("Share kept", share, interval_text(share, _share_text), comparisons)
    return _judgement(rows, [*_tails(rows, lemma, comparisons), of_mean])


def _of_ones(rows: pd.DataFrame) -> Judgement:
    share = kept_share(rows, "lemma4")
    return _judgement(
        rows, [holds_below(0.5 + _NEAR).check("Ones for each non-zero", share, interval_text(share, _share_text))]
    )


def _of_theorem(rows: pd.DataFrame) -> Judgement:
    checks = _tails(rows, "theorem2", len(CHANCES))
    if math.isnan(factor := overshoot(rows)):
        return _judgement(rows, checks)
    prescribed = whole(rows["prescribed_bits"].max())
    return _judgement(rows, checks, f"Its {prescribed} bits are {times(factor)} as many as would keep its promise.")


def _own_and_shared_psi(rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    done = at_headline(rows)
    return done[done["method"] == "cabin"], done[done["method"] == "cabin_shared_psi"]


def theory_claims(frame: pd.DataFrame) -> list[Claim]:
    about_binem = (
        f"The mean share is within {_NEAR} of a half. {_ABOUT_TAILS} strays as far as the bound says. {_SMALL_CASES}"
    )
    claims: list[tuple[str, str, str, Judge]] = [
        ("lemma1", "Mended, BinEm keeps half of the non-zeros (Lemma 1)", about_binem, partial(_of_binem, "lemma1")),
        ("lemma2", "Mended, BinEm keeps half of the distance (Lemma 2)", about_binem, partial(_of_binem, "lemma2")),
        (
            "lemma4",
            "A sketch has at most half as many ones as its row has non-zeros (Lemma 4)",
            f"On average, to within {_NEAR}.",
            _of_ones,
        ),
        (
            "theorem2",
            "Mended, and at the prescribed size, Cham keeps within its bound (Theorem 2)",
            f"{_ABOUT_TAILS} errs by more than 11·sqrt(s·ln(7/δ)), where δ is the chance and s the density.",
            _of_theorem,
        ),
    ]
    evidence = Evidence("theory", "theory", ["cabin", "cabin_shared_psi"])
    how = " Each trial takes a random pair of rows. The mended algorithm has a random bit for each column and category."
    return [
        Claim(
            name,
            statement,
            rule + how,
            None,
            findings(frame, judge, None, _own_and_shared_psi),
            evidence,
            "As printed, with the shared ψ",
        )
        for name, statement, rule, judge in claims
    ]

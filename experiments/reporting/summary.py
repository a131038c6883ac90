"""The few sentences that open the report, computed from its verdicts."""

from collections.abc import Iterator

from experiments.figures.naming import titles_listed
from experiments.reporting.claims.claim import Claim
from experiments.reporting.claims.verdicts import Verdict
from experiments.support.messages import counted, listed

_NAMES = (
    "The paper shrinks a row of categories to a short string of bits, its sketch. BinEm keeps a random half of the "
    "row's values, BinSketch folds them into bits, and the two steps together are Cabin. From two sketches, Cham "
    "estimates the number of columns in which their rows differ. RMSE is the typical error of such an estimate, and "
    "BCS, H-LSH, FH and SimHash are the paper's main rivals."
)
_THEORY = {"lemma1": "Lemma 1", "lemma2": "Lemma 2", "theorem2": "Theorem 2", "lemma4": "Lemma 4"}


def _of_theory(claims: list[Claim]) -> Iterator[str]:
    found = {_THEORY[claim.name]: claim.findings for claim in claims if claim.name in _THEORY}
    verdicts = {finding.judgement.verdict for own in found.values() for finding in own} - {Verdict.UNTESTED}
    if not verdicts:
        return
    outcome = "are reproduced" if verdicts == {Verdict.REPRODUCED} else "are judged below"
    yield f"Its lemmas and its theorem {outcome} for a mended algorithm, with a coin for each column and category."
    failures: list[str] = []
    for name, own in found.items():
        printed = [finding.beside.verdict for finding in own if finding.beside]
        if n_failed := printed.count(Verdict.CONTRADICTED):
            failures.append(f"{name} on {n_failed} of {len(printed) if failures else counted(len(printed), 'dataset')}")
    if failures:
        yield f"The printed algorithm, with one coin for each category, fails {listed(failures)}."


def _of_experiments(claims: list[Claim]) -> Iterator[str]:
    """Only the data that a claim is about counts here."""
    own = [(claim, [found for found in claim.findings if found.counts]) for claim in claims if claim.about]
    verdicts = [{found.judgement.verdict for found in findings} - {Verdict.UNTESTED} for _, findings in own]
    # A claim fares as it does on its worst dataset.
    order = [Verdict.CONTRADICTED, Verdict.INCONCLUSIVE, Verdict.OTHER_SIZE, Verdict.REPRODUCED, Verdict.UNTESTED]
    worst = [min(found, key=order.index, default=Verdict.UNTESTED) for found in verdicts]
    words = {Verdict.OTHER_SIZE: "right in direction but not in size"}
    counts = [f"{worst.count(verdict)} {words.get(verdict, verdict)}" for verdict in order[-2::-1] if verdict in worst]
    untested = [f"{worst.count(Verdict.UNTESTED)} untested"] if Verdict.UNTESTED in worst else []
    yield f"Its other {len(own)} claims, on the data that they are about, come out as {listed(counts + untested)}."
    agreements = {}
    for claim, findings in own:
        if names := [found.dataset for found in findings if found.judgement.verdict == Verdict.CONTRADICTED]:
            yield f"Contradicted on {titles_listed(names)}: “{claim.statement}”."
        for found in findings if claim.name.startswith("clusters") else ():
            if "restart_ari" in found.rows and found.rows["restart_ari"].notna().any():
                agreements[found.label] = found.rows["restart_ari"].mean()
    if agreements:
        scores = listed([f"{agreement:.2f} on {label}" for label, agreement in agreements.items()])
        yield (
            "The claims about clusters are scored against k-modes on the full data. Two such runs agree "
            f"at an ARI of {scores}, where 1 is the same clusters and 0 is chance."
        )


def _of_controls(questions: list[Claim]) -> Iterator[str]:
    answers = []
    for claim in questions:
        verdicts = [found.judgement.verdict for found in claim.findings if found.counts]
        if verdicts and claim.evidence.experiment in ("rmse", "neighbours"):
            statement = claim.statement.replace("The calibrated", "our calibrated")
            answers.append(f"{statement} on {verdicts.count(Verdict.REPRODUCED)} of {len(verdicts)}")
    if answers:
        yield f"We also count the datasets on which one RMSE is surely the lower, at 1,000 bits: {'; '.join(answers)}."


def summary_of(claims: list[Claim], questions: list[Claim]) -> list[str]:
    """Each is a paragraph."""
    paragraphs = map(" ".join, [_of_theory(claims), _of_experiments(claims), _of_controls(questions)])
    return [_NAMES, *filter(None, paragraphs)]

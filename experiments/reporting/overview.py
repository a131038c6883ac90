"""All verdicts at a glance: one table of claim by dataset, and verdicts.csv."""

from collections import Counter, defaultdict
from typing import NamedTuple

from experiments.figures.naming import PAPERS_DATASETS, by_purpose, dataset_title, titles_listed
from experiments.reporting.claims.claim import Claim, Finding, counterpart
from experiments.reporting.claims.verdicts import Verdict, severity
from experiments.support.files import csv_bytes
from experiments.support.messages import counted

ABOUT_OVERVIEW = (
    "A verdict rests only on the data that its claim is about. In brackets is what the same rule gives on related "
    'data, which decides nothing. "Another size" means that the same method wins, but not by the paper\'s margin or '
    "not at every size of sketch."
)
_SHORT = {Verdict.OTHER_SIZE: "another size"}
# Up to so many datasets that are unlike the paper's get a column each. More share one for each purpose.
_MOST_OTHERS = 2


class Entry(NamedTuple):
    text: str
    # Set where the claim is about this data.
    verdict: Verdict | None = None


class Overview(NamedTuple):
    header: list[str]
    # For each claim, what follows its statement.
    rows: list[list[Entry]]
    caption: str


def _about(claim: Claim, run: set[str]) -> str:
    if claim.about is None:
        return "any rows"
    names = "all six" if list(claim.about) == PAPERS_DATASETS else ", ".join(map(dataset_title, claim.about))
    return names if run.intersection(claim.about) else f"{names}: untested"


def _entry(claim: Claim, dataset: str) -> Entry:
    found = next((found for found in claim.findings if found.dataset == dataset), None)
    verdict = found.judgement.verdict if found else Verdict.UNTESTED
    if found.counts if found else dataset in (claim.about or PAPERS_DATASETS):
        return Entry(_SHORT.get(verdict, verdict), verdict)
    return Entry("" if verdict == Verdict.UNTESTED else f"({_SHORT.get(verdict, verdict)})")


def _tally(claim: Claim, datasets: list[str]) -> Entry:
    counts = Counter(found.judgement.verdict for found in claim.findings if found.dataset in datasets)
    counts.pop(Verdict.UNTESTED, None)
    text = ", ".join(f"{counts[verdict]} {_SHORT.get(verdict, verdict)}" for verdict in sorted(counts, key=severity))
    return Entry(f"({text})" if text and claim.about else text)


def _place(found: Finding) -> tuple[int, str]:
    """Each of the paper's datasets is followed by those that are named after it."""
    return [*PAPERS_DATASETS, None].index(counterpart(found.rows)), found.dataset


def columns_of(claims: list[Claim]) -> tuple[list[Finding], dict[str, list[str]]]:
    """(a finding of each dataset that has a column of its own; the other datasets, by the column that they share)."""
    by_name = {found.dataset: found for claim in claims for found in claim.findings}
    findings = (found for claim in claims for found in claim.findings)
    tested = {found.dataset for found in findings if found.judgement.verdict != Verdict.UNTESTED}
    ordered = sorted(
        (found for found in by_name.values() if found.dataset in tested or counterpart(found.rows)), key=_place
    )
    others = [found for found in ordered if not counterpart(found.rows)]
    shared = defaultdict(list)
    for found in others if len(others) > _MOST_OTHERS else []:
        shared[next(iter(by_purpose(found.rows[:1])))].append(found.dataset)
    shown = ordered[: -len(others)] if shared else ordered
    groups = {counted(len(names), f"{purpose} set"): names for purpose, names in sorted(shared.items())}
    return shown, groups


def overview_of(claims: list[Claim]) -> Overview:
    shown, groups = columns_of(claims)
    run = {found.dataset for claim in claims for found in claim.findings}
    rows = [
        [
            Entry(_about(claim, run)),
            *(_entry(claim, found.dataset) for found in shown),
            *(_tally(claim, names) for names in groups.values()),
        ]
        for claim in claims
    ]
    header = ["Claim", "About", *(found.label for found in shown), *groups]
    unrun = [name for name in PAPERS_DATASETS if name not in run]
    return Overview(
        header, rows, ABOUT_OVERVIEW + (f" Every claim is untested on {titles_listed(unrun)}." if unrun else "")
    )


def verdicts_csv(claims: list[Claim]) -> bytes:
    """docs/formats.md describes it."""
    lines: list[list[object]] = [["claim", "dataset", "role", "verdict", "estimate", "low", "high", "n"]]
    for claim in claims:
        for found in claim.findings:
            check = found.judgement.deciding
            role = "paper" if found.counts else "related"
            numbers = (
                [*(float(f"{value:.6g}") for value in check.found[:3]), check.found.n] if check else ["", "", "", 0]
            )
            lines.append([claim.name, found.dataset, role, found.judgement.verdict.value, *numbers])
        run = {found.dataset for found in claim.findings}
        unrun = (name for name in claim.about or PAPERS_DATASETS if name not in run)
        lines += [[claim.name, name, "paper", Verdict.UNTESTED.value, "", "", "", 0] for name in unrun]
    return csv_bytes(lines)

"""What each "contradicted" in the table of verdicts rests on."""

from experiments.figures.tables import Table
from experiments.reporting.claims.claim import Claim, Finding
from experiments.reporting.claims.verdicts import Verdict
from experiments.reporting.document import Block
from experiments.reporting.judged import comparison_text, draws_text
from experiments.reporting.overview import columns_of

_CAPTION = (
    "After each figure is its 95% interval. A draw is one independent repeat, such as a seed. The verdicts are on the "
    "methods as the paper's authors ran them, and the last column judges the same claim by another reading of the "
    "paper. Related data decides nothing."
)


def _is_shown(found: Finding, with_columns: set[str]) -> bool:
    """Of related data, only what has a column of its own in the table of verdicts."""
    return found.judgement.verdict == Verdict.CONTRADICTED and (found.counts or found.dataset in with_columns)


def _line(claim: Claim, found: Finding) -> list[str]:
    check = found.judgement.deciding
    return [
        claim.statement,
        found.label if found.counts else f"({found.label}, related)",
        comparison_text(check),
        draws_text(check),
        f"{claim.beside_title}: {found.beside.verdict}" if found.beside else "–",
    ]


def contradictions(claims: list[Claim]) -> list[Block]:
    with_columns = {found.dataset for found in columns_of(claims)[0]}
    shown = [(claim, found) for claim in claims for found in claim.findings if _is_shown(found, with_columns)]
    shown.sort(key=lambda pair: not pair[1].counts)
    blocks: list[Block] = []
    if not any(found.counts for _, found in shown):
        blocks.append("No claim is contradicted on the data that it is about.")
    if shown:
        header = ["Claim", "On", "Deciding comparison", "Draws", "By another reading"]
        blocks.append(Table(_CAPTION, header, [_line(*pair) for pair in shown]))
    return blocks

"""A claim as the report sets it out: what was found on each dataset, what is open, and the commands."""

from experiments.figures.tables import Table
from experiments.reporting.claims.claim import Claim, Finding, counterpart
from experiments.reporting.claims.verdicts import Check, Judgement, Verdict
from experiments.reporting.commands import (
    cells_behind,
    first_commands,
    rerun_commands,
    settling_commands,
    unusual_settings,
)
from experiments.reporting.document import Block, Commands, Judged
from experiments.support.messages import counted, listed
from experiments.support.paths import unusual_keys

# Beyond this, the difference is too small to matter to anyone.
_MOST_SEEDS = 100_000
_MOST_NAMED = 3
_ANSWERS = {Verdict.REPRODUCED: "yes", Verdict.CONTRADICTED: "no"}


def word_for(verdict: Verdict, claim: Claim) -> str:
    """Our own questions have no name in verdicts.csv, and are answered yes or no."""
    return verdict if claim.name else _ANSWERS.get(verdict, verdict)


def draws_text(check: Check | None) -> str:
    return f"{check.found.n:,}" if check else "0"


def comparison_text(check: Check | None) -> str:
    if check is None:
        return "–"
    return f"{check.subject}: {check.text}" + (f"; the paper has {check.paper}" if check.paper != "–" else "")


def _seeds_to_settle(claim: Claim, found: Finding) -> int | None:
    """None unless it is inconclusive, and running more could help."""
    judgement = found.judgement
    cells = cells_behind(claim.evidence, found)
    needed = judgement.seeds_to_settle if judgement.verdict == Verdict.INCONCLUSIVE else None
    if not needed or needed > _MOST_SEEDS or cells.empty:
        return None
    is_whole = (cells["status"] == "ok").all() and all(check.found.n == 1 for check in judgement.open_checks)
    # Then it is the allowance for a short timing that leaves it open.
    return None if is_whole and cells.groupby("method")["seed"].nunique().min() >= needed else needed


def _what_is_open(claim: Claim, found: Finding) -> list[str]:
    judgement = found.judgement
    if judgement.verdict != Verdict.INCONCLUSIVE:
        return []
    lacking = [check for check in judgement.open_checks if not check.found.is_bounded and check != judgement.deciding]
    named = [f"{check.subject}: {check.text}" for check in lacking[:_MOST_NAMED]]
    sentences = [f"Also open. {'; '.join(named)}{'; and more' * (len(lacking) > _MOST_NAMED)}."] if named else []
    if not (needed := _seeds_to_settle(claim, found)):
        return [*sentences, "More seeds are unlikely to settle it."]
    have = min(check.found.n for check in judgement.open_checks) // judgement.draws_a_seed
    if have <= 1 or have >= needed:
        return [*sentences, f"It might be settled once every method has finished {counted(needed, 'seed')}."]
    return [*sentences, f"{counted(needed - have, 'more seed')}, {needed:,} in all, might settle it."]


def _departures(claim: Claim, found: Finding) -> list[str]:
    """Settings and options that are not the defaults, on which the verdict then rests."""
    if (cells := cells_behind(claim.evidence, found)).empty:
        return []
    words = unusual_settings(cells)
    for record in cells.drop_duplicates("method")["record"]:
        method = record.cell.method
        changed = unusual_keys("method", method.name, method.given)
        words += [f"{method.name}'s {key}={value}" for key, value in changed.items()]
    return [f"Run with {listed(words)}."] if words else []


def _says_something(found: Finding) -> bool:
    judgements = filter(None, (found.judgement, found.beside))
    return any(judgement.deciding or (found.counts and judgement.notes) for judgement in judgements)


def _findings_table(claim: Claim, shown: list[Finding]) -> Table:
    has_beside = any(found.beside for found in shown)
    lines = []
    for found in sorted(shown, key=lambda found: not found.counts):
        judgement = found.judgement
        beside = found.beside
        check = judgement.deciding
        verdict = word_for(judgement.verdict, claim)
        line = [found.label, verdict if found.counts else f"(related: {verdict})", comparison_text(check)]
        line += [
            draws_text(check),
            " ".join([*judgement.notes, *_departures(claim, found), *_what_is_open(claim, found)]) or "–",
        ]
        if has_beside:
            line.append(f"{beside.verdict}. {comparison_text(beside.deciding)}" if beside and beside.deciding else "–")
        lines.append(line)
    return Table(
        "", ["On", "Verdict", "Deciding comparison", "Draws", "Notes", *[claim.beside_title] * has_beside], lines
    )


def _has_much_to_list(judgement: Judgement) -> bool:
    return len({check.text for check in judgement.checks}) > 1


def _checks_table(found: Finding) -> Table:
    has_paper = any(check.paper != "–" for check in found.judgement.checks)
    lines = [
        [check.subject, *[check.paper] * has_paper, check.text, f"{check.found.n:,}", check.verdict]
        for check in found.judgement.checks
    ]
    return Table("", [f"On {found.label}", *["Paper"] * has_paper, "Found", "Draws", "Verdict"], lines)


def _settling(claim: Claim, results_dir: str) -> list[Block]:
    lines = []
    for found in claim.findings:
        if needed := _seeds_to_settle(claim, found):
            lines += settling_commands(claim, found, needed, results_dir)
    return [Commands("To settle what is inconclusive:", lines)] if lines else []


def judged(claim: Claim, name: str, drawn: set[str], results_dir: str) -> Judged:
    shown = list(filter(_says_something, claim.findings))
    blocks: list[Block] = [_findings_table(claim, shown) if shown else "Nothing that could decide it was run."]
    if claim.lists_checks:
        near = (found for found in claim.findings if counterpart(found.rows) and _has_much_to_list(found.judgement))
        blocks += map(_checks_table, near)
    blocks += _settling(claim, results_dir)
    if again := rerun_commands(claim):
        blocks.append(Commands("To run it again:", again))
    if not any(found.counts and found.judgement.deciding for found in claim.findings):
        blocks.append(Commands("To test it on data that it is about, which is still to do:", first_commands(claim)))
    return Judged(
        name, claim.statement, claim.evidence.figure if claim.evidence.figure in drawn else None, claim.rule, blocks
    )

"""What the report says, in order."""

from collections import Counter

import pandas as pd

from experiments.figures.naming import stale_note
from experiments.figures.tables import Table
from experiments.reporting.accuracy_claims import accuracy_claims, accuracy_controls
from experiments.reporting.advice import advice
from experiments.reporting.commands import rerun_commands
from experiments.reporting.document import Judged, Report, Section
from experiments.reporting.explorer import explorer_data
from experiments.reporting.gallery import Gallery
from experiments.reporting.gaps import gaps
from experiments.reporting.origins import origin_sentence, origin_tables
from experiments.reporting.reading import Selection, cells_of
from experiments.reporting.speed_claims import speed_claims, speed_controls
from experiments.reporting.table1 import table_1_claim
from experiments.reporting.verdicts import PAPER, Claim, Finding
from experiments.support.words import listed

_HOW_JUDGED = (
    "A verdict rests on those of the paper's datasets that were run, and the worst decides. For the others it is "
    "untested, whatever other data shows. A difference within the seeds' standard deviation is a tie. "
    "‡ marks a timing taken while other work shared the machine."
)


def _cells(finding: Finding, of_paper: bool) -> list[str]:
    if not of_paper:
        return [finding.dataset, finding.judgement.ours, finding.verdict]
    return [finding.dataset, finding.judgement.paper, finding.judgement.ours, finding.marked_verdict, finding.beside]


def _header(of_paper: bool) -> list[str]:
    if not of_paper:
        return ["On", "Found", "Answer"]
    return ["On", "Paper", "Run as the authors did", "Verdict", "By our reading of the text"]


def _judged(claims: list[Claim], frames: dict[str, pd.DataFrame], drawn: set[str], of_paper: bool) -> list[Judged]:
    found = []
    for number, claim in enumerate(claims, 1):
        rows, deciding = [_cells(finding, of_paper) for finding in claim.findings], claim.deciding
        is_doubted = deciding.marked_verdict != deciding.verdict
        caveat = f" ({deciding.verdict}, {deciding.judgement.caveat})" if is_doubted else ""
        found.append(
            Judged(
                anchor=f"{'claim' if of_paper else 'control'}{number}",
                statement=claim.statement,
                headline=claim.headline + caveat,
                verdict=deciding.verdict,
                figure=claim.evidence.figure if claim.evidence.figure in drawn else None,
                rule=claim.rule,
                findings=Table("", _header(of_paper), rows) if rows else None,
                commands=rerun_commands(claim, frames[claim.evidence.experiment]),
            )
        )
    return found


def _answers(controls: list[Claim]) -> Table:
    rows = []
    for claim in controls:
        counts = Counter(finding.verdict for finding in claim.findings if finding.counts)
        rows.append([claim.statement, ", ".join(f"{what} on {n}" for what, n in counts.most_common()) or "untested"])
    return Table(
        "Questions that the paper does not ask. Any real data can answer them.", ["Question", "Datasets"], rows
    )


def compose(runs: Selection, gallery: Gallery, results_dir: str) -> Report:
    """``results_dir`` is where the commands that fill the gaps would write."""
    main = runs.main
    frames = {name: main[name].frame if name in main else pd.DataFrame() for name in runs.experiments}
    timed = {name: main[name].timed if name in main else pd.DataFrame() for name in runs.experiments}
    everything, data = cells_of(runs.whole), runs.main_cells

    drawn = {exhibit.name for exhibit in gallery.exhibits}
    claims = [*accuracy_claims(frames), *speed_claims(timed), table_1_claim(data)]
    controls = [*accuracy_controls(frames), *speed_controls(timed)]
    judged, how = _judged(claims, frames, drawn, of_paper=True), _HOW_JUDGED + stale_note(everything)
    tested = [name for name in PAPER["table1"] if name in set(data["dataset"])]
    return Report(
        about=origin_sentence(everything) + (f" The verdicts rest on {listed(tested)} alone." if tested else ""),
        claims=judged,
        unrun=[name for name in PAPER["table1"] if name not in tested],
        advice=advice(main),
        explorer=explorer_data(main),
        sections=[
            *gallery.main,
            *gallery.other_settings,
            Section("claims", "Each claim", [how, *judged]),
            Section(
                "controls", "Our controls", [_answers(controls), *_judged(controls, frames, drawn, of_paper=False)]
            ),
            *gallery.appendix,
            Section("missing", "What is missing", [gaps(frames, results_dir)]),
            Section("provenance", "Provenance", list(origin_tables(everything))),
        ],
        verdicts=Table(how, ["Claim", *_header(True)], [[c.statement, *_cells(c.deciding, True)] for c in claims]),
    )

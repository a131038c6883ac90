"""What the report says, in order."""

from collections import Counter

import pandas as pd

from experiments.figures.naming import PAPERS_DATASETS, by_purpose, stale_note, titles_listed
from experiments.figures.tables import Table
from experiments.reporting.advice import advice
from experiments.reporting.claims.accuracy import accuracy_claims
from experiments.reporting.claims.claim import Claim
from experiments.reporting.claims.clusters import cluster_claims
from experiments.reporting.claims.controls import controls
from experiments.reporting.claims.speed import speed_claims
from experiments.reporting.claims.table1 import table_1_claim
from experiments.reporting.claims.theory import theory_claims
from experiments.reporting.claims.verdicts import severity
from experiments.reporting.contests import contest_tables
from experiments.reporting.contradictions import contradictions
from experiments.reporting.document import Block, Report, Section
from experiments.reporting.explorer import explorer_data
from experiments.reporting.gallery import Gallery
from experiments.reporting.gaps import gaps
from experiments.reporting.judged import judged, word_for
from experiments.reporting.origins import origin_sentence, origin_tables
from experiments.reporting.overview import overview_of, verdicts_csv
from experiments.reporting.reading import Selection, cells_of
from experiments.reporting.summary import summary_of

_HOW_JUDGED = (
    "Methods are compared seed by seed. After each figure is its 95% interval, widened so that all the comparisons of "
    "a claim hold together. A verdict is given only if no values within those intervals would lead to another, and is "
    "otherwise inconclusive. Cabin, BCS, H-LSH and FH are run as the paper's authors ran them. ‡ marks a timing taken "
    "while other work shared the machine."
)
# As in the paper.
_ORDER = ["table1", "lemma1", "lemma2", "theorem2", "lemma4", "speed", "rmse_lowest", "crossover", "variance_lowest"]
_ORDER += ["clusters_top_few", "clusters_top_two", "kmodes_speed", "heatmap_mae", "heatmap_speed"]


def _frames(runs: Selection) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
    """By experiment: (the results, the same with each machine's apart)."""
    nothing = dict.fromkeys(runs.experiments, pd.DataFrame())
    return (
        nothing | {name: run.frame for name, run in runs.main.items()},
        nothing | {name: run.timed for name, run in runs.main.items()},
    )


def papers_claims(runs: Selection) -> list[Claim]:
    frames, timed = _frames(runs)
    claims = [table_1_claim(runs.main_cells), *theory_claims(frames["theory"]), *speed_claims(timed)]
    claims += [*accuracy_claims(frames), *cluster_claims(frames["clustering"])]
    return sorted(claims, key=lambda claim: _ORDER.index(claim.name))


def _answers(questions: list[Claim], purposes: list[str]) -> Table:
    lines = []
    for claim in questions:
        lines.append([claim.statement])
        for purpose in purposes:
            found = (found for found in claim.findings if found.counts and purpose in by_purpose(found.rows[:1]))
            counts = Counter(finding.judgement.verdict for finding in found)
            words = (f"{word_for(verdict, claim)} on {counts[verdict]}" for verdict in sorted(counts, key=severity))
            lines[-1].append(", ".join(words) or "untested")
    caption = "Questions that the paper does not ask. Our methods' constants were chosen on the tuning sets alone."
    return Table(caption, ["Question", *(f"On the {purpose} sets" for purpose in purposes)], lines)


def compose(runs: Selection, gallery: Gallery, results_dir: str) -> Report:
    """``results_dir`` is where the commands that fill the gaps would write."""
    (frames, timed) = _frames(runs)
    everything = cells_of(runs.whole)
    claims = papers_claims(runs)
    questions = controls(frames, timed)
    drawn = {exhibit.name for exhibit in gallery.exhibits}
    of_paper = [judged(claim, claim.name, drawn, results_dir) for claim in claims]
    ours: list[Block] = [_answers(questions, list(by_purpose(runs.main_cells))), *contest_tables(frames["neighbours"])]
    ours += [judged(claim, f"control{number}", drawn, results_dir) for number, claim in enumerate(questions, 1)]
    tested = [name for name in PAPERS_DATASETS if name in set(runs.main_cells["dataset"])]
    return Report(
        summary=summary_of(claims, questions),
        about=origin_sentence(everything) + (f" Of the paper's six, it has {titles_listed(tested)}." if tested else ""),
        claims=of_paper,
        overview=overview_of(claims),
        verdicts_csv=verdicts_csv(claims),
        contradictions=Section("contradictions", "What each contradiction rests on", contradictions(claims)),
        advice=advice(runs.main),
        search=gallery.search,
        exhibits=gallery.exhibits,
        explorer=explorer_data(runs.main),
        sections=[
            *gallery.main,
            *gallery.other_settings,
            Section("claims", "Each claim", [_HOW_JUDGED + stale_note(everything), *of_paper]),
            Section("controls", "Our controls", ours),
            *gallery.appendix,
            Section("missing", "What is missing", [gaps(frames, results_dir)]),
            Section("provenance", "Provenance", list(origin_tables(everything))),
        ],
    )

"""What the report says, in order."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from experiments.figures import present
from experiments.figures.exhibit import Exhibit, exhibits_of
from experiments.figures.naming import stale_note
from experiments.figures.tables import Table
from experiments.records.results import read_merged
from experiments.records.runs import Run, runs_of
from experiments.reporting.accuracy_claims import accuracy_claims, accuracy_controls
from experiments.reporting.advice import advice
from experiments.reporting.commands import rerun_commands
from experiments.reporting.document import Block, Judged, Report, Section
from experiments.reporting.explorer import explorer_data
from experiments.reporting.gaps import gaps
from experiments.reporting.origins import origin_sentence, origin_tables
from experiments.reporting.speed_claims import speed_claims, speed_controls
from experiments.reporting.table1 import table_1, table_1_claim
from experiments.reporting.verdicts import PAPER, Claim, Finding
from experiments.support.paths import config_names, folder_name
from experiments.support.words import listed

_PAPER_ORDER = ["speed", "rmse", "variance", "clustering", "heatmap"]
_OF_CELLS = ["experiment", "status", "stale", "contended", "limit_seconds", "limit_memory_gb", "threads", "machine"]
_OF_CELLS += ["source", "frozen", "dataset", "dataset_name", "dataset_options", "stand_in", "record"]
_HOW_JUDGED = (
    "A verdict rests on those of the paper's datasets that were run, and the worst decides. For the others it is "
    "untested, whatever other data shows. A difference within the seeds' standard deviation is a tie. "
    "‡ marks a timing taken while other work shared the machine."
)


def read_all(*results_dirs: Path) -> dict[str, list[Run]]:
    frames = {name: read_merged(results_dirs, name) for name in dict.fromkeys(_PAPER_ORDER + config_names("exp"))}
    return {name: runs_of(frame) if len(frame) else [] for name, frame in frames.items()}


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
        caveat = f", {deciding.judgement.caveat}" if deciding.marked_verdict != deciding.verdict else ""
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


def _of_real_data(run: Run) -> Run:
    """Or all of it, if it has none."""
    real = run.of_data(generated=False)
    return real if len(real.frame) else run


def _reported(exhibits: Sequence[Exhibit], suffix: str = "") -> list[Exhibit]:
    return [replace(exhibit, name=folder_name(exhibit.name + suffix)) for exhibit in exhibits if not exhibit.is_extra]


def _appendix(runs: list[Run]) -> Iterator[Section]:
    generated = [run.of_data(generated=True) for run in runs if run.frame["stand_in"].nunique() > 1]
    if not generated:
        return
    blocks: list[Block] = [
        "Generated data is weak evidence of accuracy, so only its time and memory are shown here. "
        "Each run's own folder has the rest.",
        Exhibit.of_table("table1_stand_ins", table_1(pd.concat(run.frame for run in generated).assign(settings=""))),
    ]
    for run in generated:
        if run.experiment != "neighbours":
            blocks += _reported(present(run.experiment, "timed_exhibits", run), "_stand_ins")
    yield Section("appendix", "Appendix: stand-ins", blocks)


def _other_settings(runs: dict[str, list[Run]]) -> Iterator[Section]:
    """Drawn apart, and not judged."""
    others = [run for found in runs.values() for run in found[1:]]
    for number, run in enumerate(others, 1):
        exhibits = _reported(exhibits_of(_of_real_data(run)), f"-{run.settings}")
        yield Section(f"settings{number}", f"Other settings of {run.experiment}: {run.settings}", list(exhibits))


def _figure_sections(main: dict[str, Run], data: pd.DataFrame) -> list[Section]:
    papers: list[Block] = [Exhibit.of_table("table1", table_1(data))]
    ours: list[Block] = []
    for run in main.values():
        for exhibit in _reported(exhibits_of(run)):
            is_ours = run.experiment not in _PAPER_ORDER or exhibit.name.endswith("classes")
            (ours if is_ours else papers).append(exhibit)
    ours.sort(key=lambda block: isinstance(block, Exhibit) and block.name.endswith("classes"))
    sections = [Section("ours", "Beyond the paper", ours), Section("figures", "The paper's figures", papers)]
    return [section for section in sections if section.blocks]


def compose(runs: dict[str, list[Run]], results_dir: str) -> Report:
    """``results_dir`` is where the commands that fill the gaps would write."""
    whole = [found[0] for found in runs.values() if found]
    main = {run.experiment: _of_real_data(run) for run in whole}
    frames = {name: main[name].frame if name in main else pd.DataFrame() for name in runs}
    timed = {name: main[name].timed if name in main else pd.DataFrame() for name in runs}
    everything = pd.concat([run.frame[_OF_CELLS] for run in whole], ignore_index=True).assign(settings="")
    data = pd.concat([run.frame[_OF_CELLS] for run in main.values()]).assign(settings="")

    sections = _figure_sections(main, data)
    drawn = {block.name for section in sections for block in section.blocks if isinstance(block, Exhibit)}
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
            *sections,
            *_other_settings(runs),
            Section("claims", "Each claim", [how, *judged]),
            Section(
                "controls", "Our controls", [_answers(controls), *_judged(controls, frames, drawn, of_paper=False)]
            ),
            *_appendix(whole),
            Section("missing", "What is missing", [gaps(frames, results_dir)]),
            Section("provenance", "Provenance", list(origin_tables(everything))),
        ],
        verdicts=Table(how, ["Claim", *_header(True)], [[c.statement, *_cells(c.deciding, True)] for c in claims]),
    )

"""What the report says, in order."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from experiments.figures import presenter
from experiments.figures.exhibit import Exhibit
from experiments.figures.style import stale_note
from experiments.figures.tables import Table
from experiments.records.results import read_experiment
from experiments.records.variants import Run, runs_of
from experiments.reporting.accuracy_claims import accuracy_claims, accuracy_controls
from experiments.reporting.document import Block, Heading
from experiments.reporting.gaps import gaps
from experiments.reporting.speed_claims import speed_claims, speed_controls
from experiments.reporting.table1 import table_1, table_1_claim
from experiments.reporting.verdicts import Claim, Finding
from experiments.support.errors import UserError
from experiments.support.paths import config_names, folder_name

_ABOUT_DATA = ["dataset", "dataset_name", "dataset_options", "stand_in", "stale", "record"]
_PAPER_ORDER = ["speed", "rmse", "variance", "clustering", "heatmap"]


def read_all(results_dir: Path) -> dict[str, list[Run]]:
    frames = {name: read_experiment(results_dir, name) for name in dict.fromkeys(_PAPER_ORDER + config_names("exp"))}
    if not any(map(len, frames.values())):
        raise UserError(
            f"There are no records in {results_dir}. Run `python -m experiments.run +exp=rmse` first, "
            "or name another folder, such as results_dir=results/published."
        )
    return {name: runs_of(frame) if len(frame) else [] for name, frame in frames.items()}


def _cells(finding: Finding, of_paper: bool) -> list[str]:
    if not of_paper:
        return [finding.dataset, finding.judgement.ours, finding.verdict]
    return [finding.dataset, finding.judgement.paper, finding.judgement.ours, finding.marked_verdict, finding.beside]


def _header(of_paper: bool) -> list[str]:
    if not of_paper:
        return ["On", "Found", "Answer"]
    return ["On", "Paper", "Run as the authors did", "Verdict", "By our reading of the text"]


def _overview(claims: list[Claim], caption: str, of_paper: bool) -> Table:
    rows = [[claim.statement, *_cells(claim.deciding, of_paper)] for claim in claims]
    return Table(caption, ["Claim", *_header(of_paper)], rows)


def _details(claim: Claim, of_paper: bool) -> list[Block]:
    rows = [_cells(finding, of_paper) for finding in claim.findings]
    table = Table(claim.rule, _header(of_paper), rows)
    return [Heading(claim.statement, 3), table if rows else f"Untested. {claim.rule}"]


def _other_settings(runs: dict[str, list[Run]]) -> Iterator[Block]:
    """Drawn apart, and not judged."""
    for name, found in runs.items():
        for run in found[1:]:
            yield Heading(f"Other settings of {name}: {run.settings}")
            for exhibit in presenter(name).exhibits(run.frame):
                yield replace(exhibit, name=folder_name(f"{exhibit.name}-{run.settings}"))


def _distinct(values: Iterable[object]) -> str:
    return "; ".join(sorted({f"{value:g}" if isinstance(value, float) else str(value) for value in values}))


def _provenance(frames: dict[str, pd.DataFrame], everything: pd.DataFrame) -> list[Block]:
    runs = [
        [
            experiment,
            ", ".join(f"{count} {status}" for status, count in frame["status"].value_counts().items()),
            *(str(frame[column].sum()) for column in ("stale", "contended")),
            *(_distinct(frame[column]) for column in ("limit_seconds", "limit_memory_gb", "threads")),
        ]
        for experiment, frame in frames.items()
        if len(frame)
    ]
    records = list(everything["record"])
    origins = [record.provenance for record in records]
    finished = sorted(record.finished[:16] for record in records)
    facts = {
        "Finished (UTC)": f"{finished[0]} to {finished[-1]}",
        "Machine": _distinct(f"{origin['cpu']}, {origin['cores']} cores, {origin['system']}" for origin in origins),
        "Commit": _distinct(origin["commit"] or "none recorded" for origin in origins),
        "Versions": _distinct(" ".join(item) for origin in origins for item in origin["versions"].items()),
        "Data checksums": _distinct(f"{r.dataset.name} {r.dataset.checksum[:12]}" for r in records),
    }
    header = ["Experiment", "Cells", "Stale", "Contended", "Limit (s)", "Limit (GB)", "Threads"]
    return [
        Table("Contended cells were timed while other work shared the machine.", header, runs),
        Table("Every record holds these for itself.", ["What", "Value"], [list(fact) for fact in facts.items()]),
    ]


def compose(runs: dict[str, list[Run]], results_dir: str) -> list[Block]:
    """Its first table is the verdicts."""
    frames = {name: found[0].frame if found else pd.DataFrame() for name, found in runs.items()}
    present = {name: frame for name, frame in frames.items() if len(frame)}
    everything = pd.concat([frame[_ABOUT_DATA] for frame in present.values()]).assign(settings="")
    claims = [*accuracy_claims(frames), *speed_claims(frames), table_1_claim(everything)]
    controls = [*accuracy_controls(frames), *speed_controls(frames)]
    caption = (
        "A verdict rests on those of the paper's datasets that were run, and the worst decides. For the others it is "
        "untested, whatever a stand-in shows. A difference within the seeds' standard deviation is a tie. "
        f"‡ marks a timing taken while other work shared the machine.{stale_note(everything)}"
    )
    return [
        'A check of "Efficient Binary Embedding of Categorical Data using BinSketch" by Verma, Pratap and Bera. '
        "Every verdict is computed from the stored records. Generated datasets only stand in for real ones.",
        Heading("The paper's claims"),
        _overview(claims, caption, of_paper=True),
        Heading("Our controls"),
        _overview(controls, "Questions that the paper does not ask. Any real data can answer them.", of_paper=False),
        Heading("Figures and tables"),
        Exhibit.of_table("table1", table_1(everything)),
        *(exhibit for name, frame in present.items() for exhibit in presenter(name).exhibits(frame)),
        *_other_settings(runs),
        Heading("Each claim on each dataset"),
        *(block for claim in claims for block in _details(claim, of_paper=True)),
        *(block for claim in controls for block in _details(claim, of_paper=False)),
        Heading("What is missing"),
        gaps(frames, results_dir),
        Heading("Provenance"),
        *_provenance(frames, everything),
    ]

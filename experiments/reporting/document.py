"""What a report is made of, and its Markdown form."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from experiments.figures.exhibit import Exhibit, FigureExhibit, TableExhibit
from experiments.figures.tables import Table, markdown_text
from experiments.reporting.advice import Advice
from experiments.reporting.verdicts import Verdict

TITLE = "Cabin and Cham: the paper, reproduced"
GROUPS = {
    Verdict.REPRODUCED: "Reproduced",
    Verdict.OTHER_SIZE: "Same direction, another size",
    Verdict.CONTRADICTED: "Contradicted",
    Verdict.UNTESTED: "Untested",
}


class Judged(NamedTuple):
    """A claim or a control, with all that a reader needs to check it."""

    anchor: str
    statement: str
    headline: str
    verdict: Verdict
    # The exhibit's name, if it was drawn.
    figure: str | None
    rule: str
    # None if nothing was run.
    findings: Table | None
    commands: list[str]


Block = Table | Exhibit | Judged | str


class Section(NamedTuple):
    anchor: str
    title: str
    blocks: list[Block]


@dataclass(frozen=True)
class Report:
    # The data, the commit and the machine.
    about: str
    claims: list[Judged]
    # The paper's datasets that were not run.
    unrun: list[str]
    advice: list[Advice]
    explorer: dict[str, Any]
    sections: list[Section]
    # For the terminal.
    verdicts: Table

    @property
    def groups(self) -> dict[str, list[Judged]]:
        return {title: [claim for claim in self.claims if claim.verdict == kind] for kind, title in GROUPS.items()}


def _anchor(name: str) -> str:
    return f'<a id="{name}"></a>\n\n'


def _block(block: Block) -> str:
    if isinstance(block, str):
        return f"{markdown_text(block)}\n"
    if isinstance(block, Table):
        return block.markdown()
    if isinstance(block, Judged):
        # Indented, since no text can end such a block early.
        commands = "".join(f"    {' '.join(command.splitlines())}\n" for command in block.commands)
        parts = [f"### {markdown_text(block.statement)}\n", f"Rule: {markdown_text(block.rule)}\n"]
        findings = block.findings.markdown() if block.findings else "Nothing that bears on it was run.\n"
        return _anchor(block.anchor) + "\n".join([*parts, findings, "To run it again:\n", commands])
    heading = f"{_anchor(block.name)}### {markdown_text(block.title)}\n\n"
    if isinstance(block, FigureExhibit):
        return f"{heading}![{markdown_text(block.title)}]({block.name}.png)\n\n{markdown_text(block.caption)}\n"
    assert isinstance(block, TableExhibit)
    return heading + block.table.markdown()


def _overview(report: Report) -> list[str]:
    lines = [f"{markdown_text(report.about)}\n"]
    for title, claims in report.groups.items():
        lines.append(f"**{title}: {len(claims)}**\n")
        for claim in claims:
            figure = f"[figure](#{claim.figure}), " if claim.figure else ""
            lines.append(f"- {markdown_text(claim.headline)} ({figure}[rule and command](#{claim.anchor}))")
        lines.append("")
    if report.unrun:
        lines.append(f"Every claim is untested on {', '.join(report.unrun)}, which were not run.\n")
    if report.advice:
        table = Table("", ["For", "Use", "Because"], [list(line[:3]) for line in report.advice])
        lines += ["## Which method when\n", table.markdown()]
    return lines


def as_markdown(report: Report) -> str:
    lines = [f"# {TITLE}\n", *_overview(report)]
    for section in report.sections:
        lines += [f"## {markdown_text(section.title)}\n", *map(_block, section.blocks)]
    return "\n".join(lines)

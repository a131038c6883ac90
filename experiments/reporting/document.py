"""What a report is made of, and its Markdown form."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from experiments.figures.exhibit import Exhibit, FigureExhibit, TableExhibit
from experiments.figures.tables import Table, markdown_text
from experiments.reporting.advice import ABOUT_ADVICE, Advice
from experiments.reporting.overview import Overview

TITLE = "Cabin and Cham: the paper, reproduced"


class Commands(NamedTuple):
    purpose: str
    lines: list[str]


class Judged(NamedTuple):
    """A claim or a control, with all that a reader needs to check it."""

    name: str
    statement: str
    # The exhibit's name, if it was drawn.
    figure: str | None
    rule: str
    blocks: list["Block"]

    @property
    def anchor(self) -> str:
        """A table may have the same name as the claim that is about it."""
        return f"claim_{self.name}"


Block = Table | Exhibit | Judged | Commands | str


class Section(NamedTuple):
    anchor: str
    title: str
    blocks: list[Block]


@dataclass(frozen=True)
class Report:
    # The data, the commit and the machine.
    about: str
    claims: list[Judged]
    # It has a row for each of the claims.
    overview: Overview
    verdicts_csv: bytes
    contradictions: Section
    advice: list[Advice]
    # Its picture ends the part for a reader with two minutes. There is none unless that experiment was run.
    search: list[Section]
    explorer: dict[str, Any]
    sections: list[Section]

    @property
    def verdicts(self) -> Table:
        """For the terminal, by the claims' short names."""
        rows = zip(self.claims, self.overview.rows, strict=True)
        lines = [[claim.name, *(entry.text for entry in entries)] for claim, entries in rows]
        return Table(self.overview.caption, self.overview.header, lines)

    @property
    def advice_table(self) -> Table:
        purposes = [
            name for name in ("test", "tuning", "other") if any(name in line.by_purpose for line in self.advice)
        ]
        rows = [[line.goal, *(line.by_purpose.get(name, "–") for name in purposes)] for line in self.advice]
        return Table(ABOUT_ADVICE, ["For", *(f"On the {name} sets" for name in purposes)], rows)


def _anchor(name: str) -> str:
    return f'<a id="{name}"></a>\n\n'


def _block(block: Block) -> str:
    if isinstance(block, str):
        return f"{markdown_text(block)}\n"
    if isinstance(block, Table):
        return block.markdown()
    if isinstance(block, Commands):
        # Indented, since no text can end such a block early.
        return f"{block.purpose}\n\n" + "".join(f"    {' '.join(line.splitlines())}\n" for line in block.lines)
    if isinstance(block, Judged):
        figure = f" [Figure](#{block.figure})" if block.figure else ""
        parts = [f"### {markdown_text(block.statement)}\n", f"Rule: {markdown_text(block.rule)}{figure}\n"]
        return _anchor(block.anchor) + "\n".join([*parts, *map(_block, block.blocks)])
    heading = f"{_anchor(block.name)}### {markdown_text(block.title)}\n\n"
    if isinstance(block, FigureExhibit):
        return f"{heading}![{markdown_text(block.title)}]({block.name}.png)\n\n{markdown_text(block.caption)}\n"
    assert isinstance(block, TableExhibit)
    return heading + block.table.markdown()


def _overview(report: Report) -> list[str]:
    header, rule, *rows = Table("", report.overview.header, report.verdicts.rows).markdown().splitlines()
    # A table's cells are plain text, so the links are put in afterwards.
    rows = [
        row.replace(markdown_text(claim.name), f"[{markdown_text(claim.statement)}](#{claim.anchor})", 1)
        for claim, row in zip(report.claims, rows, strict=True)
    ]
    return [f"{markdown_text(report.about)}\n", header, rule, *rows, f"\n{markdown_text(report.overview.caption)}\n"]


def as_markdown(report: Report) -> str:
    lines = [f"# {TITLE}\n", *_overview(report)]
    advice = [Section("advice", "Which method when", [report.advice_table])] if report.advice else []
    for section in [report.contradictions, *advice, *report.search, *report.sections]:
        lines += [f"## {markdown_text(section.title)}\n", *map(_block, section.blocks)]
    return "\n".join(lines)

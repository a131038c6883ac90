"""What a report is made of."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from experiments.figures.exhibit import Exhibit
from experiments.figures.tables import Table
from experiments.reporting.advice import ABOUT_ADVICE, Advice
from experiments.reporting.commands import REPORT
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
    summary: list[str]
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
    # These are all the figures and tables of ``search`` and ``sections``, in order.
    exhibits: list[Exhibit]

    @property
    def verdicts(self) -> Table:
        """For the terminal, by the claims' short names."""
        rows = zip(self.claims, self.overview.rows, strict=True)
        lines = [[claim.name, *(entry.text for entry in entries)] for claim, entries in rows]
        return Table(self.overview.caption, self.overview.header, lines)

    @property
    def advice_commands(self) -> Commands:
        lines = dict.fromkeys(command for line in self.advice for command in line.commands)
        return Commands("To run it again:", [*lines, REPORT])

    @property
    def advice_table(self) -> Table:
        purposes = [
            name for name in ("test", "tuning", "other") if any(name in line.by_purpose for line in self.advice)
        ]
        rows = [[line.goal, *(line.by_purpose.get(name, "–") for name in purposes)] for line in self.advice]
        return Table(ABOUT_ADVICE, ["For", *(f"On the {name} sets" for name in purposes)], rows)

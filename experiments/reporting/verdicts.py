"""A claim, what each dataset says of it, and the verdict that follows."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from omegaconf import OmegaConf

from experiments.figures.casts import is_authors
from experiments.figures.classes import PACKAGE
from experiments.figures.naming import by_dataset, dataset_label, stale_mark

PAPER: Any = OmegaConf.to_container(OmegaConf.load(Path(__file__).with_name("paper.yaml")))


class Verdict(StrEnum):
    """Of several datasets' verdicts, the first in this order decides."""

    CONTRADICTED = "contradicted"
    OTHER_SIZE = "same direction, another size"
    REPRODUCED = "reproduced"
    # For our own questions, which the paper does not ask.
    NO = "no"
    TIE = "a tie"
    YES = "yes"
    UNTESTED = "untested"


class Judgement(NamedTuple):
    paper: str
    ours: str
    verdict: Verdict
    # Why the verdict is worth less than it seems.
    caveat: str = ""


# Gets the rows of one dataset, and returns None if the claim is not about it.
Judge = Callable[[pd.DataFrame], Judgement | None]


@dataclass(frozen=True)
class Finding:
    dataset: str
    # Whether it is data that the claim is about.
    counts: bool
    judgement: Judgement
    # By our reading of the paper's text, where that is not what the authors ran.
    of_text: Judgement | None = None
    # The dataset's value in the results.
    key: str = ""

    @property
    def verdict(self) -> Verdict:
        return self.judgement.verdict if self.counts else Verdict.UNTESTED

    @property
    def marked_verdict(self) -> str:
        doubted = self.judgement.caveat and self.verdict != Verdict.UNTESTED
        return f"{self.verdict} ({self.judgement.caveat})" if doubted else self.verdict

    @property
    def beside(self) -> str:
        if self.of_text is None:
            return "–"
        return f"{self.of_text.ours}: {self.of_text.verdict}" if self.counts else self.of_text.ours


class Evidence(NamedTuple):
    """The figure that shows a claim, and the cells that it rests on."""

    figure: str
    experiment: str
    methods: Sequence[str]
    # The least and the largest.
    dims: tuple[float, float] = (1, math.inf)
    # What to run if no dataset that counts has been.
    dataset: str = "kos"


def both_readings(*methods: str) -> list[str]:
    authors = [method for method in methods if method.removesuffix(PACKAGE) in PAPER["notebooks"]]
    return [*methods, *(re.sub(f"(?={PACKAGE})|$", "_authors", method, count=1) for method in authors)]


AT_TABLE_DIM = (PAPER["table_dim"], PAPER["table_dim"])


@dataclass(frozen=True)
class Claim:
    statement: str
    rule: str
    # Shown if nothing was run.
    paper: str
    findings: list[Finding]
    evidence: Evidence
    # Of a claim that is one number, what the number is. The overview then shows ours beside the paper's.
    quantity: str = ""

    @property
    def headline(self) -> str:
        found = self.deciding
        if not self.quantity:
            return self.statement
        if not found.counts:
            return f"{self.quantity}: the paper has {found.judgement.paper}"
        return f"{self.quantity}: {found.judgement.ours}; the paper has {found.judgement.paper}"

    @property
    def deciding(self) -> Finding:
        """One failure refutes a claim."""
        nothing = Finding("–", False, Judgement(self.paper, "–", Verdict.UNTESTED))
        return min(
            self.findings, key=lambda found: (list(Verdict).index(found.verdict), not found.counts), default=nothing
        )


def counterpart(rows: pd.DataFrame) -> str | None:
    """The paper's dataset that these rows are, or are named after."""
    name = rows["dataset_name"].iloc[0].split("_")[0]
    if name == "synthetic":
        return "kos"
    return name if name in PAPER["table1"] else None


def _as_the_authors_ran(rows: pd.DataFrame) -> pd.DataFrame:
    """The authors' versions, under the names of the methods that they replace."""
    kept = rows[~rows["method"].str.fullmatch(f"({'|'.join(PAPER['notebooks'])})({PACKAGE})?")]
    return kept.assign(method=kept["method"].str.replace("_authors", ""))


def _name(rows: pd.DataFrame) -> str:
    return dataset_label(rows) + stale_mark(rows)


def findings(frame: pd.DataFrame, judge: Judge, two_readings: bool = True) -> list[Finding]:
    """Of one of the paper's claims. Other data than its own is shown, but tests nothing."""
    if frame.empty:
        return []
    found = []
    for rows in by_dataset(frame):
        is_papers = rows["dataset"].iloc[0] in PAPER["table1"]
        readings = (_as_the_authors_ran(rows), rows[~is_authors(rows)]) if two_readings else (rows, rows[:0])
        judgement, of_text = (judge(part) if len(part) else None for part in readings)
        if of_text is not None and not is_authors(rows).any():
            judgement = Judgement(of_text.paper, "cabin_authors was not run", Verdict.UNTESTED)
        if judgement is not None:
            found.append(Finding(_name(rows), is_papers, judgement, of_text, rows["dataset"].iloc[0]))
    return found


def answers(frame: pd.DataFrame, judge: Judge) -> list[Finding]:
    """To one of our own questions, which any real data can answer."""
    if frame.empty:
        return []
    judged = [(rows, judge(rows)) for rows in by_dataset(frame)]
    return [
        Finding(_name(rows), not rows["stand_in"].iloc[0], found, key=rows["dataset"].iloc[0])
        for rows, found in judged
        if found
    ]

"""A claim, what each dataset says of it, and the verdict that follows."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from omegaconf import OmegaConf

from experiments.figures.clustering import PACKAGE
from experiments.figures.panels import is_authors
from experiments.figures.style import by_dataset, dataset_label, stale_mark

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


@dataclass(frozen=True)
class Claim:
    statement: str
    rule: str
    # Shown if nothing was run.
    paper: str
    findings: list[Finding]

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
            found.append(Finding(_name(rows), is_papers, judgement, of_text))
    return found


def answers(frame: pd.DataFrame, judge: Judge) -> list[Finding]:
    """To one of our own questions, which any real data can answer."""
    if frame.empty:
        return []
    judged = [(rows, judge(rows)) for rows in by_dataset(frame)]
    return [Finding(_name(rows), not rows["stand_in"].iloc[0], found) for rows, found in judged if found]

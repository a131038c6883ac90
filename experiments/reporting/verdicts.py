"""A claim, what each dataset says of it, and the verdict that follows."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from omegaconf import OmegaConf

from experiments.figures.style import by_dataset, dataset_label, stale_mark

PAPER: Any = OmegaConf.to_container(OmegaConf.load(Path(__file__).with_name("paper.yaml")))
VERDICTS = {True: "holds", False: "does not hold", None: "not tested"}

# The paper's number, ours, and whether the claim holds; None if these records cannot tell.
Judgement = tuple[str, str, bool | None]


@dataclass(frozen=True)
class Finding:
    dataset: str
    # 0 for one of the paper's datasets, 1 for other real data, 2 for a stand-in.
    remoteness: int
    paper: str
    ours: str
    holds: bool | None

    @property
    def verdict(self) -> str:
        caveats = ("", " (not the paper's data)", " (on a stand-in only)")
        return VERDICTS[None] if self.holds is None else VERDICTS[self.holds] + caveats[self.remoteness]


@dataclass(frozen=True)
class Claim:
    statement: str
    rule: str
    # Shown if nothing was run.
    paper: str
    findings: list[Finding]

    @property
    def evidence(self) -> list[Finding]:
        """The tested findings on the data nearest to the paper's."""
        tested = [finding for finding in self.findings if finding.holds is not None]
        return [finding for finding in tested if finding.remoteness == min(other.remoteness for other in tested)]

    @property
    def deciding(self) -> Finding:
        """One failure refutes a claim."""
        untested = self.findings or [Finding("–", 0, self.paper, "–", None)]
        return min(self.evidence, key=lambda finding: bool(finding.holds), default=untested[0])


def counterpart(rows: pd.DataFrame) -> str | None:
    """The paper's dataset that these rows are, or are named after."""
    name = rows["dataset"].iloc[0].split("_")[0]
    if name == "synthetic":
        return "kos"
    return name if name in PAPER["table1"] else None


def findings(frame: pd.DataFrame, judge: Callable[[pd.DataFrame], Judgement | None]) -> list[Finding]:
    """``judge`` gets the rows of one dataset, and returns None if the claim is not about it."""
    if frame.empty:
        return []
    found = []
    for rows in by_dataset(frame):
        if judgement := judge(rows):
            remoteness = 2 if rows["stand_in"].iloc[0] else int(rows["dataset"].iloc[0] not in PAPER["table1"])
            name = dataset_label(rows) + stale_mark(rows)
            found.append(Finding(name, remoteness, *judgement))
    return found

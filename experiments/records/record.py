"""What is stored of one cell. docs/formats.md describes the file."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from experiments.datasets.settings import DatasetInfo
from experiments.planning.cells import Cell
from experiments.planning.methods import Traits
from experiments.records.fingerprint import digest
from experiments.support.limits import Limits

RECORD_VERSION = 1
_STATUSES = ("ok", "oom", "dns", "skipped", "error")


class NewerRecord(Exception):
    """It was written by a later release."""


@dataclass(frozen=True, kw_only=True)
class Record:
    format_version: int = RECORD_VERSION
    cell: Cell
    code: str
    dataset: DatasetInfo
    traits: Traits
    status: str
    reason: str = ""
    provisional: bool = False
    passed_over_after: str | None = None
    traceback: str | None = None
    measures: dict[str, Any] = field(default_factory=dict)
    cell_seconds: float | None = None
    peak_memory_mb: float | None = None
    contended: bool = False
    limits: Limits
    threads: int
    profile: str
    provenance: dict[str, Any]
    finished: str
    arrays: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.status not in _STATUSES or not all(isinstance(part, dict) for part in (self.measures, self.arrays)):
            raise ValueError("not a record")

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "Record":
        if int(stored["format_version"]) > RECORD_VERSION:
            raise NewerRecord(f"a version {stored['format_version']} record")
        parts = {
            "cell": Cell.of(stored["cell"]),
            "dataset": DatasetInfo.of(stored["dataset"]),
            "traits": Traits(**stored["traits"]),
            "limits": Limits(**stored["limits"]),
        }
        return cls(**{**stored, **parts})

    def stored(self) -> dict[str, Any]:
        return {
            **vars(self),
            "cell": self.cell.stored(),
            "dataset": self.dataset.stored(),
            "traits": asdict(self.traits),
            "limits": asdict(self.limits),
        }

    def as_line(self) -> bytes:
        return json.dumps(self.stored(), separators=(",", ":")).encode() + b"\n"

    @property
    def key(self) -> str:
        """The key that its cell had when it was made."""
        return digest([self.cell.stored(), self.code])

"""What is stored of one cell. docs/formats.md describes the file."""

from dataclasses import asdict, dataclass, field
from typing import Any

from experiments.datasets.settings import DatasetInfo
from experiments.planning.cells import Cell
from experiments.planning.methods import Traits
from experiments.support.limits import Limits

RECORD_VERSION = 1
_STATUSES = ("ok", "oom", "dns", "skipped", "error")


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

"""What is stored of one cell. docs/formats.md describes the file."""

import base64
import json
import lzma
import zlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from experiments.datasets.settings import DatasetInfo
from experiments.planning.cells import Cell
from experiments.planning.methods import Traits
from experiments.planning.metrics import Metric
from experiments.planning.settings import Limits
from experiments.support.fingerprint import digest

RECORD_VERSION = 2
_STATUSES = ("ok", "oom", "dns", "skipped", "error")
PACK_SUFFIX = ".jsonl.xz"
# What reading a damaged pack may raise. A failing disk is not damage to the file.
DAMAGE = (EOFError, lzma.LZMAError, ValueError, KeyError, TypeError, AttributeError)


class NewerRecord(Exception):
    """It was written by a later release."""


@dataclass(frozen=True, kw_only=True)
class Record:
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
    # The user's own among the measures, by their columns.
    metrics: dict[str, Metric] = field(default_factory=dict)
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
            "metrics": {name: Metric(**metric) for name, metric in stored.get("metrics", {}).items()},
        }
        return cls(**{key: value for key, value in (stored | parts).items() if key != "format_version"})

    @property
    def format_version(self) -> int:
        """It is the earliest that can hold the record."""
        return 2 if self.metrics or self.traits.colour else 1

    def stored(self) -> dict[str, Any]:
        stored = {
            "format_version": self.format_version,
            **vars(self),
            "cell": self.cell.stored(),
            "dataset": self.dataset.stored(),
            "traits": asdict(self.traits),
            "limits": asdict(self.limits),
            "metrics": {name: metric._asdict() for name, metric in self.metrics.items()},
        }
        if self.format_version == 1:
            del stored["metrics"], stored["traits"]["colour"]
        return stored

    def as_line(self) -> bytes:
        return json.dumps(self.stored(), separators=(",", ":")).encode() + b"\n"

    @property
    def key(self) -> str:
        """The key that its cell had when it was made."""
        return digest([self.cell.stored(), self.code])


def encode_array(array: np.ndarray) -> dict[str, Any]:
    """Inside the JSON, so that a record is a single file."""
    text = base64.b64encode(zlib.compress(np.ascontiguousarray(array).tobytes(), 9)).decode()
    return {"dtype": array.dtype.str, "shape": list(array.shape), "zlib_base64": text}


def decode_array(stored: dict[str, Any]) -> np.ndarray:
    raw = zlib.decompress(base64.b64decode(stored["zlib_base64"]))
    return np.frombuffer(raw, stored["dtype"]).reshape(stored["shape"])


def packed(records: Iterable[Record], effort: int = lzma.PRESET_DEFAULT) -> bytes:
    """Many records in one file, compressed, a record on each line."""
    return lzma.compress(b"".join(record.as_line() for record in records), preset=effort)


def read_pack(path: Path) -> list[Record]:
    with lzma.open(path) as lines:
        return [Record.of(json.loads(line)) for line in lines]

"""What the latest run in a folder of results said of each method and metric. docs/formats.md describes the file.

Labels and colours are kept here so that a change reaches every record without running it again. So are the digests of
a notebook's classes and functions, which no other process could work out.
"""

import json
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from filelock import FileLock

from experiments.planning.methods import method_traits
from experiments.planning.metrics import Metric
from experiments.planning.settings import MethodSettings
from experiments.records.record import Record
from experiments.support.files import write_bytes
from experiments.support.targets import code_of, is_of_caller

_FILE = "definitions.json"
_VERSION = 1


def _key(method: MethodSettings) -> str:
    return f"{method.name} {method.target}"


@dataclass(frozen=True)
class Definitions:
    methods: dict[str, dict[str, Any]] = field(default_factory=dict)
    metrics: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, results_dir: Path) -> "Definitions":
        """Without the file, each record is taken at its word."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads((results_dir / _FILE).read_bytes())
            return cls({key: dict(entry) for key, entry in stored["methods"].items()}, dict(stored["metrics"]))
        return cls()

    def is_current(self, metric: Metric) -> bool:
        if is_of_caller(metric.function):
            return self.metrics.get(metric.function, metric.code) == metric.code
        return code_of(metric.function) == metric.code

    def has_changed(self, method: MethodSettings) -> bool:
        definition = method.given.get("definition")
        return self.methods.get(_key(method), {}).get("definition", definition) != definition

    def relabelled(self, record: Record) -> Record:
        entry = self.methods.get(_key(record.cell.method), {})
        look = {key: entry[key] for key in ("label", "colour") if key in entry}
        return replace(record, traits=replace(record.traits, **look))


def note_definitions(results_dir: Path, methods: list[MethodSettings], metrics: dict[str, Metric]) -> None:
    with FileLock(results_dir / f".{_FILE}.lock"):
        known = Definitions.of(results_dir)
        for method in methods:
            traits = method_traits(method)
            entry = {"label": traits.label, "colour": traits.colour, "definition": method.given.get("definition")}
            known.methods[_key(method)] = entry
        known.metrics.update(metric for metric in metrics.values() if is_of_caller(metric.function))
        write_bytes(results_dir / _FILE, json.dumps({"format_version": _VERSION, **vars(known)}, indent=1).encode())

"""Run stored cells again, and compare what today's code gives."""

import itertools
import math
import random
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from experiments.datasets.prepare import Prepared, prepare
from experiments.planning.cells import Cell
from experiments.planning.plans import FULL_DATA
from experiments.planning.settings import IDEAL
from experiments.records.record import Record
from experiments.running.supervisor import Supervisor
from experiments.support.messages import UserError

# Sums of floats depend a little on their order.
TOLERANCE = 1e-4


def lasting_measures(measures: dict[str, Any]) -> dict[str, Any]:
    """Those that do not depend on the machine's speed."""
    return {name: value for name, value in measures.items() if "seconds" not in name and name != "timed_runs"}


def _is_same(stored: Any, found: Any) -> bool:
    if isinstance(stored, float) and isinstance(found, float):
        both_unknown = math.isnan(stored) and math.isnan(found)
        return both_unknown or math.isclose(stored, found, rel_tol=TOLERANCE, abs_tol=TOLERANCE**2)
    return bool(stored == found)


def _in_turns(records: list[Record], group_of: Callable[[Record], object]) -> list[Record]:
    """One of each group, then a second of each, and so on."""
    groups = defaultdict(list)
    for record in records:
        groups[group_of(record)].append(record)
    return [record for turn in itertools.zip_longest(*groups.values()) for record in turn if record]


def spread_sample(records: list[Record], size: int, seed: int) -> list[Record]:
    """Experiments take turns, and so do their methods, so that those with the most cells do not fill it."""
    shuffled = random.Random(seed).sample(records, len(records))
    by_method = _in_turns(shuffled, lambda record: (record.cell.experiment, record.cell.method.name))
    return _in_turns(by_method, lambda record: record.cell.experiment)[:size]


class Replay:
    def __init__(self, data_dir: Path, cache: Path, supervisor: Supervisor) -> None:
        self._data_dir = data_dir
        self._cache = cache
        self._supervisor = supervisor
        self._prepared: dict[str, Prepared | UserError] = {}

    def data_of(self, record: Record) -> Prepared:
        """Raises ``UserError`` if it cannot be had."""
        checksum = record.dataset.checksum
        if checksum not in self._prepared:
            try:
                self._prepared[checksum] = prepare(record.dataset.config, self._data_dir, self._cache)
            except UserError as error:
                self._prepared[checksum] = error
        if isinstance(found := self._prepared[checksum], UserError):
            raise found
        return found

    def _run(self, cell: Cell, record: Record, reference: dict[str, Any]) -> dict[str, Any]:
        return self._supervisor.run(cell, self.data_of(record).parsed, reference, record.limits, record.threads, {})

    def differences(self, record: Record) -> list[str]:
        """Raises ``UserError`` if its data or its method cannot be had."""
        if self.data_of(record).info.checksum != record.dataset.checksum:
            return ["the data is read as other rows than it was"]
        cell = record.cell
        reference = {}
        if cell.builds_on:
            reference = self._run(replace(cell, method=FULL_DATA, dim=0, builds_on=None), record, {}).get("arrays", {})
        result = self._run(cell, record, reference)
        if result.get("reason", "").startswith("ModuleNotFoundError") or result.get("provisional"):
            raise UserError(
                f"{cell.method.name} cannot run here ({result['reason']}). Install it, or go to its folder."
            )
        if result["status"] != "ok":
            return [f"it now ends in {result['status']} ({result['reason']})"]
        found = result["measures"]
        return [
            f"{name} was {value} and is {found.get(name, 'not given')}"
            for name, value in lasting_measures(record.measures).items()
            if name.removesuffix(IDEAL) not in record.metrics and not _is_same(value, found.get(name))
        ]

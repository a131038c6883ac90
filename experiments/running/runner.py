"""Bring each cell of a request up to date: reuse its record, pass it over, or run it."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from experiments.datasets.prepare import Prepared
from experiments.planning.cells import Cell
from experiments.planning.experiment import experiment_named
from experiments.planning.methods import method_traits
from experiments.planning.metrics import Metric
from experiments.planning.request import Request
from experiments.planning.settings import IDEAL, Limits
from experiments.records.definitions import Definitions
from experiments.records.provenance import OtherLoad, provenance
from experiments.records.record import Record
from experiments.records.store import Store
from experiments.running.resources import Share
from experiments.running.supervisor import Supervisor

# Other programs that keep this many cores busy disturb a timing.
_CONTENDING_CORES = 0.5


def still_holds(record: Record, limits: Limits) -> bool:
    """Whether running the cell again under these limits could teach nothing new."""
    if record.status == "oom":
        return limits.memory_gb <= record.limits.memory_gb
    if record.status == "dns":
        return limits.seconds <= record.limits.seconds
    return record.status != "error" and not record.provisional


def _earlier_scores(record: Record, metrics: dict[str, Metric]) -> dict[str, Any]:
    return {name: value for name, value in record.measures.items() if name.removesuffix(IDEAL) in metrics}


class Runner:
    def __init__(self, request: Request, dataset: Prepared, share: Share, store: Store, supervisor: Supervisor) -> None:
        self._request = request
        self._dataset = dataset
        self._share = share
        self._store = store
        self._supervisor = supervisor
        self._definitions = Definitions.of(request.results_dir)
        self._experiment = experiment_named(request.experiment)
        self._failures = [record for record in store.records().values() if record.status in ("oom", "dns")]
        if request.force:
            self._failures = []
        # Of the cells on the full data, which others build on.
        self._references: dict[str, Record] = {}
        # Why a deterministic method gave up at a size. It may have found that out only after all its work.
        self._refusals: dict[tuple[str, int], str] = {}
        self._other_load = OtherLoad()

    def record_of(self, cell: Cell) -> tuple[Record, bool]:
        """The cell's record, and whether it was already stored."""
        record = self._stored(cell)
        reused = True
        if not (record and self._is_enough(record)):
            with self._store.claim(cell):
                record, reused = self._renewed(cell)
        if not reused and record.status in ("oom", "dns"):
            self._failures.append(record)
        is_certain = record.traits.deterministic and not (record.traits.supervised or record.provisional)
        if record.status == "skipped" and is_certain:
            self._refusals[cell.method.name, cell.dim] = record.reason
        if cell.dim == 0:
            self._references[cell.key] = record
        return record, reused

    def _stored(self, cell: Cell) -> Record | None:
        return None if self._request.force else self._store.load(cell)

    def _is_enough(self, record: Record) -> bool:
        if not still_holds(record, self._share.limits):
            return False
        return record.status != "ok" or record.metrics == self._metrics(record.cell, record)

    def _metrics(self, cell: Cell, stored: Record | None) -> dict[str, Metric]:
        """Give those that were asked for, and those of an earlier run that still hold."""
        earlier = stored.metrics if stored else {}
        kept = {name: metric for name, metric in earlier.items() if self._definitions.is_current(metric)}
        return kept | self._request.metrics if cell.method.target else {}

    def _renewed(self, cell: Cell) -> tuple[Record, bool]:
        # Another job may have run it meanwhile.
        stored = self._stored(cell)
        if stored and self._is_enough(stored):
            return stored, True
        record = self._record(cell, self._result(cell))
        if stored and stored.status == "ok":
            if record.status != "ok":
                # A metric that fails must not cost what was measured before.
                return record, False
            record = replace(record, measures=_earlier_scores(stored, self._metrics(cell, stored)) | record.measures)
        if record.status == "ok":
            record = replace(record, metrics=self._metrics(cell, stored))
        is_same_skip = stored and record.status == "skipped" and stored.reason == record.reason
        if not is_same_skip:
            self._store.save(cell, record)
        return record, False

    def _result(self, cell: Cell) -> dict[str, Any]:
        if reason := self._refusals.get((cell.method.name, cell.dim)):
            return {"status": "skipped", "reason": reason}
        if failure := self._earlier_failure(cell):
            status = failure.status
            dim = failure.cell.dim
            k = failure.cell.k
            reason = f"passed over after {status} at dim {dim}" + (f", k {k}" if k else "")
            return {"status": "skipped", "reason": reason, "provisional": True, "passed_over_after": status}
        arrays = {}
        if cell.builds_on:
            record = self._references.get(cell.builds_on)
            if not record or record.status != "ok":
                reason = f"it needs the full-data cell, which is {record.status if record else 'missing'}"
                return {"status": "skipped", "reason": reason, "provisional": True}
            arrays = record.arrays
        metrics = {name: metric.function for name, metric in self._request.metrics.items() if cell.method.target}
        result = self._supervisor.run(
            cell, self._dataset.parsed, arrays, self._share.limits, self._share.threads, metrics
        )
        return {**result, "contended": self._share.jobs > 1 or self._other_load.cores() > _CONTENDING_CORES}

    def _earlier_failure(self, cell: Cell) -> Record | None:
        """One at a smaller size, or with another seed."""
        if not self._request.pass_over:
            return None
        least_dim = cell.dim if cell.dim == self._experiment.always_tried_dim else 0
        for record in self._failures:
            failed = record.cell
            alike = replace(failed, dim=cell.dim, seed=cell.seed, k=cell.k, builds_on=cell.builds_on) == cell
            no_larger = least_dim <= failed.dim <= cell.dim and (failed.k or 0) <= (cell.k or 0)
            if alike and no_larger and record.code == cell.code and still_holds(record, self._share.limits):
                return record
        return None

    def _record(self, cell: Cell, result: dict[str, Any]) -> Record:
        return Record(
            cell=cell,
            code=cell.code,
            dataset=self._dataset.info,
            traits=method_traits(cell.method),
            limits=self._share.limits,
            threads=self._share.threads,
            profile=self._request.profile,
            provenance=provenance(),
            finished=datetime.now(UTC).isoformat(timespec="milliseconds"),
            **result,
        )

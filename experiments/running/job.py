"""One Hydra job: one experiment on one dataset. It may run in another process, or on another machine."""

import atexit
import contextlib
import functools
import json
import os
import secrets
import time
import traceback
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig

from cabin.support.progress import progress, show_progress
from experiments.datasets.prepare import prepare
from experiments.planning.plans import plan
from experiments.planning.request import Request, parse_request
from experiments.records.definitions import note_definitions
from experiments.records.results import write_results_csv
from experiments.records.store import Store
from experiments.running.budget import SeedBudget
from experiments.running.resources import Share, share_out
from experiments.running.runner import Runner
from experiments.running.supervisor import Supervisor
from experiments.support.files import write_bytes
from experiments.support.fingerprint import digest
from experiments.support.messages import UserError, err, listed
from experiments.support.paths import CONF, make_importable, require_writable

# Set by the launching process to the number of jobs that share this machine.
PARALLEL_JOBS = "CABIN_PARALLEL_JOBS"
SUMMARY_SUFFIX = ".summary.json"
_SECONDS_BETWEEN_LOG_LINES = 10
# A long table is slow to write, so between two writes the cells get this many times as long as the last one took.
_WORK_BETWEEN_TABLES = 30


@dataclass
class JobSummary:
    folder: str | None = None
    # The digest of the experiment's settings.
    settings: str | None = None
    methods: list[str] = field(default_factory=list)
    metrics: list[str] = field(default_factory=list)
    statuses: dict[str, int] = field(default_factory=Counter)
    reused: int = 0
    errors: list[str] = field(default_factory=list)
    # Why the job as a whole could not finish.
    problem: str | None = None


@functools.cache
def _supervisor() -> Supervisor:
    """One for the process, so that successive jobs share a worker."""
    supervisor = Supervisor()
    atexit.register(supervisor.close)
    return supervisor


def _tidy(store: Store) -> float:
    """Returns when that is next due."""
    started = time.monotonic()
    store.pack()
    write_results_csv(store)
    return started + max(_SECONDS_BETWEEN_LOG_LINES, _WORK_BETWEEN_TABLES * (time.monotonic() - started))


def run_cells(request: Request, share: Share, summary: JobSummary) -> None:
    dataset = prepare(request.dataset, request.data_dir, request.cache_dir, request.force)
    cells = plan(request, dataset.info.checksum, dataset.n_classes)
    store = Store(request.results_dir / request.experiment / dataset.info.name, request.cache_dir)
    store.open(dataset.origin, dataset.info.checksum)
    note_definitions(request.results_dir, request.methods, request.metrics)
    summary.methods = [method.name for method in request.methods]
    summary.metrics = list(request.metrics)
    summary.folder = str(store.folder)
    title = f"{request.experiment} on {dataset.info.name}"
    summary.settings = digest(request.settings.given)
    if share.limits.memory_gb < request.limits.memory_gb:
        err.print(f"{title}: cells get {share.limits.memory_gb:g} GB, this job's share of the memory.")
    runner = Runner(request, dataset, share, store, _supervisor())
    logged = time.monotonic()
    budget = SeedBudget(cells, request.seconds_for_seeds)
    next_table = logged + _SECONDS_BETWEEN_LOG_LINES
    # In a log, or beside other jobs, a line now and then says more than a bar would.
    has_bar = share.jobs == 1 and err.is_terminal
    with show_progress(has_bar), progress(title) as update:
        for done, cell in enumerate(cells):
            update(done / len(cells))
            if not budget.allows(cell):
                continue
            record, reused = runner.record_of(cell)
            budget.note(record)
            summary.statuses[record.status] += 1
            summary.reused += reused
            outcome = f"{cell}: {record.status}" + (f" ({record.reason})" if record.reason else "")
            if record.status == "error":
                summary.errors.append(f"{title}, {outcome}")
            due = time.monotonic() - logged > _SECONDS_BETWEEN_LOG_LINES
            if (due and not has_bar) or (not reused and record.status in ("oom", "dns", "error")):
                err.print(f"[{done + 1}/{len(cells)}] {title}, {outcome}")
                logged = time.monotonic()
            if time.monotonic() > next_table:
                # Kept fresh as it goes, so that even a sweep that is killed leaves a table.
                next_table = _tidy(store)
    _tidy(store)
    if budget.short:
        err.print(
            f"{title}: at some sizes {listed(budget.short)} got fewer seeds than planned, since all would take over "
            f"{request.seconds_for_seeds:g} s. To run them all, say seeds={len(request.seeds)}."
        )


def _exit_with_failure() -> None:
    """Hydra hands submitit a failure as a result, so Slurm would call the job completed. That is saved by now."""
    _supervisor().close()
    err.print("This job failed, so it exits with 1.")
    os._exit(1)


def run_job(config: DictConfig) -> JobSummary:
    """Never raises, so that one job's failure does not end the sweep."""
    hydra: Any = HydraConfig.get()
    summary = JobSummary()
    try:
        # Paths and the user's own modules are meant from where the command was given, whatever hydra.job.chdir says.
        with contextlib.chdir(hydra.runtime.cwd):
            make_importable(Path.cwd())
            folders = [Path(source.path) for source in hydra.runtime.config_sources if source.schema == "file"]
            request = parse_request(config, [folder for folder in folders if folder != CONF])
            require_writable(request.results_dir)
            jobs = int(os.environ.get(PARALLEL_JOBS, 1))
            slurm = "SLURM_JOB_ID" in os.environ
            run_cells(request, share_out(request.limits, request.threads, jobs, slurm), summary)
    except (UserError, OSError, MemoryError) as error:
        summary.problem = str(error) or "Out of memory while preparing the data."
    except Exception:
        summary.problem = traceback.format_exc()
    if hydra.mode == RunMode.MULTIRUN:
        if summary.problem:
            err.print(summary.problem)
        # The launchers hand no return values back, so the summary goes by file.
        content = json.dumps(vars(summary)).encode()
        try:
            write_bytes(Path(hydra.runtime.output_dir, secrets.token_hex(8) + SUMMARY_SUFFIX), content)
        except OSError as error:
            err.print(str(error))
        if (summary.problem or summary.errors) and "submitit" in hydra.launcher._target_:
            atexit.register(_exit_with_failure)
    return summary

"""Share a machine's threads and memory among the jobs that run on it at once."""

import math
import os
from dataclasses import dataclass, replace

import psutil

from cabin.support.control_groups import core_quotas, memory_limits
from experiments.planning.settings import Limits
from experiments.running.supervisor import GB

# The rest is left to the system and to the sweep itself.
_USABLE_MEMORY = 0.9


@dataclass(frozen=True)
class Share:
    limits: Limits
    threads: int
    jobs: int


def usable_cores() -> int:
    """A quota is rounded down, since threads that outrun it are all stopped for a while."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, int(min([cores, *core_quotas()])))


def _slurm_memory_gb(cores: int) -> float:
    """Slurm counts in MB, and 0 means the whole node."""
    per_node, per_core = (int(os.environ.get(f"SLURM_MEM_PER_{unit}") or 0) for unit in ("NODE", "CPU"))
    return (per_node or per_core * cores or math.inf) / 1024


def share_out(limits: Limits, threads: int | None, jobs: int, slurm: bool = False) -> Share:
    cores = usable_cores()
    memory_gb = min([psutil.virtual_memory().total, *(limit for limit, _ in memory_limits())]) / GB
    if slurm:
        granted = int(os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE") or cores)
        cores = min(cores, granted)
        memory_gb = min(memory_gb, _slurm_memory_gb(granted))
    memory_gb = min(limits.memory_gb, round(_USABLE_MEMORY * memory_gb / jobs, 2))
    return Share(replace(limits, memory_gb=memory_gb), threads or max(1, cores // jobs), jobs)

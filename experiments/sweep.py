"""The launching side of a multirun: how many jobs there are, how many run at once, and how they ended."""

import json
import math
import os
import subprocess
from pathlib import Path
from typing import Any, ClassVar

import joblib
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.experimental.callback import Callback
from omegaconf import DictConfig

from experiments.running.job import PARALLEL_JOBS, SUMMARY_SUFFIX, JobSummary
from experiments.support.guardian import guard
from experiments.support.messages import counted


def count_jobs(config: DictConfig) -> int:
    """The sweeper's own parameters count too, unless the command line gives the same key."""
    parameters = config.hydra.sweeper.get("params") or {}
    lines = [*(f"{key}={value}" for key, value in parameters.items()), *config.hydra.overrides.task]
    parser = OverridesParser.create(GlobalHydra.instance().config_loader())
    overrides = {override.get_key_element(): override for override in parser.parse_overrides(lines)}
    swept = [override for override in overrides.values() if override.is_discrete_sweep()]
    return math.prod(len(list(override.sweep_string_iterator())) for override in swept)


class Sweep(Callback):
    """Hydra makes the instance, so what ``run`` needs afterwards is kept on the class."""

    folder: ClassVar[Path | None] = None
    n_jobs: ClassVar[int] = 0
    # A fixed folder may hold the summaries of earlier sweeps.
    earlier: ClassVar[set[Path]] = set()
    guardian: ClassVar[subprocess.Popen[bytes] | None] = None

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        Sweep.n_jobs = count_jobs(config)
        Sweep.folder = Path(config.hydra.sweep.dir).absolute()
        Sweep.earlier = set(Sweep.folder.rglob(f"*{SUMMARY_SUFFIX}"))
        launcher = config.hydra.launcher
        if launcher._target_.endswith("JoblibLauncher"):
            at_once = launcher.n_jobs if launcher.n_jobs > 0 else joblib.cpu_count() + 1 + launcher.n_jobs
        elif launcher._target_.endswith("LocalLauncher"):
            at_once = Sweep.n_jobs
        else:
            return
        os.environ[PARALLEL_JOBS] = str(max(1, min(at_once, Sweep.n_jobs)))
        # These launchers' own processes would live on if this one were killed.
        Sweep.guardian = guard(os.getpid())
        assert Sweep.guardian.stdin
        # Never closed, so that the guardian waits for the very end of this process, not for Python's clean-up.
        os.dup(Sweep.guardian.stdin.fileno())

    @classmethod
    def summaries(cls) -> list[JobSummary]:
        if cls.folder is None:
            return []
        paths = sorted(set(cls.folder.rglob(f"*{SUMMARY_SUFFIX}")) - cls.earlier)
        found = [JobSummary(**json.loads(path.read_bytes())) for path in paths]
        if lost := max(0, cls.n_jobs - len(found)):
            found.append(
                JobSummary(problem=f"{lost} of {counted(cls.n_jobs, 'job')} did not finish. Run again to resume.")
            )
        return found

"""Run an experiment: ``python -m experiments.run +exp=rmse dataset=kos``."""

import signal
import sys
from contextlib import suppress

import hydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import DictConfig

from experiments.planning.request import GROUP_NOUNS, missing_experiment, require_choice, valid_dim
from experiments.support.console import err
from experiments.support.errors import UserError
from experiments.support.paths import CONF

_ADDS_CONFIGS = ("--config-dir", "-cd", "--config-path", "-cp", "--config-name", "-cn", "hydra.searchpath")


def check_arguments(arguments: list[str]) -> None:
    """Catch the common slips before any job starts, in fewer words than Hydra would use."""
    if any(argument.startswith(_ADDS_CONFIGS) for argument in arguments):
        return
    overrides = []
    for argument in arguments:
        # Whatever does not parse is a flag, or Hydra's to report.
        with suppress(HydraException):
            overrides += OverridesParser.create().parse_overrides([argument])
    for override in overrides:
        key = override.key_or_group
        values = override.sweep_iterator() if override.is_discrete_sweep() else [override.value()]
        for value in values:
            if key in GROUP_NOUNS and value is not None:
                require_choice(key, str(value))
            elif key == "dim" and value is not None and not isinstance(value, list) and "$" not in str(value):
                valid_dim(value)
    only_runs = all(argument in ("-m", "--multirun") or not argument.startswith("-") for argument in arguments)
    if only_runs and not any(o.key_or_group == "exp" and (o.is_add() or o.is_force_add()) for o in overrides):
        raise missing_experiment()


def _launch() -> int:
    # Imported late, so that a slip is reported without waiting for the scientific libraries.
    from experiments.running.job import JobSummary, run_job
    from experiments.running.summary import conclude
    from experiments.sweep import Sweep

    summaries: list[JobSummary] = []

    @hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")
    def task(config: DictConfig) -> None:
        summaries.append(run_job(config))

    try:
        task()
    except SystemExit as stop:
        # A launcher gives up if one of its processes dies. The jobs that finished still get their tables.
        if not (stop.code and Sweep.folder and Sweep.folder.exists()):
            raise
        return conclude(Sweep.summaries(), merge=True) or 1
    return conclude(Sweep.summaries() or summaries, merge=Sweep.folder is not None)


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        check_arguments(sys.argv[1:])
        return _launch()
    except (UserError, OSError) as error:
        err.print(str(error))
        return 2
    except KeyboardInterrupt:
        err.print("Interrupted. Finished cells are stored: run the same command again to resume.")
        return 130


if __name__ == "__main__":
    sys.exit(main())

"""Run an experiment: ``python -m experiments.run +exp=rmse dataset=kos``."""

import signal
import sys
from pathlib import Path

import hydra
from omegaconf import DictConfig

from experiments.planning.arguments import check_arguments, help_as_text, take_config_folders, with_flags_last
from experiments.planning.help import help_text
from experiments.planning.quoting import quoted_for_hydra
from experiments.support.collector import collect_seldom
from experiments.support.messages import UserError, err, out
from experiments.support.paths import CONF, make_importable, require_writable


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
        with help_as_text():
            task()
    except SystemExit as stop:
        # A launcher gives up if one of its processes dies. The jobs that finished still get their tables.
        if not (stop.code and Sweep.folder and Sweep.folder.exists()):
            raise
        return conclude(Sweep.summaries(), merge=True) or 1
    return conclude(Sweep.summaries() or summaries, merge=Sweep.folder is not None)


def main() -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    collect_seldom()
    make_importable(Path.cwd())
    sys.argv[1:] = quoted_for_hydra(with_flags_last(sys.argv[1:]))
    try:
        if {"-h", "--help"} & set(sys.argv):
            out.print(help_text(take_config_folders(sys.argv[1:])[0]))
            return 0
        if results := check_arguments(sys.argv[1:]):
            require_writable(Path(results).expanduser())
        return _launch()
    except (UserError, OSError) as error:
        err.print(str(error))
        return 2
    except KeyboardInterrupt:
        err.print("Interrupted. Finished cells are stored: run the same command again to resume.")
        return 130


if __name__ == "__main__":
    sys.exit(main())

"""Run only what the verdicts on the paper's claims rest on, and then judge them. Run it again to resume.

python -m experiments.verdicts [datasets=kos,nips] [results_dir=results/verdicts] [data_dir=FOLDER] [KEY=VALUE ...]

By default it takes those of the paper's six datasets that are in data_dir or, if there is none, KOS and NIPS. A
dataset that you name is downloaded if need be. It says how long it will take before it starts.

Further settings go to every run. first_seed=1000 gives other seeds than the published ones. limits.seconds=1800 waits
longer for the slow baselines.
"""

import sys

from experiments.support.settings import data_folder, items_of, run_command

_KEYS = {"datasets": "A,B", "results_dir": "FOLDER", "data_dir": "FOLDER"}


def _verdicts(given: list[str], datasets: str = "", results_dir: str = "results/verdicts", data_dir: str = "") -> int:
    # Imported late, so that the help does not wait for the scientific libraries.
    from experiments.reporting.plan import papers_datasets, verdict_steps
    from experiments.running.steps import run_and_report, with_overrides

    folder = data_folder(data_dir)
    names = papers_datasets(items_of(datasets), folder, given)
    steps = (with_overrides(step, [f"dataset={name}", *given]) for name in names for step in verdict_steps(name))
    return run_and_report(steps, folder, results_dir)


def main() -> int:
    return run_command(_verdicts, _KEYS, __doc__, runs=True)


if __name__ == "__main__":
    sys.exit(main())

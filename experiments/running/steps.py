"""Run several experiments one after another in this process, which spares each the imports and its own figures."""

import shlex
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from hydra.errors import HydraException

from cabin.support.progress import duration
from experiments.datasets.download import local_file
from experiments.datasets.settings import Download, built_in
from experiments.planning.quoting import quoted_for_hydra
from experiments.planning.request import Request, request_for
from experiments.running.forecast import forecast
from experiments.running.job import JobSummary, run_cells
from experiments.running.resources import share_out
from experiments.support.messages import UserError, counted, err, out
from experiments.support.paths import require_writable


def file_at_hand(dataset: str, data_dir: Path) -> Path | None:
    config = built_in(dataset)
    return local_file(config, data_dir) if isinstance(config, Download) else None


def with_overrides(step: str, given: Sequence[str]) -> tuple[str, ...]:
    """The arguments of a run. Those that are given replace the step's own."""
    return tuple({word.partition("=")[0]: word for word in [*step.split(), *given]}.values())


def _request(words: Sequence[str]) -> Request:
    try:
        return request_for(*quoted_for_hydra(list(words)))
    except HydraException as error:
        raise UserError(str(error).splitlines()[0]) from None


def _say_how_long(requests: Iterable[Request]) -> None:
    seen: set[str] = set()
    forecasts = [forecast(request, seen) for request in requests]
    if n_missing := sum(count for count, _ in forecasts):
        out.print(
            f"Still to run: {counted(n_missing, 'cell')}. Judging by the published run on two cores, that takes about "
            f"{duration(sum(seconds for _, seconds in forecasts))}. You may stop it, and resume with the same command."
        )
    else:
        out.print("Every cell is stored already.")


def run_steps(steps: Iterable[Sequence[str]], data_dir: Path, results_dir: str) -> list[str]:
    """A step that fails does not stop the others. It returns the errors."""
    folders = [f"data_dir={data_dir}", f"results_dir={results_dir}"]
    # All are checked first, so that a slip does not show only after an hour.
    requests = {tuple(words): _request([*words, *folders]) for words in steps}
    require_writable(Path(results_dir).expanduser())
    _say_how_long(requests.values())
    errors = []
    for number, (words, request) in enumerate(requests.items(), 1):
        out.print(f"Step {number} of {len(requests)}: python -m experiments.run {shlex.join(words)}")
        summary = JobSummary()
        try:
            run_cells(request, share_out(request.limits, request.threads, 1, False), summary)
        except UserError as error:
            summary.errors.append(str(error))
        errors += summary.errors
    if errors:
        err.print("\n".join(["These failed, and are tried again next time:", *dict.fromkeys(errors)]))
    return errors


def run_and_report(steps: Iterable[Sequence[str]], data_dir: Path, results_dir: str) -> int:
    """It returns the exit code."""
    errors = run_steps(steps, data_dir, results_dir)
    report = subprocess.run([sys.executable, "-m", "experiments.report", f"results_dir={results_dir}"])
    return 1 if errors else report.returncode

"""usage: cabin-experiments COMMAND ...

  run      run an experiment, or sweep with -m:  cabin-experiments run +exp=rmse dataset=kos
  verdicts run only what the verdicts on the paper's claims rest on, and judge them
  report   redraw the figures and tables from stored records, and judge the paper's claims
  verify   rerun a sample of the published cells, and say whether their values still hold
  freeze   pack a finished run, so that later edits do not make it stale
  check    test that methods keep their contract:  cabin-experiments check mine --config-dir myconf

Each takes --help. They work in a folder that has its own `experiments` or `baselines` package.
In Python, this module's `run` and `results` return DataFrames.
"""

import io
import json
import os
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

__all__ = ["results", "run"]

_COMMANDS = ("run", "verdicts", "report", "verify", "freeze", "check")
_HOME = Path(__file__).resolve().parent


def _hides_ours(entry: str) -> bool:
    folder = Path(entry).resolve()
    names = ("experiments", "baselines", "experiments.py", "baselines.py")
    return folder != _HOME and any((folder / name).exists() for name in names)


def _put_ours_first() -> None:
    sys.path.sort(key=_hides_ours)
    # For the processes that a launcher starts with `python -m`.
    os.environ["PYTHONSAFEPATH"] = "1"
    inherited = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    os.environ["PYTHONPATH"] = os.pathsep.join(entry for entry in inherited if entry and not _hides_ours(entry))


def _as_value(value: Any) -> str:
    """As Hydra reads it."""
    if isinstance(value, str | os.PathLike):
        text = os.fspath(value)
        return text if text.isidentifier() and text.isascii() else "'" + text.replace("'", "\\'") + "'"
    if hasattr(value, "__iter__"):
        return f"[{','.join(map(_as_value, value))}]"
    return "null" if value is None else str(value)


def _as_arguments(settings: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _as_arguments(value, f"{prefix}{key}.")
        elif key == "config_dir":
            yield f"--config-dir={value}"
        else:
            yield f"{prefix}{key}={_as_value(value)}"


def run(experiment: str, *arguments: str, **settings: Any) -> Any:
    """Run an experiment as ``cabin-experiments run`` does, with the same records, limits and resuming.

    It runs in a process of its own, so each call sees the latest edits to your methods. Its messages are passed on.

    Parameters
    ----------
    experiment : str
        Such as "rmse".
    *arguments : str
        Any of the command's own, such as "dataset.path=votes.csv" or "-m".
    **settings
        Its keys, as in ``dataset="kos", dims=[100, 1000], limits={"seconds": 60}, config_dir="myconf"``.

    Returns
    -------
    DataFrame
        The experiment's results.csv for that dataset, which has the cells of earlier runs in that folder too.

    Examples
    --------
    >>> from contextlib import redirect_stdout
    >>> import cabin_experiments
    >>> with redirect_stdout(None):  # hides its messages
    ...     table = cabin_experiments.run("rmse", method="cabin", dim=1000, seeds=2, results_dir="mine")
    >>> table[["method", "dim", "seed", "status"]].values.tolist()
    [['cabin', 1000, 0, 'ok'], ['cabin', 1000, 1, 'ok']]
    """
    import pandas as pd

    # Hydra wants its flags after all the keys.
    words = sorted([f"+exp={experiment}", *_as_arguments(settings), *arguments], key=lambda word: word.startswith("-"))
    with tempfile.TemporaryDirectory(prefix="cabin-") as scratch:
        listing = Path(scratch, "folders.json")
        code, last_lines = _run_and_relay([sys.executable, __file__, "run", *words], listing)
        folders = json.loads(listing.read_text()) if listing.exists() else []
    if code not in (0, 1) or not folders:
        raise ValueError(last_lines)
    if code:
        warnings.warn('Some cells ended in an error. See the columns "status" and "reason".', stacklevel=2)
    return pd.concat([pd.read_csv(Path(folder, "results.csv")) for folder in folders], ignore_index=True)


def _run_and_relay(command: list[str], listing: Path) -> tuple[int, str]:
    """(the exit code, the last lines). A notebook shows only what passes through ``sys.stdout``."""
    environment = {**os.environ, "CABIN_FOLDERS_FILE": str(listing), "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1"}
    pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    lines: list[str] = []
    with subprocess.Popen(command, env=environment, errors="replace", **pipes) as process:
        try:
            for line in process.stdout or ():
                print(line, end="", flush=True)
                lines = [*lines[-4:], line]
        except KeyboardInterrupt:
            process.send_signal(signal.SIGTERM)
            process.communicate()
            raise
    return process.returncode, "".join(lines).strip()


def results(folder: str | os.PathLike[str] = "results", experiment: str | None = None) -> Any:
    """The stored results of a folder, with a row for each cell.

    Parameters
    ----------
    folder : str or path, default "results"
        "published" is the run that comes with the package.
    experiment : str, optional
        By default all are given, and each has values in its own columns alone.

    Returns
    -------
    DataFrame
        The columns of results.csv, after ``experiment``.

    Examples
    --------
    >>> import cabin_experiments
    >>> table = cabin_experiments.results("published", "theory")
    >>> sorted(set(table["method"]))
    ['cabin', 'cabin_shared_psi']
    """
    import pandas as pd

    sys.path.sort(key=_hides_ours)
    from experiments.records import fingerprint
    from experiments.records.results import read_merged, results_csv
    from experiments.support.paths import config_names, results_folder

    # Code may have been edited since the last call, which makes records stale.
    fingerprint.forget_code()
    names, tables = config_names("exp") if experiment is None else [experiment], {}
    for name in names:
        if len(frame := read_merged([results_folder(os.fspath(folder))], name)):
            tables[name] = pd.read_csv(io.BytesIO(results_csv(frame)), low_memory=False)
    if not tables:
        raise ValueError(f'{folder} has no records of {" or ".join(names)}. Run one first, or name "published".')
    return pd.concat(tables, names=["experiment", None]).reset_index("experiment").reset_index(drop=True)


def main() -> int:
    command = sys.argv[1] if len(sys.argv) > 1 else None
    if command not in _COMMANDS:
        asked = command in ("-h", "--help")
        print(__doc__, end="", file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2
    del sys.argv[1]
    _put_ours_first()
    return int(import_module(f"experiments.{command}").main())


if __name__ == "__main__":
    sys.exit(main())

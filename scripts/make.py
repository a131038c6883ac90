"""Set up a virtual environment, and do a task in it: python scripts/make.py TASK [ARGUMENT ...]

  run      compare four ways to estimate distances, on generated data
  figures  make the paper's figures and tables
  test     run ruff, mypy and the tests
  lint     run ruff and mypy
  docs     build the manual
  bench    run the benchmarks

The environment is .venv, or what the variable VENV names. This script needs nothing but Python.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = Path(os.environ.get("VENV") or ROOT / ".venv").absolute()
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_FIRST_EXPERIMENT = "+exp=rmse methods=[cabin,bcs,calibrated,density_only] dims=[100,300,1000] seeds=3"
_LINT = ["-m ruff check .", "-m ruff format --check .", "-m mypy --num-workers=2"]
_SPHINX = "-m sphinx --fail-on-warning --keep-going --quiet --doctree-dir build/docs/.doctrees docs build/docs"
# Each task has the extra that it needs, and Python's arguments for each of its steps. The user's go to the last.
_TASKS = {
    "run": ("", [f"-m experiments.run {_FIRST_EXPERIMENT}"]),
    "figures": ("", ["-m experiments.paper"]),
    "test": ("test", [*_LINT, "-m pytest --numprocesses=2 --dist=worksteal"]),
    "lint": ("test", _LINT),
    "docs": ("docs", [_SPHINX]),
    "bench": ("bench", ["scripts/benchmark.py"]),
}


def _run(python: Path, *arguments: str, folder: Path | None = None) -> None:
    print(python.name, *arguments, flush=True)
    if code := subprocess.call([python, *arguments], cwd=folder):
        sys.exit(code)


def _install(extra: str) -> None:
    """Do nothing if the extra was installed since the requirements last changed."""
    stamp = VENV / (f"installed-{extra}" if extra else "installed")
    changed = max((ROOT / name).stat().st_mtime for name in ("pyproject.toml", "constraints.txt"))
    if stamp.exists() and stamp.stat().st_mtime >= changed:
        return
    if not PYTHON.exists():
        _run(Path(sys.executable), "-m", "venv", str(VENV))
    print(f"Installing the package and what it needs into {VENV}. That takes a few minutes, once.", flush=True)
    pip = ["-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary", "--constraint", "constraints.txt"]
    _run(PYTHON, *pip, "--editable", f".[{extra}]" if extra else ".", folder=ROOT)
    stamp.touch()
    (VENV / "installed").touch()


def main() -> None:
    task, *arguments = sys.argv[1:] or [""]
    if task not in _TASKS:
        print(__doc__, end="")
        sys.exit(0 if task in ("-h", "--help") else 2)
    if not PYTHON.exists() and sys.version_info < (3, 11):
        sys.exit("Python 3.11 or later is needed. Run this with such a one, as in `make run PYTHON=python3.12`.")
    extra, steps = _TASKS[task]
    _install(extra)
    if task == "test":
        # The tests run in two processes, so further threads for linear algebra would only wait for a core.
        os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
        # They read and write their text files as UTF-8, whatever the local code page.
        os.environ.update(PYTHONUTF8="1")
    if task == "docs":
        for built in ("build/docs", "docs/generated"):
            shutil.rmtree(ROOT / built, ignore_errors=True)
    for step in steps:
        # An experiment writes its results where the user is.
        _run(PYTHON, *step.split(), *(arguments if step is steps[-1] else ()), folder=ROOT if extra else None)
    if task == "docs":
        print("Open build/docs/index.html.")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)

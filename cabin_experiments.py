"""usage: cabin-experiments COMMAND ...

  run      run an experiment, or sweep with -m:  cabin-experiments run +exp=rmse dataset=kos
  report   redraw the figures and tables from stored records, and judge the paper's claims
  verify   rerun a sample of the published cells, and say whether their values still hold
  freeze   pack a finished run, so that later edits do not make it stale
  check    test that methods keep their contract:  cabin-experiments check mine --config-dir myconf

Each takes --help. They work in a folder that has its own `experiments` or `baselines` package.
"""

import os
import sys
from importlib import import_module
from pathlib import Path

_COMMANDS = ("run", "report", "verify", "freeze", "check")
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

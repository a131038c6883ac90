"""usage: cabin-experiments COMMAND ...

  run      run an experiment, or sweep with -m:  cabin-experiments run +exp=rmse dataset=kos
  paper    run what the paper's figures and tables need, and write them into one folder
  compare  compare methods over datasets, in a table and a figure for a paper of your own
  verdicts run only what the verdicts on the paper's claims rest on, and judge them
  report   redraw the figures and tables from stored records, and judge the paper's claims
  verify   rerun a sample of the published cells, and say whether their values still hold
  freeze   pack a finished run, so that later edits do not make it stale
  check    test that methods keep their contract:  cabin-experiments check mine --config-dir myconf

Each takes --help. They work in a folder that has its own `experiments` or `baselines` package.
In Python, this module's `run`, `results` and `compare` return DataFrames, and `plot` a figure.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

__all__ = ["compare", "plot", "results", "run"]

_COMMANDS = ("run", "paper", "compare", "verdicts", "report", "verify", "freeze", "check")
# The module that `run` starts.
_CALLED = "calling"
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


def _pickled(call: tuple[str, list[str], dict[str, Any]]) -> bytes:
    """Whatever another process could not import is pickled whole."""
    import cloudpickle

    given = [call[2].get(key) for key in ("method", "methods", "metrics")]
    items = [item for value in given for item in (value if isinstance(value, list | tuple) else [value])]
    names = {getattr(item, "func", item).__module__ for item in items if callable(item)} & sys.modules.keys()
    modules = [sys.modules[name] for name in names if not PathFinder.find_spec(name.partition(".")[0])]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(call))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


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

        - ``methods`` may hold classes beside names, and ``metrics`` functions, also from a notebook's own cells.
        - ``dataset`` may be a name, a path, an array, a table, or a pair of data and its rows' classes. It may also be
          a list of those, or a dict that gives each a name.
        - ``sweep={"method.width": [2, 4, 8]}`` runs each of those values.

    Returns
    -------
    DataFrame
        The experiment's results.csv for those datasets, which has the cells of earlier runs in that folder too.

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

    with tempfile.TemporaryDirectory(prefix="cabin-") as scratch:
        listing = Path(scratch, "folders.json")
        Path(scratch, "call").write_bytes(_pickled((experiment, list(arguments), settings)))
        code, last_lines = _run_and_relay([sys.executable, "-P", __file__, _CALLED], listing)
        folders = json.loads(listing.read_text()) if listing.exists() else []
    if code not in (0, 1) or not folders:
        raise ValueError(last_lines)
    if code:
        warnings.warn("Some cells ended in an error. The last lines above say why.", stacklevel=2)
    tables = [pd.read_csv(Path(folder, "results.csv"), keep_default_na=False, na_values=[""]) for folder in folders]
    return pd.concat(tables, ignore_index=True)


def _run_and_relay(command: list[str], listing: Path) -> tuple[int, str]:
    """(the exit code, the last lines). A notebook shows only what passes through ``sys.stdout``."""
    environment = {**os.environ, "CABIN_FOLDERS_FILE": str(listing), "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1"}
    environment["CABIN_HANDED_OVER"] = str(listing.parent)
    environment["PYTHONPATH"] = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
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


@contextmanager
def _harness() -> Iterator[None]:
    """Let ours be imported, and raise what the user can mend as a ValueError."""
    sys.path.sort(key=_hides_ours)
    from experiments.support.messages import UserError

    try:
        yield
    except UserError as error:
        raise ValueError(str(error)) from None


def _names(given: Any) -> list[str]:
    """A class stands for its name."""
    items = [] if given is None else [given] if isinstance(given, str | type) else given
    return [item.__name__ if isinstance(item, type) else str(item) for item in items]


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

    with _harness():
        from experiments.records.results import as_users_get_it, experiments_in, read_merged
        from experiments.support import fingerprint
        from experiments.support.paths import make_importable, results_folder

        make_importable(Path.cwd())
        # Code may have been edited since the last call, which makes records stale.
        fingerprint.forget_code()
        folders = [results_folder(os.fspath(folder))]
        names = experiments_in(folders) if experiment is None else [experiment]
        tables = {name: as_users_get_it(frame) for name in names if len(frame := read_merged(folders, name))}
    if not tables:
        raise ValueError(f'{folder} has no records of {" or ".join(names)}. Run one first, or name "published".')
    return pd.concat(tables, names=["experiment", None]).reset_index("experiment").reset_index(drop=True)


def compare(
    table: Any,
    measure: str | None = None,
    dim: int | None = None,
    *,
    highlight: Any = None,
    methods: Sequence[Any] | None = None,
    datasets: Sequence[str] | None = None,
    k: int | None = None,
    better: str | None = None,
    output_dir: str | os.PathLike[str] | None = None,
) -> Any:
    """Compare methods over datasets at one size, as ``cabin-experiments compare`` does.

    Parameters
    ----------
    table : DataFrame
        What ``run`` or ``results`` returned for one experiment, or several such tables joined by ``pandas.concat``.
    measure : str, optional
        Any column of numbers. By default it is the experiment's first measure.
    dim : int, optional
        By default it is the size that is nearest to 1,000.
    highlight : str, class or list, optional
        The methods to set against the others. By default they are your own.
    methods : list, optional
        Only these methods are compared, and any that ``highlight`` names.
    datasets : list, optional
        Only these datasets are.
    k : int, optional
        The number of clusters. By default scores are averaged over those that all the methods were run with.
    better : {"lower", "higher", "zero"}, optional
        It is needed only for a column that is neither a metric nor declared by an experiment.
    output_dir : str or path, optional
        Where to write compare.csv, compare.tex, compare.png and compare.pdf.

    Returns
    -------
    DataFrame
        The columns are method, dataset, mean, low, high and n: the mean over n seeds, and its 95% interval.
        ``attrs["significance"]`` is the sentence on significance, and ``attrs["markdown"]`` the whole table, with
        wins, ties, losses and mean ranks.

    Examples
    --------
    >>> import cabin_experiments
    >>> table = cabin_experiments.results("published", "heatmap")
    >>> summary = cabin_experiments.compare(table, "mae", methods=["cabin", "calibrated"], datasets=["kos"])
    >>> summary[["method", "dataset", "n"]].values.tolist()
    [['cabin', 'kos', 5], ['calibrated', 'kos', 5]]
    """
    with _harness():
        from experiments.figures.comparison import Comparison
        from experiments.support.files import write_files

        comparison = Comparison.of(table, measure, dim, k, _names(highlight), _names(methods), _names(datasets), better)
        if output_dir is not None:
            write_files(comparison.files(), Path(output_dir).expanduser())
        summary = comparison.summary
        summary.attrs = {"significance": comparison.significance, "markdown": comparison.table().markdown()}
        return summary


def plot(
    table: Any,
    x: str = "dim",
    y: str | None = None,
    *,
    highlight: Any = None,
    methods: Sequence[Any] | None = None,
    datasets: Sequence[str] | None = None,
    dim: int | None = None,
    k: int | None = None,
) -> Any:
    """Draw a measure, with a panel for each dataset and a line for each method.

    Parameters
    ----------
    table : DataFrame
        As for ``compare``.
    x : str, default "dim"
        It may also be an option, such as "method.width", or another column, such as "bits_per_row". A method that
        lacks the option is a level line.
    y : str, optional
        Any column of numbers. By default it is the experiment's first measure.
    highlight : str, class or list, optional
        These get thicker lines. By default they are your own methods.
    methods : list, optional
        As for ``compare``.
    datasets : list, optional
        As for ``compare``.
    dim : int, optional
        The size at which an option is drawn. By default it is the one nearest to 1,000.
    k : int, optional
        As for ``compare``.

    Returns
    -------
    matplotlib.figure.Figure
        Its points are means over seeds, and its bars their 95% intervals. Change it as you like, and ``savefig`` it.

    Examples
    --------
    >>> import cabin_experiments
    >>> table = cabin_experiments.results("published", "rmse")
    >>> figure = cabin_experiments.plot(table, methods=["cabin", "calibrated"], datasets=["kos", "nips"])
    >>> [axes.get_title("left") for axes in figure.axes]
    ['KOS', 'NIPS']
    """
    with _harness():
        from experiments.figures import plain

        return plain.plot(table, x, y, _names(highlight), _names(methods), _names(datasets), dim, k)


def main() -> int:
    command = sys.argv[1] if len(sys.argv) > 1 else None
    if command not in (*_COMMANDS, _CALLED):
        asked = command in ("-h", "--help")
        print(__doc__, end="", file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2
    del sys.argv[1]
    _put_ours_first()
    return int(import_module(f"experiments.{command}").main())


if __name__ == "__main__":
    sys.exit(main())

"""Compare methods over datasets, in a table and a figure for a paper.

cabin-experiments compare [experiment=rmse] [measure=rmse] [dim=1000] [results_dir=results,published] [highlight=NAME]
                          [methods=A,B] [datasets=A,B] [k=5] [better=lower] [x=method.OPTION] [output_dir=FOLDER]

Your own methods are highlighted, and the datasets are those that they were run on. The measure is any column of
results.csv. With x=dim, or the name of an option, the figure draws the measure against that.
"""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from experiments.support.messages import UserError, not_among, out
from experiments.support.settings import (
    items_of,
    output_folder,
    own_folder,
    results_folders,
    run_command,
    whole_setting,
)

_KEYS = {"experiment": "NAME", "measure": "COLUMN", "dim": "N", "k": "N", "results_dir": "FOLDER", "highlight": "A,B"}
_KEYS |= {"methods": "A,B", "datasets": "A,B", "better": "lower|higher|zero", "x": "COLUMN", "output_dir": "FOLDER"}


def _tables(folders: list[Path], experiment: str, highlight: list[str], datasets: list[str]) -> Iterator[Any]:
    """Read the results under the settings, and on the datasets, that the highlighted methods were run with.

    The second table is for times. It has each machine's own choice among the folders.
    """
    from experiments.comparing.selection import is_users, named
    from experiments.records.results import as_users_get_it, experiments_in, read_merged
    from experiments.records.runs import runs_of

    if experiment not in (known := experiments_in(folders)):
        raise not_among(f"There is no experiment {experiment}.", experiment, known)
    if (frame := read_merged(folders, experiment)).empty:
        raise UserError(f"There are no records of {experiment} there. Run it first, or say experiment=NAME.")
    every = frame.assign(name=frame["method"])
    is_highlighted = named(every, "method", highlight) if highlight else frame["method"].map(is_users)
    runs = runs_of(frame)
    run = next((run for run in runs if is_highlighted[run.frame.index].any()), runs[0])
    if len(runs) > 1:
        out.print(f"These are the results with {run.settings}. Those with other settings cannot be compared with them.")
    for rows in (frame.loc[run.frame.index], frame.loc[run.timed.index]):
        own = rows["dataset"][is_highlighted[rows.index]].unique()
        yield as_users_get_it(rows[rows["dataset"].isin(own)] if len(own) and not datasets else rows)


def _compare(
    experiment: str = "rmse",
    measure: str | None = None,
    dim: str | None = None,
    k: str | None = None,
    results_dir: str = "results",
    highlight: str = "",
    methods: str = "",
    datasets: str = "",
    better: str | None = None,
    x: str | None = None,
    output_dir: str = "",
) -> int:
    folders = results_folders(results_dir)
    choices: dict[str, Any] = {
        "highlight": items_of(highlight),
        "methods": items_of(methods),
        "datasets": items_of(datasets),
    }
    choices["k"] = whole_setting("k", k, 1) if k else None
    size = whole_setting("dim", dim, 1) if dim else None
    # Imported late, so that a slip is reported without waiting for the scientific libraries.
    from experiments.figures.comparison import Comparison
    from experiments.figures.plain import plot
    from experiments.running.findings import print_table
    from experiments.support.files import write_files

    tables = _tables(list(folders.values()), experiment, choices["highlight"], choices["datasets"])
    for table in tables:
        comparison = Comparison.of(table, measure, size, better=better, **choices)
        if not comparison.measure.timed:
            break
    draw = (
        partial(plot, table, x, comparison.measure.column, dim=None if x == "dim" else size, **choices) if x else None
    )
    target = output_folder(output_dir, Path(own_folder(folders), "compare"))
    files = write_files(comparison.files(draw), target)
    print_table(comparison.table())
    out.print(f"In {target}: {', '.join(file.name for file in files)}")
    return 0


def main() -> int:
    return run_command(_compare, _KEYS, __doc__)


if __name__ == "__main__":
    sys.exit(main())

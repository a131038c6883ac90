"""Run what is missing for the paper's Figures 2 to 12 and Tables 1, 3 and 4, and write those into one folder.

python -m experiments.paper [datasets=kos,nips] [results_dir=results] [output_dir=RESULTS_DIR/paper] [KEY=VALUE ...]
python -m experiments.paper results_dir=published

By default it takes those of the paper's six datasets that are in data_dir or, if there is none, KOS and NIPS. It says
how long it will take before it starts, and resumes if it is run again. Further settings go to every run:
profile=quick gives rough figures in minutes, and profile=paper has the paper's limits of 20 hours and 32 GB.

From a frozen run such as `published`, or from several folders, it only draws. That needs no data.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

from experiments.support.messages import UserError, err, listed, out
from experiments.support.paths import is_frozen, results_folder
from experiments.support.settings import (
    data_folder,
    folder_names,
    items_of,
    output_folder,
    own_folder,
    results_folders,
    run_command,
)

_KEYS = {"datasets": "A,B", "results_dir": "FOLDER", "output_dir": "FOLDER", "data_dir": "FOLDER"}
EXHIBITS = [*(f"figure{number}" for number in range(2, 13)), "table1", "table3", "table4"]


def _run(given: list[str], named: list[str], results_dir: str, data_dir: str) -> tuple[Sequence[str], list[str]]:
    """It returns the datasets, and any errors."""
    from experiments.reporting.plan import figure_steps, papers_datasets
    from experiments.running.steps import run_steps, with_overrides

    names = papers_datasets(named, data_folder(data_dir), given)
    has_profile = any(word.startswith("profile=") for word in given)
    steps = (
        with_overrides(step, [f"dataset={name}", *given])
        for name in names
        for step in figure_steps(name, names, has_profile)
    )
    return names, run_steps(steps, data_folder(data_dir), results_dir)


def _files(folders: list[Path], datasets: Sequence[str]) -> dict[str, bytes]:
    """With no ``datasets``, it draws the paper's and the real data that is like them."""
    from experiments.figures.dataset_groups import is_like_the_papers
    from experiments.figures.drawing import files_of
    from experiments.planning.experiment import experiment_named, in_order
    from experiments.records.results import read_merged
    from experiments.records.runs import runs_of
    from experiments.reporting.gallery import gallery_of
    from experiments.reporting.reading import Selection

    runs = {}
    for name in in_order():
        if experiment_named(name).in_paper and len(frame := read_merged(folders, name)):
            is_like = frame["dataset"].map(is_like_the_papers) & ~frame["stand_in"]
            if len(frame := frame[frame["dataset"].isin(datasets) if datasets else is_like]):
                runs[name] = runs_of(frame)[:1]
    if not runs:
        raise UserError(f"There are no records of {listed(datasets) or 'the datasets of the paper'} to draw from.")
    return files_of([exhibit for exhibit in gallery_of(Selection.of(runs)).exhibits if exhibit.name in EXHIBITS])


def _paper(
    given: list[str], datasets: str = "", results_dir: str = "results", output_dir: str = "", data_dir: str = ""
) -> int:
    names: Sequence[str] = items_of(datasets)
    only_draws = len(folder_names(results_dir)) > 1 or is_frozen(results_folder(results_dir))
    if only_draws and given:
        raise UserError(f"{given[0]} is not valid here, since nothing is run for results_dir={results_dir}.")
    own = own_folder(results_folders(results_dir)) if only_draws else results_dir
    target = output_folder(output_dir, Path(own, "paper"))
    errors: list[str] = []
    if not only_draws:
        names, errors = _run(given, list(names), results_dir, data_dir)
    # Imported late, so that a slip is reported without waiting for the scientific libraries.
    from experiments.support.files import write_files

    written = {path.stem for path in write_files(_files(list(results_folders(results_dir).values()), names), target)}
    if lacking := [name for name in EXHIBITS if name not in written]:
        err.print(f"There are no results to make {listed(lacking)} from.")
    out.print(
        f"In {target}: {', '.join(name for name in EXHIBITS if name in written)}. Each figure is there as PNG, PDF and "
        "LaTeX, and each table as CSV, Markdown and LaTeX."
    )
    return int(bool(errors or lacking))


def main() -> int:
    return run_command(_paper, _KEYS, __doc__, runs=True)


if __name__ == "__main__":
    sys.exit(main())

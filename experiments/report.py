"""Redraw the paper's figures and tables from stored records, and check its claims.

python -m experiments.report [results_dir=results] [output_dir=RESULTS_DIR/report]
python -m experiments.report results_dir=results,published

Several folders are merged. `published` is the run that comes with the package.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

from experiments.support.messages import UserError, out
from experiments.support.paths import config_names, is_frozen, is_writable, results_folder
from experiments.support.settings import items_of, run_command

# Roughly. The processes that draw are started before the records have been read.
_RECORDS_A_FIGURE = 200


def _record_files(folder: Path) -> Iterator[Path]:
    for experiment in config_names("exp"):
        yield from (folder / experiment).glob("*/records/**/*.json*")


def _count_records(folder: Path) -> int:
    """Roughly, since packs are not opened."""
    from experiments.records.frozen import frozen_counts

    counts = (1 if path.suffix == ".json" else _RECORDS_A_FIGURE for path in _record_files(folder))
    return sum(frozen_counts(folder).values()) + sum(counts)


def _folders(results_dir: str) -> dict[str, Path]:
    """By the names that were given. A folder's own name may hold a comma."""
    names = [results_dir] if Path(results_dir).expanduser().exists() else items_of(results_dir) or [results_dir]
    folders = {name: results_folder(name) for name in names}
    for name, folder in folders.items():
        if not is_frozen(folder) and not any(_record_files(folder)):
            raise UserError(
                f"There are no records in {name}. Run `python -m experiments.run +exp=rmse` first, "
                "or name another folder, such as results_dir=published."
            )
    return folders


def _usual_output(folders: dict[str, Path], own: str) -> Path:
    """A frozen run's own report is redrawn only when its folder alone is named."""
    (name, folder), *others = folders.items()
    is_named_alone = not others and folder == Path(name).expanduser()
    return (folder if is_named_alone else Path(own).expanduser()) / "report"


def write_report(results_dir: str, output_dir: str = "") -> Path:
    folders = _folders(results_dir)
    own = next((name for name, folder in folders.items() if not is_frozen(folder)), "results")
    target = Path(output_dir).expanduser() if output_dir else _usual_output(folders, own)
    if not is_writable(target):
        raise UserError(f"Cannot write in {target}. Name a folder that you can write to, with output_dir=FOLDER.")
    # Imported late, so that a slip is reported without waiting for the scientific libraries.
    from experiments.figures.drawing import DrawingProcesses, write_files
    from experiments.reporting.contents import compose
    from experiments.reporting.document import as_markdown
    from experiments.reporting.gallery import gallery_of
    from experiments.reporting.page import as_html
    from experiments.reporting.reading import Selection, read_all
    from experiments.running.findings import print_table

    with DrawingProcesses(sum(map(_count_records, folders.values())) // _RECORDS_A_FIGURE) as drawers:
        runs = Selection.of(read_all(*folders.values()))
        gallery = gallery_of(runs)
        wait_for_files = drawers.start(gallery.exhibits)
        report = compose(runs, gallery, own)
        files = wait_for_files()
    files |= {"report.md": as_markdown(report).encode(), "report.html": as_html(report, files).encode()}
    write_files(files | {"verdicts.csv": report.verdicts_csv}, target)
    print_table(report.verdicts)
    return target


def _report(results_dir: str = "results", output_dir: str = "") -> int:
    folder = write_report(results_dir, output_dir)
    out.print(
        f"Open {folder / 'report.html'}. Its Markdown twin, verdicts.csv, the figures and the tables are beside it."
    )
    return 0


def main() -> int:
    return run_command(_report, {"results_dir": "FOLDER", "output_dir": "FOLDER"}, __doc__)


if __name__ == "__main__":
    sys.exit(main())

"""Redraw the paper's figures and tables from stored records, and check its claims.

python -m experiments.report [results_dir=results] [output_dir=RESULTS_DIR/report]
python -m experiments.report results_dir=results,published

Several folders are merged. `published` is the run that comes with the package.
"""

import sys
from pathlib import Path

from experiments.support.messages import out
from experiments.support.settings import output_folder, own_folder, results_folders, run_command


def _usual_output(folders: dict[str, Path], own: str) -> Path:
    """A frozen run's own report is redrawn only when its folder alone is named."""
    (name, folder), *others = folders.items()
    is_named_alone = not others and folder == Path(name).expanduser()
    return (folder if is_named_alone else Path(own).expanduser()) / "report"


def write_report(results_dir: str, output_dir: str = "") -> Path:
    folders = results_folders(results_dir)
    own = own_folder(folders)
    target = output_folder(output_dir, _usual_output(folders, own))
    # Imported late, so that a slip is reported without waiting for the scientific libraries.
    from experiments.figures.drawing import files_of
    from experiments.reporting.contents import compose
    from experiments.reporting.gallery import gallery_of
    from experiments.reporting.page import as_html, as_markdown
    from experiments.reporting.reading import Selection, read_all
    from experiments.running.findings import print_table
    from experiments.support.files import write_files

    runs = Selection.of(read_all(*folders.values()))
    gallery = gallery_of(runs)
    report = compose(runs, gallery, own)
    files = files_of(gallery.exhibits)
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

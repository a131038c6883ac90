"""Redraw the paper's figures and tables from stored records, and check its claims.

python -m experiments.report [results_dir=results] [output_dir=RESULTS_DIR/report]
"""

import sys
from pathlib import Path

from experiments.support.console import err, out
from experiments.support.errors import UserError
from experiments.support.outside import admit
from experiments.support.paths import is_writable

_TITLE = "Cabin and Cham: the paper, reproduced"


def _settings(arguments: list[str]) -> dict[str, str]:
    settings = {"results_dir": "results", "output_dir": ""}
    for argument in arguments:
        key, _, value = argument.partition("=")
        if key not in settings or not value:
            raise UserError(f"{argument} is not valid. Choose from: results_dir=FOLDER, output_dir=FOLDER")
        settings[key] = value.strip("'\"")
    return settings


def write_report(results_dir: str, output_dir: str = "") -> Path:
    # Imported late, so that a slip is reported without waiting for the scientific libraries.
    from experiments.figures.exhibit import Exhibit, write_exhibits
    from experiments.figures.tables import Table
    from experiments.records.store import write_bytes
    from experiments.reporting.contents import compose, read_all
    from experiments.reporting.document import as_html, as_markdown
    from experiments.running.summary import print_table

    results = Path(results_dir).expanduser()
    folder = Path(output_dir).expanduser() if output_dir else results / "report"
    frames = read_all(results)
    if not is_writable(folder):
        raise UserError(f"Cannot write in {folder}. Name a folder that you can write to, with output_dir=FOLDER.")
    blocks = compose(frames, results_dir)
    write_exhibits([block for block in blocks if isinstance(block, Exhibit)], folder)
    write_bytes(folder / "report.md", as_markdown(_TITLE, blocks).encode())
    write_bytes(folder / "report.html", as_html(_TITLE, blocks).encode())
    print_table(next(block for block in blocks if isinstance(block, Table)))
    return folder


def main() -> int:
    if {"-h", "--help"} & set(sys.argv):
        out.print(__doc__)
        return 0
    admit(Path.cwd())
    try:
        folder = write_report(**_settings(sys.argv[1:]))
    except (UserError, OSError) as error:
        err.print(str(error))
        return 2
    except KeyboardInterrupt:
        return 130
    out.print(f"Open {folder / 'report.html'}. Its Markdown twin, the figures and the tables are beside it.")
    return 0


if __name__ == "__main__":
    sys.exit(main())

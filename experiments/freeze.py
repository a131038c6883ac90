"""Pack a finished run into a few files, which later edits of the code do not make stale.

python -m experiments.freeze results_dir=FOLDER output_dir=FOLDER
"""

import sys
from pathlib import Path

from experiments.support.messages import UserError, out
from experiments.support.paths import MANIFEST, is_frozen
from experiments.support.settings import run_command


def freeze(results_dir: str = "results", output_dir: str = "") -> int:
    # Imported late, so that a slip is reported without waiting for the scientific libraries.
    from experiments.records.frozen import write_frozen
    from experiments.records.results import experiments_in, read_experiment

    if not output_dir:
        raise UserError("Say where the frozen run is to go, with output_dir=FOLDER.")
    target = Path(output_dir).expanduser()
    if is_frozen(target):
        raise UserError(
            f"{target} holds a frozen run already. Remove {target / MANIFEST.parent}, or name another output_dir."
        )
    folder = Path(results_dir).expanduser()
    frames = {name: read_experiment(folder, name) for name in experiments_in([folder])}
    records = {name: list(frame["record"]) for name, frame in frames.items() if len(frame)}
    if not records:
        raise UserError(
            f"There are no records in {results_dir}. Name the one folder of a run, with results_dir=FOLDER."
        )
    if n_stale := sum(frames[name]["stale"].sum() for name in records):
        raise UserError(
            f"Of the records in {results_dir}, the code or data of {n_stale:,} has changed since. Run their "
            "experiments again, or freeze them from the code that made them."
        )
    manifest = write_frozen(target, records)
    out.print(f"Froze {sum(manifest['records'].values()):,} records. To use them, say results_dir={target}.")
    out.print(f"Commit: {', '.join(map(str, manifest['commits']))}. Machine: {'; '.join(manifest['machines'])}.")
    return 0


def main() -> int:
    return run_command(freeze, {"results_dir": "FOLDER", "output_dir": "FOLDER"}, __doc__)


if __name__ == "__main__":
    sys.exit(main())

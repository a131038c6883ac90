"""The end of a run: say what was done, and choose the exit code."""

import json
import os
from collections import Counter
from pathlib import Path

from experiments.running.job import JobSummary
from experiments.support.messages import counted, err, out

_MOST_ERRORS_SHOWN = 10


def _print_files(files: list[Path]) -> None:
    for folder in dict.fromkeys(file.parent for file in files):
        out.print(f"In {folder}: {', '.join(file.name for file in files if file.parent == folder)}")


def conclude(summaries: list[JobSummary], merge: bool) -> int:
    folders = sorted({Path(summary.folder) for summary in summaries if summary.folder})
    if listing := os.environ.get("CABIN_FOLDERS_FILE"):
        # For cabin_experiments.run, which returns their tables.
        Path(listing).write_text(json.dumps(list(map(str, folders))))
    problems = list(dict.fromkeys(summary.problem for summary in summaries if summary.problem))
    merged = {folder.parent for folder in folders} if merge else set()
    files: list[Path] = []
    sentences: list[str] = []
    if folders:
        # Imported late, so that a job which could not start does not wait for the drawing libraries.
        from experiments.running import findings
    try:
        for folder in folders:
            jobs = [summary for summary in summaries if summary.folder == str(folder)]
            written, said = findings.present_folder(folder, jobs)
            files += written
            sentences += said
        for parent in sorted(merged):
            files += findings.present_merged(parent)
    except OSError as error:
        problems.append(f"The tables and figures could not be written: {error}")

    statuses = sum((Counter(summary.statuses) for summary in summaries), Counter[str]())
    if statuses:
        counts = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
        reused = sum(summary.reused for summary in summaries)
        stored = f"{reused} {'was' if reused == 1 else 'were'} already stored"
        out.print(f"{counted(statuses.total(), 'cell')}: {counts}. {stored}.")
    _print_files(files)
    if sentences:
        out.print("\n" + "\n".join(sentences))
    errors = [error for summary in summaries for error in summary.errors]
    for line in [*errors[:_MOST_ERRORS_SHOWN], *problems]:
        err.print(line)
    if errors:
        err.print("Each error's traceback is in its record, under records/. Running again retries them.")
        return 1
    return 2 if problems else 0

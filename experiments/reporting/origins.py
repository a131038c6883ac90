"""Where and when the results were made."""

from collections.abc import Iterable

import pandas as pd

from experiments.figures.tables import Table
from experiments.support.messages import counted, listed


def _distinct(values: Iterable[object]) -> str:
    return "; ".join(sorted({f"{value:g}" if isinstance(value, float) else str(value) for value in set(values)}))


def _commits(rows: pd.DataFrame) -> str:
    """In the order in which they were first used."""
    records = sorted(rows["record"], key=lambda record: record.finished)
    return listed(list(dict.fromkeys(record.provenance["commit"] or "unknown" for record in records)))


def origin_sentence(everything: pd.DataFrame) -> str:
    n_real = everything["dataset_name"][~everything["stand_in"]].nunique()
    parts = [
        f"{counted(len(rows), 'frozen record' if is_frozen else 'record')} (commit {_commits(rows)}; "
        f"{_distinct(rows['machine'])})"
        for is_frozen, rows in everything.groupby("frozen")
    ]
    return f"Computed from {' and '.join(parts)}, on {counted(n_real, 'real dataset')}."


def origin_tables(everything: pd.DataFrame) -> list[Table]:
    runs = [
        [
            str(experiment),
            ", ".join(f"{count:,} {status}" for status, count in rows["status"].value_counts().items()),
            *(str(rows[column].sum()) for column in ("stale", "contended")),
            *(_distinct(rows[column]) for column in ("limit_seconds", "limit_memory_gb", "threads")),
        ]
        for experiment, rows in everything.groupby("experiment", sort=False)
    ]
    header = ["Experiment", "Cells", "Stale", "Contended", "Limit (s)", "Limit (GB)", "Threads"]
    tables = [Table("Contended cells were timed while other work shared the machine.", header, runs)]
    for _, rows in everything.groupby("source"):
        records = list(rows["record"])
        finished = sorted(record.finished[:16] for record in records)
        facts = {
            "Finished (UTC)": f"{finished[0]} to {finished[-1]}",
            "Machine": _distinct(rows["machine"]),
            "Commit": _commits(rows),
            "Versions": _distinct(
                " ".join(item) for record in records for item in record.provenance["versions"].items()
            ),
            "Data checksums": _distinct(f"{record.dataset.name} {record.dataset.checksum[:12]}" for record in records),
        }
        caption = "A frozen run: later edits do not make it stale." if rows["frozen"].any() else ""
        tables.append(Table(caption, ["What", "Value"], [list(fact) for fact in facts.items()]))
    return tables

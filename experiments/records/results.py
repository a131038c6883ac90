"""From records to one data frame, a row a cell."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.planning.experiment import experiment_named, in_order
from experiments.records.definitions import Definitions
from experiments.records.frozen import frozen_counts, frozen_records
from experiments.records.provenance import machine_of
from experiments.records.record import Record
from experiments.records.store import Store
from experiments.records.variants import option_columns
from experiments.support.files import csv_bytes, write_bytes
from experiments.support.fingerprint import digest

_LEADING = ["method", "dim", "seed", "status", "reason"]
# The frame's other columns describe how a cell ran. These are for figures and stay out of results.csv.
_INTERNAL = ["experiment", "in_paper", "output", "passed_over_after", "record"]
_INTERNAL += ["data_key", "settings_key", "method_key", "source", "frozen", "fixed_size"]


def _staleness(record: Record, replaced: dict[str, str], definitions: Definitions) -> str:
    """What has changed since the record was made, or nothing."""
    changes = {
        "data": record.cell.data_checksum in replaced,
        "code": record.code != record.cell.code or definitions.has_changed(record.cell.method),
        "metric": not all(map(definitions.is_current, record.metrics.values())),
    }
    return " and ".join(name for name, changed in changes.items() if changed)


def _row(record: Record, changed: str, is_seeded: bool) -> dict[str, Any]:
    cell = record.cell
    traits = record.traits
    return {
        "method": cell.method.name,
        "dim": cell.dim,
        "seed": cell.seed,
        "k": cell.k,
        "experiment": cell.experiment,
        "status": record.status,
        "reason": record.reason,
        "cell_seconds": record.cell_seconds,
        "peak_memory_mb": record.peak_memory_mb,
        "threads": record.threads,
        "contended": record.contended,
        "limit_seconds": record.limits.seconds,
        "limit_memory_gb": record.limits.memory_gb,
        "supervised": traits.supervised,
        "in_paper": traits.in_paper,
        "output": traits.output,
        # Whether its one value stands for every seed.
        "deterministic": traits.deterministic and not is_seeded,
        "fixed_size": traits.fixed_size,
        "label": traits.label,
        "colour": traits.colour,
        "dataset": record.dataset.name,
        "stand_in": record.dataset.stand_in,
        "stale": bool(changed),
        "stale_because": changed,
        "passed_over_after": record.passed_over_after,
        "machine": machine_of(record.provenance),
        "record": record,
    }


def read_results(store: Store) -> pd.DataFrame:
    """Each cell's current record or, if it has none, its newest one, marked stale."""
    definitions = Definitions.of(store.folder.parent.parent)
    records = {key: definitions.relabelled(record) for key, record in store.records().items()}
    replaced = store.replaced_data()
    changes = {key: _staleness(record, replaced, definitions) for key, record in records.items()}
    judged = [(record, changes[key] or changes.get(record.cell.builds_on or "", "")) for key, record in records.items()]
    return _frame(judged, replaced).assign(source=0, frozen=False)


def _frame(judged: list[tuple[Record, str]], replaced: dict[str, str]) -> pd.DataFrame:
    """``judged`` pairs each record with what has changed since."""
    rows = {}
    # Finding a user's experiment searches the disk, so it is not done for each record.
    is_seeded = {name: experiment_named(name).is_seeded for name in {record.cell.experiment for record, _ in judged}}
    for record, changed in sorted(judged, key=lambda item: (not item[1], item[0].finished)):
        cell = record.cell
        row = _row(record, changed, is_seeded[cell.experiment])
        variant = {
            "data_key": replaced.get(cell.data_checksum, cell.data_checksum),
            "settings_key": digest(cell.settings.given),
            "method_key": digest(cell.method.variant),
        }
        # Values can be compared only where this is equal.
        row["task"] = f"{cell.experiment}-{digest([variant['data_key'], variant['settings_key']])[:8]}"
        rows[record.dataset.name, cell.method.name, cell.dim, cell.k or 0, cell.seed, *variant.values()] = row | variant
    if not rows:
        return pd.DataFrame()
    frame = pd.DataFrame([rows[key] for key in sorted(rows)])
    measures = pd.DataFrame([record.measures for record in frame["record"]], index=frame.index)
    k = frame[["k"]].dropna(axis=1, how="all")
    return pd.concat([frame[_LEADING], k, measures, frame.drop(columns=[*_LEADING, "k"])], axis=1)


def experiment_folders(results_dir: Path, experiment: str) -> list[Path]:
    return sorted(records.parent for records in (results_dir / experiment).glob("*/records"))


def experiments_in(results_dirs: Iterable[Path]) -> list[str]:
    """List our experiments, and any others that these folders have records of."""
    names: set[str] = set()
    for folder in results_dirs:
        names |= {*frozen_counts(folder), *(records.parts[-3] for records in folder.glob("*/*/records"))}
    return in_order(names)


def _joined(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()


def read_experiment(results_dir: Path, experiment: str) -> pd.DataFrame:
    """The results of every dataset, but not those of a frozen run."""
    return _joined(read_results(Store(folder)) for folder in experiment_folders(results_dir, experiment))


def read_merged(results_dirs: Sequence[Path], experiment: str) -> pd.DataFrame:
    """Of several folders, frozen or not. ``source`` rises in their order, with a folder's frozen run last."""
    frames = []
    for folder in results_dirs:
        frames.append(read_experiment(folder, experiment))
        frames.append(_frame([(record, "") for record in frozen_records(folder, experiment)], {}).assign(frozen=True))
    return _joined(frame.assign(source=source) for source, frame in enumerate(frames))


def results_csv(frame: pd.DataFrame) -> bytes:
    rest = frame.drop(columns=[*_LEADING, *_INTERNAL])
    shown = pd.concat([frame[_LEADING], option_columns(frame), rest], axis=1).convert_dtypes().astype(object)
    return csv_bytes([list(shown.columns), *shown.where(shown.notna(), "").to_numpy().tolist()])


def as_users_get_it(frame: pd.DataFrame) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(results_csv(frame)), low_memory=False, keep_default_na=False, na_values=[""])


def write_results_csv(store: Store) -> pd.DataFrame:
    # Read under the lock too, or a slower sweep could replace the table with an older one.
    with store.writing():
        frame = read_results(store)
        if len(frame):
            write_bytes(store.folder / "results.csv", results_csv(frame))
    return frame

"""A finished run, packed. It is a statement about one commit, so no later edit makes it stale.

docs/formats.md describes the files.
"""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from experiments.records.provenance import machine_of
from experiments.records.record import DAMAGE, PACK_SUFFIX, RECORD_VERSION, Record, packed, read_pack
from experiments.support.files import write_bytes
from experiments.support.messages import UserError
from experiments.support.paths import MANIFEST, folder_name, is_frozen

FROZEN_VERSION = 1


def _pack_file(results_dir: Path, experiment: str) -> Path:
    return results_dir / MANIFEST.parent / f"{folder_name(experiment)}{PACK_SUFFIX}"


def _damaged(path: Path, error: object) -> UserError:
    return UserError(f"{path} is missing, cut short or corrupt ({error}). Get the file again.")


def frozen_counts(results_dir: Path) -> dict[str, int]:
    """How many records each experiment has. Empty if the folder holds no frozen run."""
    if not is_frozen(results_dir):
        return {}
    path = results_dir / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["format_version"] > FROZEN_VERSION or manifest["record_version"] > RECORD_VERSION:
            raise UserError(f"{path} was written by a newer release. Upgrade cabin-sketch.")
        return dict(manifest["records"])
    except (OSError, *DAMAGE) as error:
        raise _damaged(path, error) from None


def frozen_records(results_dir: Path, experiment: str) -> list[Record]:
    path = _pack_file(results_dir, experiment)
    count = frozen_counts(results_dir).get(experiment)
    if count is None:
        return []
    try:
        records = read_pack(path)
    except (OSError, *DAMAGE) as error:
        raise _damaged(path, error) from None
    if len(records) != count:
        raise _damaged(path, f"it has {len(records):,} records of {count:,}")
    return records


def _without_spare_arrays(records: list[Record]) -> list[Record]:
    """Later seeds' heatmaps and reference clusters would be most of the pack, and nothing is drawn from them."""
    first_seed = min(record.cell.seed for record in records)
    return [
        replace(record, arrays={})
        if record.arrays.keys() & {"thumbnail", "labels"} and record.cell.seed > first_seed
        else record
        for record in records
    ]


def _distinct(values: Iterable[Any]) -> list[Any]:
    return list({json.dumps(value): value for value in values}.values())


def write_frozen(results_dir: Path, records: dict[str, list[Record]]) -> dict[str, Any]:
    """``records`` are by experiment. Returns the manifest."""
    everything = [record for found in records.values() for record in found]
    manifest = {
        "format_version": FROZEN_VERSION,
        "record_version": max(record.format_version for record in everything),
        "commits": _distinct(record.provenance["commit"] for record in everything),
        "machines": _distinct(machine_of(record.provenance) for record in everything),
        "versions": _distinct(record.provenance["versions"] for record in everything),
        "first": min(record.finished for record in everything),
        "last": max(record.finished for record in everything),
        "records": {experiment: len(found) for experiment, found in records.items()},
    }
    for experiment, found in records.items():
        write_bytes(_pack_file(results_dir, experiment), packed(_without_spare_arrays(found)))
    # Last, so that a folder is frozen only once it is whole.
    write_bytes(results_dir / MANIFEST, json.dumps(manifest, indent=1).encode() + b"\n")
    return manifest

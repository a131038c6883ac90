"""Which values are missing, whether they are to be skipped, and what users should know of them.

A table's ``reading["profile"]`` says how surely it is a table of allele calls:

- "marked": it has a caller's marks, or the user said so. Its 0, - and negative numbers were read as missing.
- "likely": it has a profile's shape. They keep their codes, which changes no plain distance or stored sketch, and
  become missing only when missing values are skipped.
- "possible": it holds whole numbers. They are categories.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from cabin.data.categories import code_of
from cabin.data.consensus import MISSING_CALL, has_consensus, require_same_sites
from cabin.data.profiles import Profiles
from cabin.data.rows import Rows
from cabin.support.messages import first_few, warn

_FEW_CALLED = 0.75


def is_profile(reading: dict[str, Any]) -> bool:
    return reading.get("profile") in ("marked", "likely")


def failed_codes(*readings: dict[str, Any]) -> np.ndarray:
    """The categories that are missing values too, among rows that were read in these ways."""
    if any(map(has_consensus, readings)):
        return np.array([MISSING_CALL])
    if not any(map(is_profile, readings)):
        return np.empty(0, np.int64)
    tokens = {"0", "-"}.union(*(reading.get("unsure_calls", ()) for reading in readings))
    return np.array([code_of(token) for token in tokens])


def count_called(indptr: np.ndarray, categories: np.ndarray, n_columns: int, reading: dict[str, Any]) -> np.ndarray:
    """How many values each row of a CSR matrix has."""
    failed = np.diff(np.searchsorted(np.flatnonzero(np.isin(categories, failed_codes(reading))), indptr))
    return (n_columns if has_consensus(reading) else np.diff(indptr)) - failed


def called(data: Rows | Profiles) -> np.ndarray:
    if isinstance(data, Rows):
        return count_called(data.indptr, data.categories, data.n_columns, data.reading)
    failed = failed_codes(data.reading)
    return np.concatenate([part.without(failed).lengths for part in data.in_parts()])


def count_missing(data: Rows | Profiles) -> int:
    return len(data) * data.n_columns - int(called(data).sum())


def skips(skip_missing: bool | None, reading: dict[str, Any]) -> bool:
    return has_consensus(reading) if skip_missing is None else bool(skip_missing)


def warn_of_missing(data: Rows | Profiles, skip_missing: bool | None, name_of: Callable[[int], str] = str) -> None:
    """Of whatever makes the distances other than a user would expect."""
    if skips(skip_missing, data.reading):
        _warn_of_unsure_calls(data.reading)
        _warn_of_thin_rows(data, name_of)
    elif skip_missing is None and is_profile(data.reading) and (n_failed := count_missing(data)):
        warn(
            f"This allele profile has failed calls ({n_failed:,}), and each counts as a difference from a called "
            "allele. skip_missing=True compares only the loci that both rows have, as typing tools do; "
            "skip_missing=False keeps this count."
        )


def warn_of_unskipped(reading: dict[str, Any], skip_missing: bool | None) -> None:
    """Of sketches whose data would skip its missing calls by default."""
    if skip_missing is None and reading.get("has_missing_calls"):
        warn(
            "These sketches count each missing call as a difference, where an index of the data would skip it. "
            "skip_missing=False says that this is meant."
        )


def _warn_of_unsure_calls(reading: dict[str, Any]) -> None:
    if reading.get("profile") == "possible" and (tokens := reading.get("unsure_calls")):
        warn(
            f"This table holds {first_few(tokens)}, read as a value and so not skipped. If that is a failed call, "
            f"read the file with --missing {tokens[0]}, or with --alleles. --no-alleles says that it is not."
        )


def _warn_of_thin_rows(data: Rows | Profiles, name_of: Callable[[int], str]) -> None:
    shares = called(data) / max(data.n_columns, 1)
    thin = np.flatnonzero(shares < _FEW_CALLED)
    if len(thin):
        thinnest = thin[np.argsort(shares[thin], kind="stable")[:6]].tolist()
        names = first_few([f"{name_of(row)} ({shares[row]:.0%})" for row in thinnest])
        warn(
            f"Under {_FEW_CALLED:.0%} of the values are called in {len(thin):,} of the {len(data):,} rows: {names}. "
            "With little to compare, such a row seems near to all others. Read the file with --min-called 0.9, or "
            "another share, to leave them out."
        )


def require_read_alike(reading: dict[str, Any], other: dict[str, Any]) -> None:
    """Rows that were read apart may have other codes for the same cells."""
    require_same_sites(reading, other)
    if reading.get("consensus") != other.get("consensus"):
        raise ValueError(
            "These alignments were sketched as differences from two consensus sequences, so their sketches cannot "
            "be compared. Sketch one with --like the other or, in Python, with the other's sketch_like."
        )
    warn_if_coded_apart(reading, other)


def warn_if_coded_apart(reading: dict[str, Any], other: dict[str, Any]) -> None:
    if not (reading.get("format") and other.get("format")):
        return
    if bool(reading.get("fold")) != bool(other.get("fold")):
        warn("Only one of these tables was read with --fold, so equal cells may count as different. Read both alike.")
    marked = [way for way in (reading, other) if way.get("profile") == "marked"]
    if len(marked) == 1 and marked[0].get("unsure_calls"):
        warn(
            f"Only one of these tables was read with {first_few(marked[0]['unsure_calls'])} as a failed call, so equal "
            "cells may count as different. Read both with --alleles, or sketch one with --like the other."
        )

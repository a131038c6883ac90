"""Which values are missing, and what users should know of them."""

import numpy as np

from cabin.data.bits import Bits
from cabin.data.categories import LETTER_MARK, code_of
from cabin.data.consensus import require_same_sites
from cabin.data.reading import MISSING_CALL, Reading
from cabin.data.rows import ExactRows, name_of
from cabin.support.messages import first_few, warn
from cabin.support.options import option

CANNOT_SKIP = "Sketches do not say which values are missing, so they cannot skip them."
_FEW_CALLED = 0.75
_SKIP, _DO_NOT_SKIP = option("skip_missing", True), option("skip_missing", False)


def failed_codes(*readings: Reading) -> np.ndarray:
    """The categories that are missing values too, among rows that were read in these ways."""
    if any(reading.has_consensus for reading in readings):
        return np.array([MISSING_CALL])
    if not any(reading.is_allele_profile for reading in readings):
        return np.empty(0, np.int64)
    tokens = {"0", "-"}.union(*(reading.unsure_calls for reading in readings))
    return np.array([code_of(token) for token in tokens])


def count_called(indptr: np.ndarray, categories: np.ndarray, n_columns: int, reading: Reading) -> np.ndarray:
    """How many values each row of a CSR matrix has."""
    failed = np.diff(np.searchsorted(np.flatnonzero(np.isin(categories, failed_codes(reading))), indptr))
    return (n_columns if reading.has_consensus else np.diff(indptr)) - failed


def called(data: ExactRows) -> np.ndarray:
    failed = failed_codes(data.reading)
    present = np.concatenate([part.without(failed).lengths for part in data.in_parts()])
    # Where rows are held as differences, what is not stored is the consensus, and is called.
    return data.n_columns - (data.lengths - present) if data.reading.has_consensus else present


def count_missing(data: ExactRows) -> int:
    return len(data) * data.n_columns - int(called(data).sum())


def warn_of_missing(data: ExactRows, skip_missing: bool | None) -> None:
    """Of whatever makes the distances other than a user would expect."""
    if isinstance(data, Bits):
        return
    if data.reading.skips(skip_missing):
        _warn_of_unsure_calls(data.reading)
        _warn_of_odd_words(data.reading)
        _warn_of_thin_rows(data)
    elif skip_missing is None and data.reading.is_allele_profile and (n_failed := count_missing(data)):
        warn(
            f"This allele profile has failed calls ({n_failed:,}), and each counts as a difference from a called "
            "allele. "
            + _SKIP
            + " compares only the loci that both rows have, as typing tools do; "
            + _DO_NOT_SKIP
            + " keeps this count."
        )


def warn_of_unskipped(reading: Reading, skip_missing: bool | None) -> None:
    """Of sketches whose data would skip its missing calls by default."""
    if skip_missing is None and reading.has_missing_calls:
        warn(
            "These sketches count each missing call as a difference, where an index of the data would skip it. "
            + _DO_NOT_SKIP
            + " says that this is meant."
        )


def has_missing_calls(data: ExactRows) -> bool:
    return data.reading.has_missing_calls or (data.reading.is_allele_profile and count_missing(data) > 0)


def warn_of_counted_calls(data: ExactRows) -> None:
    """Of data that is sketched or clustered, where nothing can be skipped."""
    if has_missing_calls(data):
        warn(
            "Here each missing call counts as a difference from a called one. Only exact distances, neighbours and "
            "links can pass over them, with " + _SKIP + "."
        )


def _warn_of_unsure_calls(reading: Reading) -> None:
    if reading.profile == "possible" and (tokens := reading.unsure_calls):
        problem = f"This table holds {first_few(tokens)}, read as a value and so not skipped. If that is a failed call"
        remedy = "read the file with " + option("missing", [tokens[0]]) + ", or with " + option("alleles", True)
        warn(f"{problem}, " + remedy + ". " + option("alleles", False) + " says that it is not.")


def _warn_of_odd_words(reading: Reading) -> None:
    if words := reading.odd_words:
        problem = (
            f"Among whole numbers this table holds {first_few(list(map(repr, words)))}, read as values and so not "
        )
        remedy = "skipped. If they stand for missing values, read the file with " + option("missing", list(words[:5]))
        in_profile = ", or with " + option("alleles", True) if all(map(LETTER_MARK.fullmatch, words)) else ""
        warn(problem + remedy + in_profile + ".")


def _warn_of_thin_rows(data: ExactRows) -> None:
    shares = called(data) / max(data.n_columns, 1)
    thin = np.flatnonzero(shares < _FEW_CALLED)
    if len(thin):
        thinnest = thin[np.argsort(shares[thin], kind="stable")[:6]].tolist()
        names = first_few([f"{name_of(data.row_names, row)} ({shares[row]:.0%})" for row in thinnest])
        warn(
            f"Under {_FEW_CALLED:.0%} of the values are called in {len(thin):,} of the {len(data):,} rows: {names}. "
            "With little to compare, such a row seems near to all others. To leave them out, read the file with "
            + option("min_called", 0.9)
            + ", or another share."
        )


def require_read_alike(reading: Reading, other: Reading) -> None:
    """Rows that were read apart may have other codes for the same cells."""
    require_same_sites(reading, other)
    if reading.consensus != other.consensus:
        raise ValueError(
            "These alignments were sketched as differences from two consensus sequences, so their sketches cannot "
            "be compared. Sketch one like the other, with " + option("sketch_like") + "."
        )
    warn_if_coded_apart(reading, other)


def warn_if_coded_apart(reading: Reading, other: Reading) -> None:
    if not (reading.format and other.format):
        return
    problem = ", so equal cells may count as different. Read both alike."
    for name in ("split", "keep_zeros"):
        if getattr(reading, name) != getattr(other, name):
            warn("These files were not read with the same " + option(name) + problem)
    if (reading.edition >= 3) != (other.edition >= 3) and reading.format in ("vcf", "arff"):
        warn("Only one of these files was read by the rules of release 0.2.0 or earlier" + problem)
    if reading.fold != other.fold:
        warn("Only one of these tables was read with " + option("fold", True) + problem)
    marked = [way for way in (reading, other) if way.profile == "marked"]
    if len(marked) == 1 and marked[0].unsure_calls:
        cause = f"{first_few(marked[0].unsure_calls)} as a failed call, as by " + option("alleles", True)
        warn("Only one of these tables was read with " + cause + problem)

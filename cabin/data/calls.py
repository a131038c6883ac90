"""Which values are missing, whether they are skipped, and which rows have too few to be compared."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from cabin.data.bits import Bits
from cabin.data.consensus import require_same_sites
from cabin.data.reading import MISSING_CALL, Reading
from cabin.data.rows import ExactRows, Rows, name_of
from cabin.support.messages import first_few, tell, warn
from cabin.support.options import option, or_say

CANNOT_SKIP = "Sketches do not say which values are missing, so they cannot skip them."
NOTHING_IS_SKIPPED = option("min_called") + " applies only to data whose missing values are skipped."
NOBODYS_NEIGHBOUR = "so it is nobody's neighbour"
KEEPS_ITS_DISTANCES = "though it keeps its distances here"
_FEW_CALLED = 0.75
_MOST_NAMED = 50
_DO_NOT_SKIP = option("skip_missing", False)


def called(data: ExactRows) -> np.ndarray:
    """Count each row's values. Every item of a set is one, whether the row has it or not."""
    if data.reading.has_consensus:
        # What is not stored is the consensus, and is called.
        return data.n_columns - (data.lengths - data.without(np.array([MISSING_CALL])).lengths)
    if items := data.reading.items_among(data.columns or ()):
        return data.sparse().of_attributes(items, invert=True).lengths + len(items)
    return data.lengths


def _has_gaps(data: ExactRows) -> bool:
    return any((called(part) < data.n_columns).any() for part in data.in_parts())


def has_missing_calls(data: ExactRows) -> bool:
    return data.reading.holds_calls and _has_gaps(data)


def must_skip(skip_missing: bool | None, *data: ExactRows) -> bool:
    """Say whether comparing these sets of rows has values to skip. It is refused if it is unclear which those are."""
    readings = [part.reading for part in data]
    if not any(reading.skips(skip_missing) for reading in readings) or isinstance(data[0], Bits):
        return False
    for reading in readings:
        require_clear_gaps(reading)
    has_gaps = any(map(_has_gaps, data))
    if has_gaps and skip_missing is None:
        tell("Missing calls are skipped, so two rows are compared where both have one" + or_say("skip_missing", False))
    if not has_gaps:
        _refuse_if_zero_was_meant(readings[0])
    return has_gaps


def require_clear_gaps(reading: Reading) -> None:
    """Refuse to skip in a file that leaves open which of its cells are missing."""
    if reading.lacks_reference_calls:
        raise ValueError(
            "This VCF file has missing calls and no call of the reference, as when files of single samples are merged. "
            "Its ./. may then be the reference, and skipping those would hide the differences. Call the samples "
            "together, or fill the reference in with `bcftools merge --missing-to-ref`, or count ./. as a value of "
            "its own with " + _DO_NOT_SKIP + "."
        )
    if words := reading.odd_words:
        as_profile = ", or " + option("alleles", True) if set(words) <= set("XIN") else ""
        raise ValueError(
            f"Among whole numbers this table holds {first_few(list(map(repr, words)))}, which may stand for missing "
            "values. If so, read it with " + option("missing", list(words[:5])) + as_profile + ". To take what "
            "remains as values, read it with " + option("alleles", False) + "."
        )  # fmt: skip


def _refuse_if_zero_was_meant(reading: Reading) -> None:
    """Whoever asks to skip in a table that has no gap may mean its 0."""
    if tokens := list(reading.doubtful_zeros):
        raise ValueError(
            f"This table has nothing to skip, unless {first_few(tokens)} stands for a missing value. If so, read it "
            "with " + option("missing", tokens[:5]) + ", and if not, with " + option("alleles", False) + "."
        )


def counts_missing(skip_missing: bool | None) -> bool:
    """Say whether the user lets sketches count missing calls."""
    if skip_missing:
        raise ValueError(f"{CANNOT_SKIP} Use the data itself, or leave out " + option("skip_missing", True) + ".")
    return skip_missing is not None


def counting_missing(rows: Rows) -> Rows:
    """Mark the rows as ones that may be sketched, whatever calls they lack."""
    return replace(rows, reading=rows.reading.changed(counts_missing=True))


def require_sketchable(rows: ExactRows, like: Reading | None = None) -> None:
    """``like`` is the reading of the sketches that these are to join."""
    if not (rows.reading.counts_missing or (like is not None and like.counts_missing)) and has_missing_calls(rows):
        raise ValueError(
            f"This data has missing calls, which are skipped by default. {CANNOT_SKIP} Use the data itself, or count "
            "them as differences with " + _DO_NOT_SKIP + "."
        )


class Calls(NamedTuple):
    """The number of calls in each of some rows. A row with too few is *thin*.

    If missing values are skipped, a thin row has so little to differ in that it is near to everything.
    """

    counts: np.ndarray
    # No rows are needed of it, only their columns and their reading.
    like: ExactRows
    # The user's own least share of calls.
    min_called: float | None

    @classmethod
    def of(cls, data: ExactRows, min_called: float | None = None) -> "Calls":
        if min_called is not None and not (isinstance(min_called, Real) and 0 <= min_called <= 1):
            raise ValueError(option("min_called") + f" is a share from 0 to 1, not {min_called!r}.")
        share = data.reading.min_called if min_called is None else float(min_called)
        return cls(called(data), data.take(np.arange(0)), share)

    def followed_by(self, counts: np.ndarray) -> "Calls":
        return self._replace(counts=np.concatenate([self.counts, counts]))

    @property
    def least(self) -> float:
        full = self.like.n_columns
        if self.min_called is not None:
            # Rounding keeps a row that has just that share.
            return round(self.min_called * full, 6)
        if len(self.counts) and np.median(self.counts) < _FEW_CALLED * full:
            # No isolate has all the loci of a whole-genome scheme, and in sparse data no row is expected to be full.
            full = int(self.counts.max()) if self.like.reading.holds_calls else 0
        return _FEW_CALLED * full

    @property
    def thin(self) -> np.ndarray:
        return np.flatnonzero(self.counts < self.least)

    def name_thin_rows(self, names: Sequence[str] | np.ndarray | None, outcome: str, first_row: int = 0) -> None:
        """``outcome`` says what becomes of such a row."""
        thin = self.thin
        if not (thin >= first_row).any():
            return
        n_columns = self.like.n_columns
        thinnest = thin[np.argsort(self.counts[thin], kind="stable")][: _MOST_NAMED + 1].tolist()
        listed = [f"{name_of(names, row)} ({100 * self.counts[row] // n_columns}%)" for row in thinnest]
        warn(
            f"Under {self.least / n_columns:.0%} of the values are called in {len(thin):,} of the "
            f"{len(self.counts):,} rows: {first_few(listed, _MOST_NAMED)}. Such a row seems near to all others, "
            f"{outcome}. " + option("min_called") + " sets a share of your own."
        )


def well_called(data: ExactRows, min_called: float) -> tuple[np.ndarray, ExactRows]:
    """Return the numbers of the rows that ``read`` would keep with this share, and those rows as it would give them."""
    kept = np.setdiff1d(np.arange(len(data)), Calls.of(data, min_called=min_called).thin)
    if not len(kept):
        raise ValueError(f"No row has {min_called:g} of its values called. Lower " + option("min_called") + ".")
    names = np.array([name_of(data.row_names, row) for row in kept.tolist()], object)
    rows: Any = data.take(kept)
    return kept, replace(rows, row_names=names, reading=data.reading.changed(min_called=min_called))


def name_thin_rows_of_matrix(*data: ExactRows) -> None:
    for part in data:
        Calls.of(part).name_thin_rows(part.row_names, KEEPS_ITS_DISTANCES)


def require_read_alike(reading: Reading, other: Reading) -> None:
    """Rows that were read apart may have other codes for the same cells."""
    require_same_sites(reading, other)
    if reading.consensus != other.consensus:
        raise ValueError(
            "These alignments were sketched as differences from two consensus sequences, so their sketches cannot "
            "be compared. Sketch one like the other, with " + option("sketch_like") + "."
        )
    require_coded_alike(reading, other)


def require_coded_alike(reading: Reading, other: Reading) -> None:
    if bool(reading.keep_zeros) != bool(other.keep_zeros):
        cause: str = "Only one of these matrices was read with " + option("keep_zeros", True)
    elif reading.kinds and other.kinds and not reading.is_coded_as(other):
        own = reading.compared
        theirs = other.compared
        unlike = [
            name
            for name in own | theirs
            if name not in own or name not in theirs or own[name].coding != theirs[name].coding
        ]
        cause = (
            f"These tables differ in their columns {first_few(unlike)}"
            if unlike
            else "These tables were read in two ways"
        )
    elif (
        reading.format == other.format
        and reading.format in ("vcf", "arff")
        and reading.literal_values != other.literal_values
    ):
        cause = "Only one of these files was read as release 0.2.0 did"
    else:
        return
    raise ValueError(
        cause
        + ", so equal cells would count as different. Sketch one like the other, with "
        + option("sketch_like")
        + "."
    )

"""Choose how the exact distances of some data are worked out, and put any comparable rows into that form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cabin.data.bits import Bits
from cabin.data.calls import called, must_skip, name_thin_rows_of_matrix, require_coded_alike
from cabin.data.dense import DenseRows, is_wide_and_full
from cabin.data.reading import MISSING_CALL
from cabin.data.reference import NO_REFERENCE, departures
from cabin.data.rows import ExactRows, Rows
from cabin.data.zeros import holds_dosages, reading_of_dosages
from cabin.distances.matrix import distance_matrix
from cabin.distances.proportion import ProportionSource
from cabin.distances.relative import RelativeSource
from cabin.distances.source import DistanceSource
from cabin.exact.bits import BitSource
from cabin.exact.dense.source import DenseSource
from cabin.exact.skipping import SkippingSource
from cabin.exact.source import ExactSource, spaced_sample, useful_reference
from cabin.inputs.conversion import as_exact, as_query, claim_to_lead, is_matrix
from cabin.support.options import option

# If rows depart from the modes in more of their cells, an index of departures takes longer to build than it saves.
_MOST_DEPARTING = 0.1


def _masks(rows: Rows) -> Rows:
    """Rows that differ just where one of the two is missing."""
    if rows.reading.has_consensus:
        return rows.where(rows.categories == MISSING_CALL)
    if items := rows.reading.items_among(rows.columns or ()):
        rows = rows.of_attributes(items, invert=True)
    return replace(rows, categories=np.ones(len(rows.categories), np.int32))


def _joined(parts: list[ExactSource]) -> ExactSource:
    return parts[0] if len(parts) == 1 else parts[0].joined(parts[1:])


@dataclass(frozen=True)
class ExactMeasure:
    """Turns data into sources of exact distances that can be compared with each other."""

    # No rows, but their columns and reading.
    like: ExactRows
    relative: bool
    skips: bool
    is_dense: bool
    # What sparse rows, and the masks of their missing values, are held as departures from.
    reference: np.ndarray
    mask_reference: np.ndarray

    @classmethod
    def of(cls, data: ExactRows, relative: bool = False, skips: bool = False) -> "ExactMeasure":
        if isinstance(data, Bits):
            return cls(data.take(np.arange(0)), bool(relative), False, False, NO_REFERENCE, NO_REFERENCE)
        sample = data.take(spaced_sample(len(data))).sparse()
        reference = useful_reference(sample)
        is_dense = (
            is_wide_and_full(len(sample), data.n_columns, len(sample.attributes))
            and not data.reading.has_consensus
            and all(column.kind != "set" for column in data.reading.kinds.values())
            and len(departures(sample, reference).attributes) > _MOST_DEPARTING * len(sample.attributes)
        )
        mask_reference = useful_reference(_masks(sample)) if skips else NO_REFERENCE
        return cls(data.take(np.arange(0)), bool(relative), skips, bool(is_dense), reference, mask_reference)

    def source(self, data: ExactRows) -> DistanceSource:
        """Of the data itself, or of rows that are to be compared with it."""
        require_coded_alike(self.like.reading, self.like.comparable(data).reading)
        if isinstance(self.like, Bits):
            source: DistanceSource = BitSource(Bits.of(data).packed)
        else:
            source = self._dense(data) if self.is_dense else self._sparse(data)
        if not self.relative:
            return source
        return RelativeSource(source, (called(data) if data.reading.has_consensus else data.lengths).astype(np.float32))

    def proportions(self, data: ExactRows) -> DistanceSource:
        """As ``source``, over the number of attributes that are compared."""
        source = self.source(data)
        if not self.skips:
            return ProportionSource(source, np.full(len(data), data.n_columns))
        return ProportionSource(source, called(data), source.unskipped())

    def _dense(self, data: ExactRows) -> DistanceSource:
        return DenseSource(data if isinstance(data, DenseRows) else DenseRows.of(data), self.skips)

    def _sparse(self, data: ExactRows) -> DistanceSource:
        plain = []
        masks = []
        for rows in (part.sparse() for part in data.in_parts()):
            plain.append(ExactSource(departures(rows, self.reference), self.reference))
            if self.skips:
                masks.append(ExactSource(departures(_masks(rows), self.mask_reference), self.mask_reference))
        return SkippingSource(_joined(plain), _joined(masks)) if self.skips else _joined(plain)


def exact_source(data: ExactRows, relative: bool = False, skips: bool = False) -> DistanceSource:
    return ExactMeasure.of(data, relative, skips).source(data)


def exact_sources(
    data: Sequence[ExactRows], relative: bool, skip_missing: bool | None, proportion: bool
) -> list[DistanceSource]:
    """Make a source of each set of rows, for a matrix of their distances. The first decides how they are held."""
    if skips := must_skip(skip_missing, *data):
        name_thin_rows_of_matrix(*data)
    if data[0].reading.items_among([name for part in data for name in part.columns or ()]):
        # A proportion counts the items of both sides.
        columns = tuple(dict.fromkeys(name for part in data for name in part.columns or ()))
        data = [replace(part.sparse(), columns=columns, n_columns=len(columns)) for part in data]
    measure = ExactMeasure.of(data[0], relative, skips)
    return list(map(measure.proportions if proportion else measure.source, data))


def _read_alike(X: Any, Y: Any) -> tuple[ExactRows, ExactRows]:
    if claim_to_lead(Y) > claim_to_lead(X):
        return _read_alike(Y, X)[::-1]
    are_dosages = is_matrix(X) and is_matrix(Y) and holds_dosages(X, Y)
    first = as_exact(X, reading_of_dosages(0) if are_dosages else None)
    second = first.comparable(as_exact(as_query(Y, first.reading), first.reading))
    if isinstance(first, Bits) or isinstance(second, Bits):
        return Bits.of(first), Bits.of(second)
    return first, second


def require_one_divisor(relative: bool, proportion: bool) -> None:
    if relative and proportion:
        raise ValueError(
            option("relative", True) + " divides by the two rows' numbers of values, and " + option("proportion", True)
            + " by the attributes that were compared. Choose one."
        )  # fmt: skip


def hamming(
    X: Any, Y: Any = None, relative: bool = False, skip_missing: bool | None = None, *, proportion: bool = False
) -> np.ndarray:
    """The exact Hamming distance from each row of ``X`` to each row of ``Y``.

    It is the number of attributes in which two rows differ. A missing value differs from every present one, and
    equals another missing one.

    Parameters
    ----------
    X : array, list of rows, sparse matrix, table, Dataset or Bits
        The rows. An array or a matrix holds whole numbers that stand for categories, and its 0 or NaN is missing.
        If it has both, as dosages do, 0 is a value. A table is a pandas, polars or Arrow one, or a list of dicts. It
        is read as its file would be, and its 0 is a category.
    Y : of the same kinds, optional
        The rows to compare with. By default they are those of ``X``. The columns of tables are matched by name, and
        get the kinds of the longer one. Either side may be a single row.
    relative : bool, default False
        Divide each distance by the number of values that the two rows have between them. The result is from 0 to 1,
        and two empty rows are 0 apart. Use it where rows differ in length, as documents and single cells do.
    skip_missing : bool, optional
        Compare only the attributes that both rows have. That is the default for the calls that ``read`` gives: allele
        profiles, alignments, VCF and PLINK files. It does not change the divisor of ``relative``.
    proportion : bool, default False
        Divide each distance by the number of attributes that were compared, which gives the p-distance. That is all
        the columns or, if missing values are skipped, those that both rows have. If there is none, the result is NaN.

    Returns
    -------
    array of shape (rows of X, rows of Y)
        Of int32 or, with ``relative`` or ``proportion``, of float32.

    Examples
    --------
    >>> import cabin
    >>> X = [[1, 0, 2, 5, 5], [1, 3, 4, 5, 5]]
    >>> cabin.hamming(X).tolist()
    [[0, 2], [2, 0]]
    >>> cabin.hamming(X, skip_missing=True).tolist()
    [[0, 1], [1, 0]]
    >>> cabin.hamming(X, skip_missing=True, proportion=True).tolist()
    [[0.0, 0.25], [0.25, 0.0]]
    >>> cabin.hamming([[1, 0, 2]], [[1, 3, 0]], relative=True).tolist()
    [[0.5]]
    """
    require_one_divisor(relative, proportion)
    if Y is None:
        return distance_matrix(*exact_sources([as_exact(X)], relative, skip_missing, proportion))
    rows, others = _read_alike(X, Y)
    columns, lines = exact_sources([others, rows], relative, skip_missing, proportion)
    return distance_matrix(lines, columns)
